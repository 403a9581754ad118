"""What `colcon test` runs: the quicker tests, on the installed package.

usage: installed.py SITE [PYTEST'S OPTIONS], where SITE is the folder that the package is in.
They may import only what package.xml names. conftest.py keeps DDS on this machine, once the
settings that would lead it to a lab's robots are gone.
"""

import os
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
CHOSEN = [
    "theory",
    "protocol",
    "agent/test_laws.py",
    "agent/test_leadership.py",
    "master/test_master.py",
    "master/test_mission.py",
    "master/test_tuning.py",
    "ros/live/test_messages.py",
    "ros/live/test_action.py",
    "ros/live/test_parameters.py",
]
OUTWARD = ("ROS_DISCOVERY_SERVER", "ROS_SUPER_CLIENT", "ROS_SECURITY_", "FASTDDS_", "FASTRTPS_")
OUTWARD += ("CYCLONEDDS_", "ZENOH_")


def main(site, *options):
    # The checkout has no generated messages, and must not stand in for what was installed.
    sys.path[:0] = [site, str(TESTS.parent)]  # For testbed/: pytest 6 has no `pythonpath`.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [site, os.environ.get("PYTHONPATH")]))
    for name in [name for name in os.environ if name.startswith(OUTWARD)]:
        del os.environ[name]
    if "zenoh" in os.environ.get("RMW_IMPLEMENTATION", ""):  # Its router may lead anywhere.
        del os.environ["RMW_IMPLEMENTATION"]
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"

    import leader_selection
    from leader_selection.ros.availability import require_ros

    if not Path(leader_selection.__file__).is_relative_to(site):
        return f"leader_selection is not installed in {site}; run colcon build first"
    require_ros()  # Or the live tests would be left out, and that would pass for a success.
    chosen = [str(TESTS / name) for name in CHOSEN]
    return pytest.main(["-p", "no:cacheprovider", "--durations=5", *options, *chosen])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""Nothing outside a part asks which one it is, so a new robot opens only its own files."""

from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "leader_selection"
TABLES = (
    "scenario/sections/presets.py",
    "scenario/reading/keys.py",
    "scenario/reading/robot_keys.py",
)
HOMES = {
    "crazy": ("ros/platforms/crazyflie/", "scenario/sections/fleet_file.py"),
    "differential": ("vehicle/models/differential.py", "vehicle/models/__init__.py"),
}


@pytest.mark.parametrize("word", HOMES)
def test_a_part_is_named_only_in_its_own_files_and_the_tables(word):
    files = [
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if word in path.read_text(encoding="utf-8").lower()
    ]
    assert files
    assert [name for name in files if not name.startswith(HOMES[word] + TABLES)] == []

"""A network namespace with no way out, which keeps Gazebo's multicast on this machine."""

import os
import subprocess

LOOPBACK = """(PATH=$PATH:/usr/sbin:/sbin
ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo) && exec "$@"
"""


def isolation(give_up):
    """Return the words that run a command in a new one, or call `give_up` with the reason."""
    user = ["--map-root-user"] if os.geteuid() else []
    words = ["unshare", "--net", *user, "sh", "-c", LOOPBACK, "sh"]
    try:
        subprocess.run([*words, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        give_up(f"cannot make a network namespace: {getattr(error, 'stderr', error)}")
    return words

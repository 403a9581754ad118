# Every target sets up .venv first. docs/guides/install.md lists the settings.

# Keep DDS traffic on this machine. Humble reads the second; later releases warn about it.
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
ifeq ($(ROS_DISTRO),humble)
export ROS_LOCALHOST_ONLY := 1
endif

# PyPI's ROS sets this once it has put its libraries on the path, perhaps for another environment.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# Without cached bytecode, every node would compile NumPy anew as it starts.
unexport PYTHONDONTWRITEBYTECODE

ACTIVATE := . .venv/bin/activate &&
COMPILED := $(ACTIVATE) LEADER_SELECTION_COMPILED=1

.PHONY: demo gazebo check test core setup setup-gazebo

demo:
	@scripts/setup.sh
	$(ACTIVATE) leader-selection swarm --view

gazebo: setup-gazebo
	$(ACTIVATE) leader-selection gazebo door --strict

# For use while working: the linter, the types and the quick tests.
check: setup
	$(ACTIVATE) ruff check
	$(ACTIVATE) ruff format --check
	$(ACTIVATE) mypy
	$(ACTIVATE) pytest -m "not (ros or gazebo or slow)" -n 2 --dist loadfile

# The live swarms run after the other tests, and one at a time: each wants the cores to itself.
# Those in Gazebo run where it is installed.
test: check
	$(ACTIVATE) pytest -m "slow and not (ros or gazebo)" -n 2 --dist loadfile
	$(ACTIVATE) pytest -m "ros or gazebo"

# Into build/core, which a checkout uses only under LEADER_SELECTION_COMPILED=1.
core: setup
	$(COMPILED) python scripts/compile_core.py build

setup:
	@scripts/setup.sh dev

setup-gazebo:
	@scripts/setup.sh
	@scripts/setup-gazebo.sh

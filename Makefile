# Every target sets up .venv first. docs/guides/install.md lists the settings.

# Keep DDS traffic on this machine. Humble reads the second; later releases warn about it.
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
ifeq ($(ROS_DISTRO),humble)
export ROS_LOCALHOST_ONLY := 1
endif

# PyPI's ROS sets this once it has put its libraries on the path, perhaps for another environment.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# The targets say which core they test.
unexport LEADER_SELECTION_COMPILED

# Without cached bytecode, every node would compile NumPy anew as it starts.
unexport PYTHONDONTWRITEBYTECODE

ACTIVATE := . .venv/bin/activate &&
COMPILED := $(ACTIVATE) LEADER_SELECTION_COMPILED=1
TWO_LANES := -n 2 --dist loadfile

.PHONY: demo gazebo check test core docs setup setup-gazebo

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
	$(ACTIVATE) pytest -m "not (ros or gazebo or slow)" $(TWO_LANES)

# Then everything on the compiled core; and as plain Python what must be, and one live swarm.
# The live swarms mostly wait, so two run at a time. Gazebo wants the cores to itself.
test: check docs core
	$(COMPILED) pytest -m "not (ros or gazebo or plain)" $(TWO_LANES)
	$(ACTIVATE) pytest -m "slow and plain and not (ros or gazebo)" $(TWO_LANES)
	$(COMPILED) pytest -m "ros and not gazebo" $(TWO_LANES)
	$(ACTIVATE) pytest test/ros/live/test_own_law.py
	$(COMPILED) pytest -m gazebo

# Into build/core, which a checkout uses only under LEADER_SELECTION_COMPILED=1.
core: setup
	$(COMPILED) python scripts/compile_core.py build

# The manual as a site, in build/docs. A broken link fails it.
docs: setup
	$(ACTIVATE) sphinx-build -q -W --keep-going -b html docs build/docs

setup:
	@scripts/setup.sh dev

setup-gazebo:
	@scripts/setup.sh
	@scripts/setup-gazebo.sh

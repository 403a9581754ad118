"""Whether ROS 2, our messages and the drivers' are there, and what to do if not."""

import importlib
from collections.abc import Iterable
from typing import Any

from leader_selection.errors import RunError
from leader_selection.parts import load_part
from leader_selection.scenario.sections.presets import MESSAGE_PACKAGES, traits
from leader_selection.vehicle.platform import Platform
from leader_selection.vehicle.robot import Robot

_REMEDIES = {
    "pymavlink": "install this package with its extra, as in pip install '.[px4]'",
    "px4_msgs": "build that of your PX4's release with colcon, and source it",
}


def require_ros() -> None:
    """Raise RunError, with the remedy, unless the nodes can run."""
    remedies = {
        "rclpy": 'source a ROS 2 installation, or run pip install "leader-selection[ros]"',
        "leader_selection.msg": "build the package with colcon, or install it again with pip on "
        "x86-64 Linux with a C++ compiler; see docs/guides/install.md",
    }
    for module, remedy in remedies.items():
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise RunError(f"the nodes need {module} ({error}); {remedy}") from None


def require_drivers(robots: Iterable[Robot]) -> None:
    """Raise an error, with the remedy, unless the agents of `robots` can run on this computer."""
    for robot in robots:
        if robot.platform and robot.driver == "hardware":
            load_part(robot.platform, "platform", Platform)
        elif module := traits(robot).needs:
            driver_module(module)
        elif robot.driver != "built-in":
            message_class(robot.command.type)
            if robot.pose.type == "TF":
                import_tf2()
            else:
                message_class(robot.pose.type)


def driver_module(name: str) -> Any:
    """Import a module that only some drivers need."""
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise RunError(f"these robots need {package}; {_REMEDIES[package]}") from None


def message_class(name: str) -> Any:
    """Import the class of a driver's message; some are not in every installation."""
    package = MESSAGE_PACKAGES.get(name, "geometry_msgs")
    try:
        return getattr(importlib.import_module(f"{package}.msg"), name)
    except ImportError:
        raise RunError(f"{name} needs the ROS package {package}; install and source it") from None
    except AttributeError:
        raise RunError(
            f"this version of the ROS package {package} has no {name}; upgrade it"
        ) from None


def import_tf2() -> Any:
    """Return the module `tf2_ros`."""
    try:
        return importlib.import_module("tf2_ros")
    except ImportError:
        raise RunError("a pose from TF needs the ROS package tf2_ros_py; install it") from None

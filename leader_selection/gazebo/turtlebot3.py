"""ROBOTIS's TurtleBot3 models, from the user's own installation, as one copy for each robot.

A copy differs from the shipped model only in its name, its place, its topics and its frames,
and in its wheels if its odometry is to drift.
"""

import copy
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from leader_selection.errors import InputError
from leader_selection.gazebo.release import HARMONIC, RESOURCE_VARIABLES, Release
from leader_selection.gazebo.sdf import find_system, put, read_sdf
from leader_selection.gazebo.topics import COMMAND, SCAN, WHEEL_ODOMETRY, topic
from leader_selection.scenario.reading.located_value import suggestion

STEP = 0.001
"""The physics step of ROBOTIS's worlds, in s. How the wheels grip depends on it."""
DROP = 0.01
"""The height at which ROBOTIS's launch files set a robot down, in m."""

_LIDARS = ("gpu_lidar", "gpu_ray")


class TurtleBot3(NamedTuple):
    """A model as it was found."""

    model: Element
    folder: Path
    """That holds its folder and its meshes' folder."""

    @property
    def lidar(self) -> tuple[float, float, float] | None:
        """The x, y and yaw of its lidar on the body."""
        for link in self.model.findall("link"):
            for sensor in link.findall("sensor"):
                if sensor.get("type") in _LIDARS:
                    (x, y, yaw), (u, v, turn) = _level_pose(link), _level_pose(sensor)
                    cos, sin = math.cos(yaw), math.sin(yaw)
                    return x + cos * u - sin * v, y + sin * u + cos * v, yaw + turn
        return None

    def copy_for(self, namespace: str) -> Element:
        """Return the model with topics and frames of its own, and without a pose."""
        model = copy.deepcopy(self.model)
        for pose in model.findall("pose"):
            model.remove(pose)
        for element in model.iter():
            text = (element.text or "").strip().lstrip("/")
            if element.tag.endswith("topic"):
                element.text = topic(namespace, f"gazebo/{text}")
            elif element.tag.endswith("frame_id"):
                element.text = f"{namespace}/{text}"
        drive = find_system(model, "DiffDrive")
        assert drive is not None
        put(drive, "topic", topic(namespace, COMMAND))
        put(drive, "odom_topic", topic(namespace, WHEEL_ODOMETRY))
        for sensor in [s for s in model.iter("sensor") if s.get("type") in _LIDARS][:1]:
            put(sensor, "topic", topic(namespace, SCAN))
        return model


def installed_models(environment: Mapping[str, str]) -> list[Path]:
    """Return the folder of models in each sourced turtlebot3_gazebo."""
    prefixes = _paths(environment, "AMENT_PREFIX_PATH")
    folders = (prefix / "share" / "turtlebot3_gazebo" / "models" for prefix in prefixes)
    return [folder for folder in folders if folder.is_dir()]


def find_turtlebot3(
    name: str, environment: Mapping[str, str], release: Release = HARMONIC
) -> TurtleBot3:
    """Return the model of that name in turtlebot3_gazebo or on Gazebo's path, or in that folder."""
    folders = installed_models(environment)
    folders += [path for variable in RESOURCE_VARIABLES for path in _paths(environment, variable)]
    given = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    files = [folder / name / "model.sdf" for folder in folders] + [given / "model.sdf", given]
    file = next(filter(os.path.isfile, files), None)
    if file is None:
        kinds = ("burger", "waffle")
        found = [p.name for f in folders for kind in kinds for p in f.glob(f"turtlebot3_{kind}*")]
        remedy = "install the ROS package turtlebot3_gazebo and source ROS again"
        raise InputError(
            f"model:={name} was not found; {suggestion(name, sorted(found)) if found else remedy}, "
            "or give the path of the model's folder"
        )
    _, model = read_sdf(file, "model", release)
    if find_system(model, "DiffDrive") is None:
        raise InputError(
            f"{file}: has no DiffDrive system, so it is no wheeled robot for this Gazebo; "
            "if it is for Gazebo Classic, take the models of turtlebot3_simulations' branch jazzy"
        )
    return TurtleBot3(model, file.absolute().parent.parent)


def _paths(environment: Mapping[str, str], variable: str) -> list[Path]:
    return [Path(path) for path in environment.get(variable, "").split(os.pathsep) if path]


def _level_pose(element: Element) -> tuple[float, float, float]:
    numbers = [float(word) for word in (element.findtext("pose") or "").split()] + [0.0] * 6
    return numbers[0], numbers[1], numbers[5]

"""The few words of SDF that the world and the models share."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement, parse

from leader_selection.errors import InputError
from leader_selection.gazebo.release import FORTRESS, HARMONIC, Release

Tree = Mapping[str, Any]
"""Child elements by tag. A value is another tree, a tuple of numbers, or a single value."""


def add(parent: Element, tag: str, children: Tree, **attributes: str) -> Element:
    """Append an element with `children` to `parent`, and return it."""
    return fill(SubElement(parent, tag, attributes), children)


def fill(element: Element, children: Tree) -> Element:
    """Append `children` to `element`, and return it."""
    for name, value in children.items():
        if isinstance(value, Mapping):
            add(element, name, value)
        else:
            parts = value if isinstance(value, tuple) else (value,)
            words = (f"{part:.12g}" if isinstance(part, float) else str(part) for part in parts)
            SubElement(element, name).text = " ".join(words)
    return element


def put(parent: Element, tag: str, text: str) -> None:
    """Set the text of a child, which is added if there is none."""
    child = parent.find(tag)
    (SubElement(parent, tag) if child is None else child).text = text


def add_system(parent: Element, release: Release, name: str, settings: Tree) -> None:
    """Append the plugin of the system `name`, such as DiffDrive."""
    library = re.sub("(?<=.)(?=[A-Z])", "-", name).lower()
    filename = f"{release.library}-{library}-system"
    add(parent, "plugin", settings, filename=filename, name=f"{release.scope}::systems::{name}")


def find_system(parent: Element, name: str) -> Element | None:
    """Return the plugin of the system `name`, if `parent` has one."""
    plugins = parent.findall("plugin")
    return next((p for p in plugins if p.get("name", "").endswith(f"::systems::{name}")), None)


def read_sdf(file: Path, tag: str, release: Release) -> tuple[Element, Element]:
    """Return a file's root and its `world` or `model`, fit to be written into another folder.

    Gazebo's own systems get the names that `release` knows them by. Raises InputError.
    """
    try:
        root = parse(file).getroot()
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}; give the path of an SDF {tag}") from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{file}: is not well-formed XML ({error}); give an SDF {tag}") from None
    if root.tag != "sdf" or (found := root.find(tag)) is None:
        raise InputError(f"{file}: has no <{tag}> inside <sdf>; give an SDF {tag}")
    for plugin in found.iter("plugin"):
        for other in (HARMONIC, FORTRESS):
            library = re.fullmatch(
                rf"(?:lib)?{other.library}\d*(-.+?)(?:\.so)?", plugin.get("filename", "")
            )
            if library:
                plugin.set("filename", release.library + library[1])
                plugin.set("name", plugin.get("name", "").replace(other.scope, release.scope))
    for uri in found.iter("uri"):
        text = (uri.text or "").strip().removeprefix("file://")
        if text and "://" not in text and os.path.exists(file.parent / text):  # noqa: PTH110
            uri.text = str((file.parent / text).absolute())
    return root, found


def add_visual(
    link: Element, name: str, pose: tuple[float, ...], shape: Tree, colour: tuple[float, ...]
) -> None:
    """Append something to see."""
    material = {"ambient": colour, "diffuse": colour}
    visual = {"pose": pose, "geometry": shape, "material": material}
    add(link, "visual", visual, name=f"{name}_visual")  # SDF wants it unlike its collision's.


def add_collision(
    link: Element, name: str, pose: tuple[float, ...], shape: Tree, friction: float = 0.0
) -> None:
    """Append something to touch."""
    surface = {"friction": {"ode": {"mu": friction, "mu2": friction}}}
    add(link, "collision", {"pose": pose, "geometry": shape, "surface": surface}, name=name)


def at(x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> tuple[float, ...]:
    """Return an upright pose."""
    return (x, y, z, 0.0, 0.0, yaw)

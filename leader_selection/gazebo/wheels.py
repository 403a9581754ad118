"""Makes a wheeled model's odometry drift, by the same cause as a real robot's: unlike wheels."""

from xml.etree.ElementTree import Element

from leader_selection.errors import InputError
from leader_selection.gazebo.sdf import find_system, put
from leader_selection.vehicle.sensing import OdometryError


def mismatch_wheels(model: Element, error: OdometryError) -> None:
    """Give `model` the wheels, and its drive the radius and track, that cause `error`.

    With its left wheel larger by the share turn·track/2 and its right one smaller, it bears right
    by `turn` per metre, while its drive counts a straight line.
    """
    drive = find_system(model, "DiffDrive")
    assert drive is not None, "only wheels count odometry"
    try:
        radius, track = (float(drive.findtext(x, "")) for x in ("wheel_radius", "wheel_separation"))
    except ValueError:
        raise InputError(
            "robots.actual.odometry needs the wheel_radius and wheel_separation of the model's "
            "DiffDrive; write them into the model"
        ) from None
    put(drive, "wheel_radius", f"{radius * (1 + error.scale):.9g}")
    put(drive, "wheel_separation", f"{track * (1 + error.scale) / (1 + error.rotation):.9g}")
    links = {joint.get("name"): joint.findtext("child") for joint in model.findall("joint")}
    for side, sign in (("left_joint", 1.0), ("right_joint", -1.0)):
        wheels = {links.get((joint.text or "").strip()) for joint in drive.findall(side)}
        for link in model.findall("link"):
            for size in link.findall("collision/geometry/*/radius") * (link.get("name") in wheels):
                size.text = (
                    f"{float(size.text or radius) * (1 + sign * error.turn * track / 2):.9g}"
                )

"""How a mission has ended, or how far it has come."""

from enum import IntEnum

from leader_selection.protocol.messages import Progress


class Ending(IntEnum):
    """The values of `Bookmark.ending`."""

    NONE = 0
    """It goes on, or there is none."""
    LOST = 1
    """A restarted master does not have it."""
    TAKEN_OVER = 2
    """By an operator's goal, joystick or cancel."""
    DONE = 3


_WORDS = {
    Ending.LOST: "the mission was lost with the master",
    Ending.TAKEN_OVER: "the mission was ended by an operator",
    Ending.DONE: "the mission is done",
}


def mission_line(progress: Progress) -> str:
    """Return where the mission stands, for people, who count from one; nothing without one."""
    mark = progress.bookmark
    if not mark.number or mark.ending:
        return _WORDS.get(Ending(mark.ending), "")
    laps = f" of {progress.laps}" * bool(progress.laps)
    lap = f"lap {mark.lap + 1}{laps}, " * (progress.laps != 1)
    return f"{lap}step {mark.step + 1} of {progress.steps}: {progress.doing}"

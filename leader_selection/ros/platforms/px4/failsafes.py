"""Which of PX4's failsafe settings are dangerous in a group. They are read, and never written."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

_NOTHING, _HOLD, _RETURN, _LAND = range(4)
_NO_RADIO = (1, 4)
"""The values of COM_RC_IN_MODE under which no radio can be connected, and so none lost."""

_ALL_RETURN = "all return at once, at one height"


class _Rule(NamedTuple):
    name: str
    safe: Callable[[float], bool]
    danger: str
    value: float
    refuses: bool = True
    """Else it only warns."""
    with_a_radio: bool = False


_RULES = (
    _Rule("COM_OBL_RC_ACT", lambda x: x == 5, "it does not hold its place when setpoints cease", 5),
    _Rule("COM_OF_LOSS_T", lambda x: x <= 1.5, "it flies on for long when setpoints cease", 1),
    _Rule(
        "NAV_DLL_ACT",
        lambda x: x in (_NOTHING, _HOLD, _LAND),
        f"without the ground station {_ALL_RETURN}, or fall",
        1,
    ),
    _Rule("NAV_RCL_ACT", lambda x: x <= _LAND, "it falls when it loses its radio", 1),
    _Rule(
        "NAV_RCL_ACT",
        lambda x: x != _RETURN,
        f"without their radios {_ALL_RETURN}",
        1,
        with_a_radio=True,
    ),
    _Rule(
        "COM_RC_OVERRIDE",
        lambda x: bool(int(x) & 2),
        "it ignores its pilot's sticks",
        3,
        with_a_radio=True,
    ),
    _Rule("GF_ACTION", lambda x: x != 3, f"at PX4's own fence {_ALL_RETURN}", 2),
    _Rule("GF_ACTION", lambda x: x != 4, "it falls at PX4's own fence", 2, refuses=False),
    _Rule(
        "COM_LOW_BAT_ACT", lambda x: x != 0, "by itself it flies until it falls", 2, refuses=False
    ),
)

NAMES = tuple(dict.fromkeys(["COM_RC_IN_MODE", *(rule.name for rule in _RULES)]))
NEEDED = frozenset(NAMES) - {"COM_RC_OVERRIDE"}
"""Those that every release has. From 1.18 on, sticks that move take over by default."""

UNREAD = (
    "its failsafes cannot be read over uXRCE-DDS; give it a connection too, or see to "
    "COM_OBL_RC_ACT = 5 and the rest yourself"
)


def judge(parameters: Mapping[str, float]) -> tuple[str, str]:
    """Return what forbids arming, and what is only unwise, each with the value to set."""
    radio = parameters.get("COM_RC_IN_MODE") not in _NO_RADIO
    broken = [
        (
            rule,
            f"{rule.name} is {parameters[rule.name]:g}, so {rule.danger}: set it to {rule.value:g}",
        )
        for rule in _RULES
        if rule.name in parameters
        and (radio or not rule.with_a_radio)
        and not rule.safe(parameters[rule.name])
    ]
    refused = [text for rule, text in broken if rule.refuses]
    if missing := sorted(NEEDED - parameters.keys()):
        refused.append(f"its parameter {missing[0]} has not been read yet; check its connection")
    return ", and ".join(refused), "; ".join(text for rule, text in broken if not rule.refuses)

"""Write keys.md from the table that the loader and the schema come from.

usage: python docs/write_keys.py
"""

from pathlib import Path

from leader_selection.parts import IMPORT_PATH
from leader_selection.scenario.reading import limits
from leader_selection.scenario.reading.keys import SCENARIO
from leader_selection.scenario.reading.kinds import AGENT, NAME

PAGE = Path(__file__).with_name("keys.md")
HEAD = """\
<!-- Written by docs/write_keys.py. Edit the tables in leader_selection/scenario/reading/. -->

# Every key

Look up any key of a scenario here. [Scenario files](scenario.md) explains how they work together.

Only `agents` is required. A key without a default does nothing until you give it, and a
[preset](scenario.md#presets) brings defaults of its own. An *agent* is
[a name or an index](scenario.md#names). A *place* is two or three numbers in metres, or
[`latitude`, `longitude` and `height`](#a-place-in-degrees).
"""
_COLUMNS = ["", "| key | type | default | meaning |", "| --- | --- | --- | --- |"]
_PATTERNS = {
    AGENT.schema()["pattern"]: "agent",
    NAME.schema()["pattern"]: "name",
    f"^({IMPORT_PATH})$": "`module:name`",
}
_TINY = 1e-6
"""The least of a number that need only be positive."""


def _choices(schema):
    """Return the forms that a value may take."""
    inner = schema.get("anyOf")
    return [x for choice in inner for x in _choices(choice)] if inner else [schema]


def _is_degrees(schema):
    return "latitude" in schema.get("properties", ()) and "altitude" not in schema["properties"]


def _number(schema):
    noun = "whole number" if schema["type"] == "integer" else "number"
    least, most = schema["minimum"], schema["maximum"]
    if least == most:
        return f"`{least}`"
    if most < limits.MAGNITUDE:
        return f"{noun}, {least:,.10g} to {most:,.10g}".replace("1e-06", "0.000001")
    if least == _TINY:
        return f"{noun} over 0"
    return f"{noun} from {least:g}" if least > -limits.MAGNITUDE else noun


def _list(schema):
    items, least, most = schema["items"], schema["minItems"], schema["maxItems"]
    if isinstance(items, list):
        return "edge"
    if "enum" in items:
        return f"list of up to {most} of {kind(items)}"
    first, space, rest = ("number" if "maximum" in items else kind(items)).partition(" ")
    count = "" if most > 3 else f"{most} " if least == most else f"{least} to {most} "
    return f"list of {count}{first}{'s' * first.isalpha()}{space}{rest}"


def _form(schema):
    if "enum" in schema:
        return ", ".join(f"`{word}`" for word in schema["enum"])
    if schema.get("pattern") in _PATTERNS:
        return _PATTERNS[schema["pattern"]]
    if schema["type"] in ("number", "integer"):
        return _number(schema)
    if schema["type"] == "array":
        return _list(schema)
    words = {"boolean": "`true`, `false`", "null": "`null`", "string": "text", "object": "mapping"}
    return words[schema["type"]]


def kind(schema):
    """Say what a key takes."""
    forms = _choices(schema)
    if any(map(_is_degrees, forms)):
        return "place"
    first, *others = map(_form, forms)
    return "; or ".join([first, *(text.replace(f"of {first}", "of those") for text in others)])


def rows(schema, prefix=""):
    """Yield the name, type, default and meaning of each key in a value, at any depth."""
    for form in _choices(schema):
        if isinstance(form.get("items"), dict):
            yield from rows(form["items"], prefix)
        elif form is schema or not _is_degrees(form):
            for name, inner in form.get("properties", {}).items():
                meaning, _, default = inner["description"].partition(" Default: ")
                default = "required" if name in form.get("required", ()) else default[:-1]
                yield prefix + name, kind(inner), default, meaning
                yield from rows(inner, f"{prefix}{name}.")


def _table(keys):
    return [*_COLUMNS, *(f"| `{name}` | {' | '.join(cells)} |" for name, *cells in keys)]


def page():
    """Return the text of keys.md."""
    schema = SCENARIO.schema()
    keys = list(rows(schema))
    sections = dict.fromkeys(key[0].partition(".")[0] for key in keys if "." in key[0])
    lines = [HEAD, "## The top level"]
    lines += _table(key for key in keys if key[0].partition(".")[0] not in sections)
    for name in sections:
        inner = schema["properties"][name]
        each = " It is a list, and each item takes these keys." * ("items" in inner)
        more = f"See [`{name}` in Scenario files](scenario.md#{name})."
        lines += ["", f"## `{name}`", "", f"{inner['description']}{each} {more}"]
        lines += _table(rows(inner))
    waypoint = schema["properties"]["reference"]["properties"]["waypoints"]["items"]
    lines += ["", "## A place in degrees", "", "It needs [`world.origin`](outdoors.md#the-frame)."]
    lines += _table(rows(next(filter(_is_degrees, _choices(waypoint)))))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

"""The keys that name a user's own parts. A mistake in one shows as the scenario is read."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from leader_selection.errors import InputError
from leader_selection.parts import PartError, load_part, must_load
from leader_selection.scenario.model import PAPER_LAW, Law
from leader_selection.scenario.reading.located_value import Entry
from leader_selection.vehicle.kinematics import TRAITS, Kinematics


@contextmanager
def placed(entry: Entry) -> Iterator[None]:
    """Give the error of a part the place at which the scenario names it."""
    try:
        yield
    except (InputError, PartError) as error:
        raise InputError(f"{entry.node.place}: {error}") from error


def read_law(formation: Entry) -> Law:
    """Return the law, which has been built once to try it."""
    name, settings = formation["law"].get(PAPER_LAW), formation["settings"]
    if name == PAPER_LAW and settings.value:
        settings.fail("is for a law of your own; set formation.law, or use gains for the paper's")
    law = Law(name, json.dumps(settings.get({}), sort_keys=True))
    if must_load(name):
        with placed(formation["law"]):
            law.build()
    return law


def read_barriers(entry: Entry) -> tuple[str, ...]:
    """Return the barriers' names."""
    for item in entry:
        if must_load(item.value):
            with placed(item):
                barrier = load_part(item.value, "barrier")
            if not callable(getattr(barrier, "gaps", None)):
                item.fail(f"is {item.value}, which must be a subclass of leader_selection.Barrier")
    return tuple(item.value for item in entry)


def read_traits(model: Entry | None, written: Entry | None) -> tuple[str, ...]:
    """Return those of a user's model: its class's, or as a stored run has them."""
    if model is None or ":" not in model.value:
        return ()
    if not must_load(model.value):
        return tuple(item.value for item in written or ())
    with placed(model):
        kind = load_part(model.value, "model", Kinematics)
    if kind.steers and not kind.on_floor:
        model.fail(f"is {model.value}, which steers; set its on_floor too")
    return tuple(trait for trait in TRAITS if getattr(kind, trait))

"""The agents' names, and the parts of a scenario that refer to agents or hold one item for each."""

from collections.abc import Iterable, Sequence

from leader_selection.errors import InputError
from leader_selection.scenario.model import Scenario, namespace
from leader_selection.scenario.reading.located_value import Entry, Node, listed, shown, suggestion


class Agents:
    """The names from the key `agents`."""

    def __init__(self, entry: Entry) -> None:
        if isinstance(entry.value, int):
            self.names = tuple(f"agent_{i}" for i in range(entry.value))
        else:
            self.names = tuple(item.value for item in entry)
            _check_names(entry)
        self.size = len(self.names)
        self._indices = {name: i for i, name in enumerate(self.names)}

    @classmethod
    def named(cls, names: Sequence[str]) -> "Agents":
        """Return those of a scenario that has been read."""
        node = Node("", "")
        return cls(Entry([Entry(name, node, "agents") for name in names], node, "agents"))

    def index(self, entry: Entry, *others: str) -> int:
        """Return the agent that `entry` means. A bare number is an index, even if it is a name too.

        `others` are the words that would also have been valid, for the error.
        """
        text: str = entry.value
        is_number = text[0].isdigit()
        if text in self._indices and (entry.node.quoted or not is_number):
            return self._indices[text]
        if not is_number:
            remedy = suggestion(text, (*others, *self.names))
            entry.fail(f"names the unknown agent {shown(text)}; {remedy}")
        if float(text) >= self.size:
            name = f', or "{text}" in quotes for that name' if text in self._indices else ""
            entry.fail(f"names the unknown agent {text}; write 0 to {self.size - 1}{name}")
        return int(float(text))

    def check_count(self, entry: Entry) -> None:
        """Refuse a list that has not one item per agent."""
        if len(entry.value) != self.size:
            entry.fail(f"has {len(entry.value)} items for {self.size} agents; give one for each")


def find_agent(scenario: Scenario, word: str) -> int:
    """Return the index of the agent that `word` gives by name, namespace or index."""
    for choices in (scenario.names, scenario.namespaces, [str(i) for i in range(scenario.size)]):
        if word in choices:
            return choices.index(word)
    names = ", ".join(scenario.names[:20]) + (", …" if scenario.size > 20 else "")
    raise InputError(f"the scenario has no agent {word!r}; give an index, or one of {names}")


def describe(names: Sequence[str], indices: Iterable[int]) -> str:
    """Return `agents 7 and 8`, or their names where the scenario gives any."""
    words = [i if names[i] == f"agent_{i}" else repr(names[i]) for i in indices]
    return f"agent{'s' * (len(words) > 1)} {listed(words)}"


def _check_names(entry: Entry) -> None:
    taken: set[str] = set()
    for item in entry:
        space = namespace(item.value)
        if space == "swarm":
            item.fail("is 'swarm', the namespace of the master and the monitor; rename the agent")
        if space in taken:
            item.fail(f"repeats the name {space!r}; give each agent its own")
        taken.add(space)

"""Gazebo's Python bindings, under whichever names the installed release gives them.

Load them before NumPy and rclpy: conda-forge's need their own C++ library, and the first one wins.
"""

import importlib
import re
import sys
from typing import Any

_NAMES = (("transport", "msgs"), ("transport14", "msgs11"), ("transport13", "msgs10"))
"""Those of Jetty and later, of Ionic, and of Harmonic."""

_BOOLEAN = "gz.msgs.Boolean"


class Bindings:
    """The module `gz.transport`, and the messages that go with it."""

    def __init__(self, folder: str) -> None:
        """Look in `folder` too, but last: its NumPy must not replace ours. Raises ImportError."""
        sys.path += [folder] if folder else []
        for transport, messages in _NAMES:
            try:
                self.transport: Any = importlib.import_module(f"gz.{transport}")
            except ModuleNotFoundError:
                continue
            self._messages = f"gz.{messages}"
            self.message("Clock")
            return
        raise ImportError("gz.transport was not found")

    def message(self, name: str, file: str = "") -> Any:
        """Return the class of a message. Its `file` is its name in snake case, unless given."""
        file = file or re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()
        return getattr(importlib.import_module(f"{self._messages}.{file}_pb2"), name)

    def tell(self, node: Any, service: str, request: Any) -> None:
        """Call a service that answers with a Boolean, and do not wait for that.

        A call holds Python's lock, and so stops the very thread that would bring the answer.
        """
        node.request_raw(
            service, request.SerializeToString(), request.DESCRIPTOR.full_name, _BOOLEAN, 0
        )


if __name__ == "__main__":  # Its exit status tells whether they load.
    Bindings(sys.argv[1])

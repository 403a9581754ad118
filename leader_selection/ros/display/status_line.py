"""The monitor's one-line status."""

import contextlib
import shutil
import sys
import time

_LOG_PERIOD = 2.0


class StatusLine:
    """Rewrites one line of a terminal; into a pipe or a log, writes a line now and then."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._written_at = time.monotonic()

    def show(self, text: str) -> None:
        """Replace the line."""
        if self._live:
            self._write(f"\r\033[K{text[: shutil.get_terminal_size().columns - 1]}\r")
        elif time.monotonic() - self._written_at >= _LOG_PERIOD:
            self._written_at = time.monotonic()
            self._write(text + "\n")

    def clear(self) -> None:
        """Leave the terminal clean."""
        if self._live:
            self._write("\r\033[K")

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError):  # A closed terminal must not cost the results.
            sys.stderr.write(text)
            sys.stderr.flush()

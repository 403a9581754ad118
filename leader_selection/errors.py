"""The ways in which a command fails, and its doubt about input that it takes."""


class InputError(ValueError):
    """Bad input. The text names the place, the cause and the remedy. Commands exit with 2."""


class RunError(RuntimeError):
    """A run that could not start or finish. Commands exit with 1."""


class OutcomeError(RuntimeError):
    """Under `--strict`, a run with a contact or a missed goal. Commands exit with 3."""


class InputWarning(UserWarning):
    """Input that is read, but is damaged or probably not meant. Commands print it, and go on."""


def exit_status(error: Exception) -> int:
    """Return the status with which a command or a node exits after `error`."""
    return 2 if isinstance(error, InputError) else 3 if isinstance(error, OutcomeError) else 1

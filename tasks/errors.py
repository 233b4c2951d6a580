"""What Sidesway raises and warns of when the input is at fault."""

import warnings


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that can be used, but that its author should look at."""


class UnstableError(InputError):
    """The model has no lateral stiffness left under its gravity loads."""


def warn(message: str) -> None:
    """Issue an `InputWarning`, in the name of whoever called the caller."""
    warnings.warn(message, InputWarning, stacklevel=3)

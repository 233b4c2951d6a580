"""What a script told OpenSees, as plain data."""

from typing import Any, NamedTuple


class Command(NamedTuple):
    """One call, spelled as OpenSeesPy takes it, whichever language the script is in.

    Arguments are plain `int`, `float` and `str`. `place` reads like "frame.tcl, line 12".
    """

    name: str
    arguments: tuple[Any, ...]
    place: str = ""


class UnsupportedError(Exception):
    """The fast engine cannot do just what OpenSees would. The message names what it cannot."""

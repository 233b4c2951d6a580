"""What commands print, and how they end. Results go to standard output, all else to errors."""

import json
import logging
import math
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from io import TextIOWrapper
from os import PathLike
from typing import Annotated, Any, NoReturn

import typer
from rich.cells import cell_len

from sidesway.cluster.errors import ChildError, ClusterError
from sidesway.storage.errors import StoreError, StoreUnavailableError
from sidesway.tasks.errors import InputError, InputWarning
from sidesway.workflows.errors import IncompleteError

Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON value.")]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_json(value: Any) -> None:
    """NumPy values and paths are converted. NaN and infinity, which JSON lacks, become null."""
    typer.echo(json.dumps(_plain(value), allow_nan=False, indent=2))


def print_text(text: str) -> None:
    typer.echo(_printable(text))


def print_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> None:
    for line in table_lines(rows, header):
        typer.echo(line)


def table_lines(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> Iterator[str]:
    """Aligned columns, never cut short. Floats get four digits; None and NaN, a dash."""

    lines = [[_cell(value) for value in row] for row in (header, *rows) if len(row)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            text + " " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)
        )
        yield _printable("  ".join(cells).rstrip())


def notice(text: str) -> None:
    """Say something that is not the result."""
    sys.stderr.write(_printable(text) + "\n")
    sys.stderr.flush()


def fall_short(reason: str) -> NoReturn:
    """Exit with 1: the command ran, but tasks failed or a check fell short."""
    notice(reason)
    sys.exit(1)


class _Notices(logging.Handler):
    """A record with `busy` starts or ends a wait, which on a terminal is shown by a spinner.

    Elsewhere it is said once, as is a record with `once`.
    """

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()
        self._spinner = ExitStack()

    def emit(self, record: logging.LogRecord) -> None:
        text, busy = record.getMessage(), getattr(record, "busy", None)
        # A study's bar puts another object in the place of standard error.
        if busy and isinstance(sys.stderr, TextIOWrapper) and sys.stderr.isatty():
            self._spinner.enter_context(_spinning(text))
        elif busy is False:
            self._spinner.close()
        elif not (busy or hasattr(record, "once")):
            notice(text)
        elif text not in self._said:
            self._said.add(text)
            notice(text)


def _spinning(text: str) -> Any:
    from rich import console, progress

    columns = progress.SpinnerColumn(), progress.TextColumn(text), progress.TimeElapsedColumn()
    shown = progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    )
    shown.add_task(text, total=None)
    return shown


_NOTICES = _Notices()


@contextmanager
def reporting() -> Iterator[None]:
    """Show warnings as one line each, and our own errors as a message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # What was found of a script is logged, since a library should not print.
    log = logging.getLogger("sidesway")
    log.addHandler(_NOTICES)
    log.setLevel(logging.INFO)
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: notice(f"Warning: {message}")
        try:
            yield
        except (InputError, StoreError, ClusterError) as error:
            notice(f"Error: {error}")
            sys.exit(2)
        except ChildError as error:
            fall_short(f"Error: {error}\n{error.log}".rstrip())
        except (IncompleteError, StoreUnavailableError) as error:
            fall_short(f"Error: {error}")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, PathLike) else value


def _cell(value: object) -> str:
    value = _plain(value)
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 9999.5 <= abs(value) < 1e9 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _printable(text: str) -> str:
    """Names and logs come from users' files, and must not be able to steer the terminal."""
    return _CONTROL.sub("?", text)

"""The report page that every workflow fills in: one HTML file that needs no network.

Everything given here is plain text. It is escaped on the way out, so names from users' files can
be passed as they are.
"""

import base64
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from numbers import Integral, Real
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from sidesway.reports.figures import Plot, remove_other_plots, save_plot
from sidesway.reports.files import writing


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. Floats get three significant digits; None and NaN, a dash."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


@dataclass(frozen=True)
class Code:
    """Text to show as typed, such as a command or an equation. With a title it starts folded."""

    text: str
    title: str = ""


Block = str | Table | Plot | Code


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs, tables, plots and code. One without blocks is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """A report, in the order it is shown.

    `headline` holds up to four (label, value) pairs to set large above the `answer` paragraphs.
    `incomplete` says what is missing, if anything: it becomes a banner, and a stamp on every plot
    and table, since those get copied out of the page.
    """

    title: str
    answer: Sequence[str]
    sections: Sequence[Section]
    headline: Sequence[tuple[str, str]] = ()
    warnings: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    reproduce: Sequence[Block] = ()
    incomplete: str = ""


def number(value: object) -> str:
    """A table cell or a figure in a sentence: three significant digits, and counts in full."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if not isinstance(value, Real):
        return str(value)
    real = float(value)
    if math.isnan(real):
        return "–"
    if 999.5 <= abs(real) < 1e7:
        return f"{real:,.0f}".replace("-", "−")
    if real == 0:
        return "0"
    text = f"{real:.2e}" if abs(real) < 1e-3 else f"{real:#.3g}".rstrip(".")
    return text.replace("-", "−").replace("inf", "∞")


def percent(probability: float) -> str:
    """A probability as a percentage that is never rounded to an impossible or a certain event."""
    if math.isnan(probability):
        return "–"
    if 0.995 <= probability < 1:
        return "over 99%"
    if 0 < probability < 1e-6:
        return "under 0.0001%"
    value = 100 * probability
    return f"{value:.0f}%" if abs(value) >= 9.95 or value == 0 else f"{value:#.2g}%"


def between(low: float, high: float, show: Callable[[float], str] = number) -> str:
    """Two bounds as one table cell."""
    return "–" if math.isnan(low) else f"{show(low)} to {show(high)}"


def write_page(page: Page, path: Path) -> Path:
    """Write the page to `path`, and its plots as SVG and PNG to the folder `<stem>-figures`."""
    folder = path.with_name(f"{path.stem}-figures")
    saved: list[Path] = []

    def image(plot: Plot) -> str:
        # As an <img>, an SVG can run no script, and its ids cannot clash with another's.
        saved.append(save_plot(plot, folder, incomplete=bool(page.incomplete)))
        return "data:image/svg+xml;base64," + base64.b64encode(saved[-1].read_bytes()).decode()

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(number=number, image=image, kind=lambda block: type(block).__name__)
    environment.tests["numeric_column"] = _is_numeric_column
    resources = files("sidesway.reports")
    template = environment.from_string((resources / "page.html").read_text(encoding="utf-8"))
    html = template.render(page=page, style=(resources / "page.css").read_text(encoding="utf-8"))
    with writing(path) as scratch:
        scratch.write_text(html, encoding="utf-8", errors="replace")
    remove_other_plots(folder, saved)
    return path


def _is_numeric_column(column: int, table: Table) -> bool:
    """Whether to align a column to the right, unbroken: it has only numbers, and no lists."""
    cells = filter(None, (number(row[column]) for row in table.rows))
    return all(cell[0] in "0123456789+−-–∞<>≥≤" and ", " not in cell for cell in cells)

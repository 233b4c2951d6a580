"""One look for all figures, and saving them for the page and for a paper."""

import re
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.transforms import Transform

from sidesway.reports.files import writing
from sidesway.tasks.errors import InputError

# Okabe and Ito's palette, which readers with any color vision can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED, GREEN = COLORS[:3]
GRAY = "#8A8F98"

_CREATOR = "Sidesway report"

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "font.size": 9,
    "grid.color": "#E6E8EB",
    "grid.linewidth": 0.6,
    "legend.edgecolor": "none",
    "legend.fontsize": 8,
    "lines.linewidth": 1.6,
    "svg.hashsalt": "sidesway",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}


@dataclass(frozen=True)
class Plot:
    """A figure: `draw` fills an empty one of `size` inches, and `name` names its files.

    Pass `rasterized=True` to artists with thousands of points, to keep the page small, and
    labels from users' files through `literal`.
    """

    name: str
    caption: str
    draw: Callable[[Figure], object]
    size: tuple[float, float] = (6.5, 3.8)


def on_axes(draw: Callable[..., object], *arguments: object) -> Callable[[Figure], object]:
    """A `Plot`'s `draw`, from a function that takes `arguments` and then one pair of axes."""
    return lambda figure: draw(*arguments, figure.subplots())


def stamp_incomplete(place: Figure | Axes, extent: Transform) -> None:
    stamp: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 18, "size": 26}
    place.text(0.5, 0.55, "INCOMPLETE DATA", color=RED, alpha=0.3, transform=extent, **stamp)


def literal(text: object) -> str:
    """A label that Matplotlib shows as typed, where it would take dollar signs for TeX."""
    return re.sub(r"[\x00-\x1f]", " ", str(text)).replace("$", r"\$")


def save_plot(plot: Plot, folder: Path, *, incomplete: bool = False) -> Path:
    """Save the plot in `folder` as a 300 dpi PNG and as an SVG, and return the SVG's path."""
    stem = re.sub(r"[^\w-]+", "-", plot.name).strip("-")
    with _drawn(plot) as figure:
        canvas = FigureCanvasAgg(figure)
        if incomplete:
            stamp_incomplete(figure, figure.transFigure)
        with writing(folder / f"{stem}.png") as scratch:
            canvas.print_png(scratch, pil_kwargs={"compress_level": 3})
        # The layout is the costly part of drawing, and is now settled.
        figure.set_layout_engine(None)
        about = {"Date": None, "Creator": _CREATOR}
        with writing(folder / f"{stem}.svg") as scratch:
            figure.savefig(scratch, format="svg", dpi=200, metadata=about)
    return folder / f"{stem}.svg"


def save_picture(plot: Plot, path: Path) -> None:
    """Save the plot by itself, in the format that the name ends in."""
    with _drawn(plot) as figure, writing(picture_path(path)) as scratch:
        figure.savefig(scratch, dpi=200)


def picture_path(path: Path) -> Path:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: give the picture a name that ends in .png, .svg or .pdf.")
    return path


@contextmanager
def _drawn(plot: Plot) -> Iterator[Figure]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Names come in any script, and a missing glyph is no reason to alarm anyone.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=plot.size, dpi=300, layout="constrained")
        plot.draw(figure)
        yield figure


def remove_other_plots(folder: Path, kept: Collection[Path]) -> None:
    """An earlier report's figure would pass for a current one. Users' own files are left alone."""
    for svg in set(folder.glob("*.svg")).difference(kept):
        with suppress(OSError):
            if _CREATOR.encode() in svg.read_bytes()[:2000]:
                svg.unlink()
                svg.with_suffix(".png").unlink()


def plain_log_axis(axis: Axis) -> None:
    """Label a logarithmic axis 0.2, 0.5, 1, 2 and not in powers of ten."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())

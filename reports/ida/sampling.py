"""What a report says of a design other than the Latin hypercube."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sidesway.reports.figures import BLUE, RED, Plot, on_axes
from sidesway.reports.ida.results import Results
from sidesway.reports.page import Section

_DRAWN = {
    "latin-hypercube": "drawn by Latin hypercube with seed {seed}",
    "adaptive": "drawn in adaptively chosen Latin hypercubes with seed {seed}",
    "central-composite": "taken at the points of a central composite design",
}


def design(results: Results) -> str:
    return results.store.study["sampling"].get("design", "latin-hypercube")


def drawn_by(results: Results) -> str:
    return _DRAWN[design(results)].format(seed=results.store.study["study"]["seed"])


def sampling_warnings(results: Results) -> Iterator[str]:
    yield from results.group("precision").attrs.get("notices", [])
    if design(results) == "central-composite":
        yield (
            "The points of a central composite design are no random sample. The total curve's "
            "median is right if ln Sa is a cubic in Z, and its dispersion if ln Sa is linear. "
            "Its bounds do not allow for that, and percentiles over the samples are rough. Compare "
            "it with the surrogates' total curves, and prefer another design for a decision."
        )


def sampling_section(results: Results) -> Section:
    found = results.group("precision")
    if not found or found["precision"].isnull().any():
        return Section("Adaptive sampling", [])
    text = (
        f"After {int(found['samples'][-1]):,} samples, each probability on the total curve is "
        f"within ±{float(found['precision'][-1]):.2g} of what endless samples would give, at "
        f"{found.attrs['confidence']:.0%} confidence. The aim was ±{found.attrs['aim']:g}. That is "
        "for these records: the curve's own band also covers the chance of having drawn them."
    )
    caption = "The precision of the total curve after each batch of samples."
    plot = Plot("precision", caption, on_axes(_draw, found), (6.5, 2.6))
    return Section("Adaptive sampling", [text, *[plot] * (found.sizes["samples"] > 1)])


def _draw(found: xr.Dataset, axes: Axes) -> None:
    samples = found["samples"].to_numpy()
    axes.plot(samples, found["precision"], "o-", color=BLUE, markersize=4, label="Reached")
    axes.axhline(found.attrs["aim"], color=RED, linestyle="--", linewidth=1, label="Aim")
    axes.set_xticks(samples[:: int(np.ceil(len(samples) / 10))])
    axes.set(xlabel="Samples", ylabel="± in probability of collapse", ylim=(0, None))
    axes.legend()

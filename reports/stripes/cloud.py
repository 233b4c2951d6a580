"""The section on Cornell's power law, with the cloud of analyses that it is fitted to."""

import math

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sidesway.reports.figures import BLUE, GRAY, RED, Plot, literal, on_axes, plain_log_axis
from sidesway.reports.page import Section, Table
from sidesway.reports.stripes.results import Results
from sidesway.tasks.engines.interface import Outcome
from sidesway.tasks.stripes.cornell import CAPACITY_DISPERSION, power_law

_TITLE = "Cornell's power law"


def cloud_section(results: Results) -> Section:
    if "cornell" not in results.methods:
        return Section(_TITLE, [])
    runs = results.store.read("cornell")
    stands = (runs["outcome"] == Outcome.STABLE).to_numpy()
    sa, drift = (runs[name].to_numpy()[stands] for name in ("sa", "max_drift"))
    a, b, scatter = law = power_law(sa, np.log(drift))
    if math.isnan(a):
        return Section(_TITLE, [])
    caption = (
        f"Drift = a·Sa^b, fitted to the {len(sa):,} runs that stand. The band is one standard "
        "deviation either side. Collapses are drawn at the drift where runs stop, and are no part "
        "of the fit."
    )
    header = ["a", "b", "Scatter of ln drift", f"β, with {CAPACITY_DISPERSION} for capacity"]
    row = [a, b, scatter, math.hypot(scatter, CAPACITY_DISPERSION)]
    plot = Plot("cornell-cloud", caption, on_axes(_draw, results, runs, law))
    return Section(
        _TITLE, [plot, Table("The fit, for Sa in g and drift as a ratio.", header, [row])]
    )


def _draw(results: Results, runs: xr.Dataset, law: tuple[float, float, float], axes: Axes) -> None:
    sa, drift, outcome = (runs[name].to_numpy().ravel() for name in ("sa", "max_drift", "outcome"))
    stands, fell = outcome == Outcome.STABLE, np.isin(outcome, (Outcome.COLLAPSE, Outcome.LOST))
    axes.loglog(sa[stands], drift[stands], ".", color=BLUE, markersize=3, label="Runs that stand")
    if fell.any():
        stop = np.full(fell.sum(), results.store.study["stripes"]["collapse_drift"])
        axes.plot(sa[fell], stop, "x", color=RED, markersize=4, label=f"Collapses ({fell.sum():,})")
    (a, b, scatter), ends = law, results.sa[[0, -1]]
    median = a * ends**b
    axes.plot(ends, median, color="black", label=f"{a:.3g} Sa$^{{{b:.3f}}}$")
    band = median * math.exp(-scatter), median * math.exp(scatter)
    axes.fill_between(ends, *band, color=GRAY, alpha=0.25, linewidth=0)
    for state, limit in zip(results.states, results.data["drift_limit"].to_numpy(), strict=True):
        axes.axhline(limit, color=GRAY, linewidth=0.7, linestyle="--")
        axes.text(0.01, limit, literal(state), transform=axes.get_yaxis_transform(), va="bottom")
    plain_log_axis(axes.xaxis)
    plain_log_axis(axes.yaxis)
    axes.set(xlabel=results.sa_label, ylabel="Peak story drift ratio")
    axes.legend(loc="lower right")

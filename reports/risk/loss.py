"""The section on loss."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from sidesway.reports.figures import Plot
from sidesway.reports.page import Block, Section, Table, percent
from sidesway.reports.risk.outlook import Outlook
from sidesway.reports.risk.site import BASES


def loss_section(outlook: Outlook) -> Section:
    loss = outlook.loss
    if not loss or loss["mean"][0].isnull().any():
        return Section("Loss", [])
    header = ["Damage state", "Loss ratio", "Median, g", "Dispersion"]
    columns = [outlook.states, *(loss[key].to_numpy() for key in ("ratio", "median", "dispersion"))]
    totals = ["All", "", "", ""]
    for basis, annual in outlook.annual_loss.items():
        header.append(f"Annual loss, {BASES[basis][0].lower()}")
        columns.append(
            [f"{100 * part:.4f}%" for part in loss["annual_by_state"].sel(basis=basis).values]
        )
        totals.append(f"{100 * annual:.4f}%")
    rows = [*zip(*columns, strict=True), *[totals] * bool(outlook.annual_loss)]
    caption = (
        "The vulnerability curve: the mean cost of repair over that of replacement. The band is "
        "one deviation either way, from not knowing the damage state."
    )
    blocks: list[Block] = [
        Plot("vulnerability", caption, partial(_draw, outlook), (6.5, 3.2)),
        Table("The damage states' generic curves, and what each state costs.", header, rows),
    ]
    if "generic" in outlook.annual_loss and outlook.annual_loss["generic"] > 0:
        parts = loss["annual_by_state"][0].to_numpy()
        blocks.append(
            f"The largest part of the generic loss, {percent(parts.max() / parts.sum())}, comes of "
            f"ending in the state {outlook.states[parts.argmax()]}. Damage under the first limit "
            "costs nothing here, nor does anything that peak story drift does not show."
        )
    return Section("Loss", blocks)


def _draw(outlook: Outlook, figure: Figure) -> None:
    loss, axes = outlook.loss, figure.subplots()
    sa, most = loss["sa"].to_numpy(), float(loss["ratio"][-1]) or 1
    for basis in loss["basis"].to_numpy():
        own, (label, color) = loss.sel(basis=basis), BASES[basis]
        band = np.clip([own["mean"] - own["std"], own["mean"] + own["std"]], 0, most)
        axes.fill_between(sa, *band, color=color, alpha=0.12, linewidth=0)
        axes.plot(sa, own["mean"], color=color, label=label)
    end = np.interp(0.97 * most, loss["mean"][0], sa)
    axes.set(
        xlim=(0, end), ylim=(0, 1.02 * most), xlabel=outlook.sa_label, ylabel="Mean loss ratio"
    )
    if loss.sizes["basis"] > 1:
        axes.legend(loc="lower right")

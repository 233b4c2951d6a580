"""What `run` and `open` return."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape
from os import PathLike
from typing import TYPE_CHECKING, Any

import xarray as xr

from sidesway.snapshot import Snapshot
from sidesway.storage.errors import StoreError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from sidesway.storage.store import Store


class Results(xr.DataTree):
    """A study's results in memory: an `xarray.DataTree` with a child for each group of its store.

    `run`, `retry` and `open` return one. It prints as a short summary, and functions that take a
    store take it too. Each plot is the report's own, drawn on `ax` or else on a new figure.
    """

    __slots__ = ()

    def plot_ida(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean model's IDA curves with their fractiles, and return the axes."""
        from sidesway.reports.drawings import ida_curves

        return self._plot(ida_curves, ax)

    def plot_fragility(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the fragility curves of an IDA or a stripes study, and return the axes."""
        from sidesway.reports.drawings import fragility_curves

        return self._plot(fragility_curves, ax)

    def plot_pushover(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean model's pushover curve, and return the axes."""
        from sidesway.reports.drawings import pushover_curve

        return self._plot(pushover_curve, ax)

    def plot_profile(self, demand: str = "story_drifts", ax: "Axes | None" = None) -> "Axes":
        """Draw a demand over the height, with its bands, and return the axes.

        The others are "residual_drifts", "floor_accelerations" and "floor_velocities".
        """
        from sidesway.reports.drawings import demand_profile

        return self._plot(partial(demand_profile, demand), ax)

    def to_netcdf(  # type: ignore[override]
        self, filepath: str | PathLike[str] | None = None, *args: Any, **options: Any
    ) -> Any:
        """Save every group in one file, which `xarray.open_datatree` reads. Options are xarray's.

        Attributes that netCDF cannot hold, such as the study's tables, go in as JSON.
        """
        from sidesway.reports.exports.netcdf import attribute

        tree = self.copy()
        for node in tree.subtree:
            node.attrs = {key: attribute(value) for key, value in node.attrs.items()}
        return xr.DataTree.to_netcdf(tree, filepath, *args, **options)

    def __repr__(self) -> str:  # type: ignore[override]
        return self._summary() if self._is_study() else super().__repr__()

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        if not self._is_study():
            return super()._repr_html_()
        groups = f"<details><summary>All the data</summary>{super()._repr_html_()}</details>"
        return f"<pre>{escape(self._summary())}</pre>{groups}"

    def _is_study(self) -> bool:
        """xarray gives this class to each node of a tree that it derives, and may drop attrs."""
        return {"store", "workflow", "study"} <= self.attrs.keys()

    def _summary(self) -> str:
        from sidesway.cli.finish import label
        from sidesway.cli.output import table_lines
        from sidesway.reports.write import reporter

        store, figures = Snapshot(self), {}
        # A study that has barely begun, or a selection from one, may lack what the figures need.
        with suppress(StoreError, LookupError, ValueError, TypeError):
            figures = reporter(store).summary(store)
        rows = [(label(name), value) for name, value in figures.items()]
        rows += [("groups", ", ".join(sorted(store.groups))), ("store", store.location)]
        state = "" if self.attrs.get("complete") else ", INCOMPLETE"
        title = f"<sidesway.Results: {self.attrs.get('name')} ({store.workflow}{state})>"
        return "\n".join([title, *table_lines(rows)])

    def _plot(
        self, drawing: "Callable[[Store], Callable[[Axes], None]]", ax: "Axes | None"
    ) -> "Axes":
        from sidesway.reports.figures import stamp_incomplete

        if not self._is_study():
            raise StoreError("This is only a part of a study's results. Plot from their root.")
        draw = drawing(Snapshot(self))
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw(ax)
        if not self.attrs.get("complete"):
            stamp_incomplete(ax, ax.transAxes)
        return ax

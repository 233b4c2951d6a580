"""The report's main figures, each as a function that draws it on a user's own axes."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from sidesway.reports.demands.profiles import draw_profile
from sidesway.reports.ida.curves import draw_ida, mean_model_curves
from sidesway.reports.ida.fragility import defined_curves, draw_fragility
from sidesway.reports.ida.results import Results as IdaResults
from sidesway.reports.stripes.plots import draw_states
from sidesway.reports.stripes.results import Results as StripesResults
from sidesway.reports.structure import draw_pushover
from sidesway.storage.errors import StoreError
from sidesway.storage.store import Store
from sidesway.tasks.demands.kinds import KINDS
from sidesway.tasks.demands.source import lacking
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.names import match, quote, suggest

Drawing = Callable[[Axes], None]


def ida_curves(store: Store) -> Drawing:
    results = IdaResults(store)
    if not results.capacities.cause[0].any():
        raise StoreError(f"{store.location}: the mean model has no IDA curve yet. Run it again.")
    return partial(draw_ida, results, mean_model_curves(results))


def fragility_curves(store: Store) -> Drawing:
    if store.workflow == "stripes":
        return partial(draw_states, StripesResults(store))
    if store.workflow != "ida":
        raise StoreError(f"{store.location}: a {store.workflow} study has no fragility curve.")
    results = IdaResults(store)
    if not (names := defined_curves(results)):
        raise StoreError(
            f"{store.location}: has no fragility curve. That needs several records to collapse."
        )
    return partial(draw_fragility, results, names)


def demand_profile(demand: str, store: Store) -> Drawing:
    name = match(demand, KINDS)
    if name is None:
        raise InputError(f"There is no demand {quote(demand)}. {suggest(demand, KINDS)}")
    if why := lacking(store):
        raise StoreError(f"{store.location}: {why}")
    profiles = store.read("profiles")

    def draw(axes: Axes) -> None:
        draw_profile(profiles, name, profiles["component"].to_numpy().tolist(), axes)
        axes.legend()

    return draw


def pushover_curve(store: Store) -> Drawing:
    return partial(draw_pushover, store.read("pushover"))

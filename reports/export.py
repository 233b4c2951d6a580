"""A store's results, written for another program."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from sidesway.reports.exports.curves import FragilitySet
from sidesway.reports.exports.netcdf import write_netcdf
from sidesway.reports.exports.openquake import write_openquake
from sidesway.reports.exports.pelicun_demands import Written, write_pelicun_demands
from sidesway.reports.exports.spreadsheet import write_csv, write_pelicun
from sidesway.reports.exports.vulnerability import write_vulnerability
from sidesway.reports.files import writing
from sidesway.reports.write import missing, reporter
from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.inputs.names import match, quote, suggest

_WRITERS = {"csv": write_csv, "pelicun": write_pelicun, "openquake": write_openquake}
_DEMANDS = "pelicun-demands"
_FORMATS = (*_WRITERS, _DEMANDS, "netcdf", "openquake-vulnerability")


def write_export(
    store: Store,
    to: str,
    out: str | PathLike[str],
    curve: str | None = None,
    drifts: Sequence[float] = (),
    sa: float | None = None,
) -> FragilitySet | Written | None:
    """Write the file, and return its fragility curves or its count of rows, if it has either."""
    if (kind := match(to, _FORMATS)) is None:
        raise InputError(f"There is no export format {quote(to)}. {suggest(to, _FORMATS)}")
    if kind == _DEMANDS:
        if curve or drifts:
            raise InputError(f"{_DEMANDS} holds every sample's demands. Give no curve or drift.")
        return write_pelicun_demands(store, sa, Path(out))
    if sa is not None:
        raise InputError(f"--sa is for {_DEMANDS}; {kind} covers every intensity. Leave it out.")
    incomplete = missing(read_progress(store))
    doubts = [f"{out} is marked as incomplete. {incomplete}"] if incomplete else []
    if kind == "openquake-vulnerability":
        if drifts:
            raise InputError(
                "A vulnerability curve has the damage states of [loss]. Give no drift."
            )
        for notice in [*doubts, *write_vulnerability(store, curve, incomplete, Path(out))]:
            warn(notice)
        return None
    curves = _curves(store, curve, drifts, incomplete)
    undefined = [name for name, fit in curves.states.items() if not fit.defined] if curves else []
    if kind != "netcdf" and (curves is None or undefined):
        why = " ".join(curves.notices) if curves else f"A {store.workflow} study has none."
        raise InputError(
            f"{store.location}: has no fragility curve{' for ' * bool(undefined)}"
            f"{', '.join(undefined)}. {why} Export it to netcdf for what it does hold."
        )
    with writing(Path(out)) as scratch:
        if kind == "netcdf":
            write_netcdf(store, curves, incomplete, scratch)
        elif curves:
            _WRITERS[kind](curves, scratch)
    for notice in [*doubts, *(curves.notices if curves else ())]:
        warn(notice)
    return curves


def _curves(
    store: Store, curve: str | None, drifts: Sequence[float], incomplete: str
) -> FragilitySet | None:
    module = reporter(store)
    if drifts and store.workflow != "ida":
        raise InputError(f"{store.location}: only an ida study takes drift limits. Give none.")
    if not hasattr(module, "fragility_set"):
        return None
    curves = module.fragility_set(store, curve, **({"drifts": drifts} if drifts else {}))
    return replace(curves, incomplete=curves.incomplete or incomplete)

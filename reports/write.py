"""A store's report: its workflow's page, with what all reports say besides."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

import tomli_w

from sidesway.reports.audit import audit_section, stored_audit
from sidesway.reports.page import Block, Code, Page, Section, Table, write_page
from sidesway.reports.structure import clipped_draws, script_section
from sidesway.storage.errata import errata
from sidesway.storage.errors import StoreError
from sidesway.storage.location import is_remote
from sidesway.storage.progress import Progress, read_progress
from sidesway.storage.store import Store

# A store's own text never names a module to import.
_WORKFLOWS = ("ida", "stripes", "reliability", "regression")
_FAILURES_LISTED = 20


def reporter(store: Store) -> ModuleType:
    """The module with this workflow's `page(store)`, and its `fragility_set` if it has curves."""
    if store.workflow not in _WORKFLOWS:
        raise StoreError(f"{store.location}: its workflow is unknown here. Upgrade Sidesway.")
    return import_module(f"sidesway.reports.{store.workflow}")


def write_report(
    store: Store, path: str | PathLike[str] | None = None, page: Page | None = None
) -> Path:
    """Write the report to `path`; by default beside a local store, or else in this folder."""
    return write_page(
        page or full_page(store), _default_path(store) if path is None else Path(path)
    )


def full_page(store: Store) -> Page:
    """The whole report, with every warning. No figure has been drawn yet."""
    page, progress = reporter(store).page(store), read_progress(store)
    audit, doubts = audit_section(store)
    agreement = stored_audit(store)
    warnings = [
        *errata(store.tree),
        *_failures(store, progress),
        *page.warnings,
        *doubts,
        *clipped_draws(store),
        *store.attributes.get("warnings", []),
    ]
    return replace(
        page,
        answer=[*page.answer, *filter(None, [agreement and agreement.fault])],
        sections=[*page.sections, script_section(store), audit, _failed_tasks(progress)],
        warnings=list(dict.fromkeys(warnings)),
        reproduce=[*(page.reproduce or _commands(store)), *_provenance(store)],
        incomplete=page.incomplete or missing(progress),
    )


def shortfall(store: Store) -> str:
    """Why results that are all there still cannot be relied on, or nothing."""
    if (agreement := stored_audit(store)) and agreement.fault:
        return agreement.fault
    if "reliability" in store and not store.read("reliability")["converged"][0, 0]:
        return "The method did not converge, so its result cannot be relied on."
    return ""


def missing(progress: Progress) -> str:
    """What keeps a study from being complete, or nothing."""
    if progress.complete:
        return ""
    if progress.cut_short and progress.done == progress.total:
        return "The run has not reached its end. Run the study again to finish it."
    return (
        f"Of {progress.total:,} tasks, {progress.failed:,} failed and {progress.pending:,} have "
        "not been run."
    )


def _default_path(store: Store) -> Path:
    place = Path(store.location)
    name = f"{place.name.removesuffix('.zarr')}-report.html"
    return Path(name).absolute() if is_remote(store.location) else place.with_name(name)


def _failures(store: Store, progress: Progress) -> Iterator[str]:
    if progress.failed:
        causes = ", ".join(f"{cause}: {count:,}" for cause, count in progress.causes.items())
        yield (
            f"{progress.failed:,} of {progress.total:,} tasks failed ({causes}). A failed task is "
            "left out, and never counts as a collapse. Rerun them with sidesway retry."
        )
    if progress.pending:
        yield f"{progress.pending:,} tasks have not been run. Run the study again to finish it."
    for stage, failure in store.attributes.get("failed_stages", {}).items():
        yield f"The stage {stage} failed, so its results are missing: {failure['message']}"


def _failed_tasks(progress: Progress) -> Section:
    listed = list(progress.failures.items())[:_FAILURES_LISTED]
    rows = [(task, failure.cause, failure.message[:300]) for task, failure in listed]
    caption = (
        f"{len(rows)} of the {progress.failed:,} failed tasks; sidesway status has their logs."
    )
    return Section(
        "Failed tasks", [Table(caption, ["Task", "Cause", "Message"], rows)] * bool(rows)
    )


def _commands(store: Store) -> list[Block]:
    place = shlex.quote(store.location if is_remote(store.location) else Path(store.location).name)
    return [
        "Save the study below as study.toml, beside any files that it names. It gives the same "
        "numbers on any number of workers. The second command writes this page again from the "
        "store, which holds the frame, the records and every analysis.",
        Code(f"sidesway run study.toml\nsidesway report {place}"),
    ]


def _provenance(store: Store) -> list[Block]:
    versions = store.attributes.get("versions", {})
    return [
        Code(tomli_w.dumps(_without_nulls(store.study)), "The study, with its defaults"),
        Code("\n".join(f"{name} {version}" for name, version in versions.items()), "Versions"),
    ]


def _without_nulls(value: Any) -> Any:
    """TOML has no null: a key that is not set is left out."""
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_without_nulls(item) for item in value if item is not None]
    return value

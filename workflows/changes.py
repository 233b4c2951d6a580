"""Refusing to mix the results of two different studies."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sidesway.storage.store import Store
from sidesway.tasks.errors import InputError
from sidesway.workflows.plan import Plan

_MOST_LISTED = 8
_LONGEST_SHOWN = 40


def with_stored_engine(store: Store, plan: Plan) -> Plan:
    """The plan, on OpenSees if it leaves the engine open and the store began there."""
    if not plan.any_engine or store.inputs.get("structure", {}).get("engine") != "opensees":
        return plan
    engine, study = {"engine": "opensees"}, plan.study
    if "engine" in study["study"]:
        study = study | {"study": study["study"] | engine}
    inputs = plan.inputs | {"structure": plan.inputs["structure"] | engine}
    return replace(plan, study=study, inputs=inputs)


def require_same(store: Store, plan: Plan) -> None:
    before = {"workflow": store.workflow}
    before |= store.inputs if store.workflow == plan.workflow else plan.inputs
    changes = list(differences(before, {"workflow": plan.workflow} | plan.inputs))
    if not changes:
        return
    lines = changes[:_MOST_LISTED]
    if len(changes) > _MOST_LISTED:
        lines.append(f"and {len(changes) - _MOST_LISTED} more")
    remedy = "Undo that to resume it, or give another store with --store."
    if all(change.startswith("structure.own_model") for change in changes):
        remedy += " To rerun only the failed tasks with a repaired model: `sidesway retry --model`."
    listed = "".join(f"  {line}\n" for line in lines)
    raise InputError(f"{store.location} holds a study with other inputs:\n{listed}{remedy}")


def differences(before: Any, after: Any, place: str = "") -> Iterator[str]:
    """Where two JSON values differ, in words."""
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            inner = f"{place}.{key}".removeprefix(".")
            if key in before and key in after:
                yield from differences(before[key], after[key], inner)
            else:
                yield f"{inner} was {'removed' if key in before else 'added'}"
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for number, pair in enumerate(zip(before, after, strict=True), 1):
            yield from differences(pair[0], pair[1], f"{place}, item {number}")
    elif max(len(repr(before)), len(repr(after))) > _LONGEST_SHOWN:
        yield f"{place} has changed"
    else:
        yield f"{place} was {_show(before)}, and is now {_show(after)}"


def _show(value: Any) -> str:
    return "not set" if value is None else repr(value)

"""What a retry may change: the time-out, and a user's own model. The store records both."""

from dataclasses import dataclass

from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store
from sidesway.tasks.engines.own.model import ModelTable, is_own_model
from sidesway.tasks.errors import InputError, warn
from sidesway.workflows.runtime.driver import record_event
from sidesway.workflows.study.planning import first_period
from sidesway.workflows.study.sampling import mean_parameters
from sidesway.workflows.study.settings import LONGEST_TIMEOUT
from sidesway.workflows.study.stored import stored_structure, structure_extras, structure_inputs
from sidesway.workflows.study.structure import read_structure

_PERIOD_TOLERANCE = 0.01


@dataclass(frozen=True)
class Repair:
    """A time-out in seconds, a model as "model.py:build", both or neither."""

    timeout: float | None = None
    model: str | None = None

    def __call__(self, store: Store) -> None:
        if self.timeout is None and self.model is None:
            return
        if "task_timeout" not in store.study.get("study", {}):
            raise InputError(
                f"{store.location}: only a study that runs from a study file takes a new time-out "
                "or model. Leave those options out."
            )
        if self.timeout is not None:
            _lengthen(store, self.timeout)
        if self.model is not None:
            _replace_model(store, self.model)


def _lengthen(store: Store, timeout: float) -> None:
    if not 0 < timeout <= LONGEST_TIMEOUT:
        raise InputError(f"The time-out is {timeout:g} s. Give 1 to {LONGEST_TIMEOUT:,} seconds.")
    table = store.study["study"]
    store.update(study=store.study | {"study": table | {"task_timeout": timeout}})
    record_event(store, "timeout", before=table["task_timeout"], after=timeout)


def _replace_model(store: Store, spec: str) -> None:
    repairable = "own_model" in store.inputs.get("structure", {}) and "samples" in store
    if not (repairable and is_own_model(spec)):
        raise InputError(
            f"{spec}: only the own model of an IDA or stripes study can be repaired, and with a "
            "script such as model.tcl or model.py. Run any other change into a new store."
        )
    old, progress = stored_structure(store), read_progress(store)
    parameters = mean_parameters(store.read("samples"))
    sampling = store.study["sampling"]
    new = read_structure(
        spec,
        engine=old.engine_name,
        timeout=old.timeout,
        medians={name: parameters[name] for name in sampling["variables"]},
        table=ModelTable(**store.study.get("model", {})),
        hinge_factors=old.hinge_factors,
        both_ways=bool(store.study["study"].get("components")),
    )
    if new == old:
        warn(f"{spec} is the model that the store has.")
        return
    if not progress.failed + progress.pending:
        raise InputError(
            f"{store.location}: no task is left to run, so {spec} would be recorded without being "
            "used. Run a changed model into a new store."
        )
    before, after = float(store.read("records")["period"]), first_period(new, parameters)
    if abs(after / before - 1) > _PERIOD_TOLERANCE:
        raise InputError(
            f"{spec}: its first period is {after:.4g} s, and the study's is {before:.4g} s. That "
            "is another structure, whose results must not be mixed in. Run it into a new store."
        )
    note = (
        f"The model was replaced after {progress.done:,} of {progress.total:,} tasks were done. "
        "Those keep the results of the earlier model."
    )
    earlier = store.inputs["structure"]
    record_event(store, "model", before=earlier, done=progress.done, failed=progress.failed)
    store.update(
        inputs=store.inputs | {"structure": structure_inputs(new)},
        extras=store.attributes.get("extras", {}) | structure_extras(new),
        repairs=[*store.attributes.get("repairs", []), note],
        warnings=[*store.attributes.get("warnings", []), note],
    )

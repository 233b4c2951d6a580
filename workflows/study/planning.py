"""The plan of a study of a structure under records: read, check, and draw the samples."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from sidesway.tasks.engines.ground import check_time_step
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.modal import periods
from sidesway.tasks.motions.dataset import fingerprint, to_dataset
from sidesway.tasks.motions.suite import read_pairs, read_suite
from sidesway.tasks.sampling import Joint, Variable
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import StudyFile
from sidesway.workflows.study.sampling import Sampling, mean_parameters, sample_dataset
from sidesway.workflows.study.settings import Study
from sidesway.workflows.study.stored import structure_extras, structure_inputs
from sidesway.workflows.study.structure import Structure, read_structure

MAX_TASKS = 50_000_000


def plan_study(
    file: StudyFile,
    study: Study,
    *,
    default_samples: int,
    default_variables: Callable[[Frame], Mapping[str, Variable]] = lambda frame: {},
    inputs: Mapping[str, Any],
) -> Plan:
    """Read and check the structure and the records, and draw the samples.

    The plan's groups are `samples` and `records`. `inputs` are the workflow's own settings that
    stored analyses depend on. A frame with no variables, declared or default, gets hinge factors.
    """
    table = study.study
    if table.components:
        records = read_pairs(table.records, file.folder, both_orientations=table.both_orientations)
    else:
        records = read_suite(table.records, base=file.folder)
    check_time_step(records, table.time_step)
    structure = read_structure(
        table.frame,
        file.folder,
        engine=table.engine,
        timeout=table.task_timeout,
        medians=study.sampling.medians(),
        table=study.model,
        hinge_factors=bool(study.sampling.hinge_factors),
        both_ways=bool(table.components),
    )
    try:
        sampling = _resolve(study.sampling, default_samples, structure, default_variables)
        distribution = sampling.distribution()
        z = _draw(sampling, distribution, table.seed, len(records))
    except InputError as error:
        raise InputError(f"{file.path}: sampling: {error}") from None
    if sampling.samples is None:
        sampling = sampling.model_copy(update={"samples": len(z) - 1})
    samples = sample_dataset(distribution, z)
    period = first_period(structure, mean_parameters(samples))
    stored_records = to_dataset(records, period, table.components)
    for record, sa in zip(records, stored_records["sa"].to_numpy(), strict=True):
        if not sa > 1e-12:
            raise InputError(f"{record.name}: holds no motion, so it cannot be scaled. Remove it.")
    any_engine = table.engine in (None, "auto")
    table = table.model_copy(update={"engine": structure.engine_name})
    resolved = study.model_copy(update={"study": table, "sampling": sampling})
    common = {
        "structure": structure_inputs(structure),
        "study": {"seed": table.seed, "time_step": table.time_step}
        | ({"components": table.components} if table.components else {}),
        "demands": {"stories": structure.stories},
        "records": {record.name: fingerprint(record) for record in records},
        "order of the records": [record.name for record in records],
        "sampling": sampling.inputs(),
        "order of the variables": list(distribution.names),
    }
    return Plan(
        workflow=table.workflow,
        name=file.path.stem,
        study=resolved.model_dump(mode="json", by_alias=True),
        inputs=common | dict(inputs),
        datasets={"samples": samples, "records": stored_records},
        extras=structure_extras(structure),
        any_engine=any_engine,
    )


def first_period(structure: Structure, parameters: Mapping[str, float]) -> float:
    """Of a structure just read, at its medians. Both engines then scale the records alike."""
    if structure.frame:
        return float(periods(build_model(structure.frame, parameters))[0])
    assert structure.findings
    return float(structure.findings.periods[0])


def _resolve(
    sampling: Sampling,
    default_samples: int,
    structure: Structure,
    default_variables: Callable[[Frame], Mapping[str, Variable]],
) -> Sampling:
    variables, factors = sampling.variables, sampling.hinge_factors
    if structure.frame and not variables and factors is None:
        variables = dict(default_variables(structure.frame))
        factors = not variables
    samples = sampling.samples
    if samples is None and sampling.design != "central-composite":
        samples = default_samples if variables or factors else 0
    elif samples and sampling.design == "latin-hypercube" and not (variables or factors):
        warn(
            "The study has no random variables, so every sample is the mean model. Declare some "
            "under [sampling.variables], or set samples = 0."
        )
    resolved = {"samples": samples, "variables": variables, "hinge_factors": bool(factors)}
    return sampling.model_copy(update=resolved)


def _draw(sampling: Sampling, distribution: Joint, seed: int, records: int) -> np.ndarray:
    samples = sampling.samples or 0
    if (samples + 1) * max(records, len(distribution.names)) > MAX_TASKS:
        raise InputError(
            f"{samples:,} samples times the records, or the variables, is more than the limit of "
            f"{MAX_TASKS:,}. Use fewer samples."
        )
    return sampling.normals(seed)

"""Sidesway's public names. Everything that is not listed here is private and may change."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Loaded on first use, so that importing the package costs nothing.
_PUBLIC = {
    "GMDH": "sidesway.tasks.surrogates.gmdh:GMDH",
    "GaussianProcess": "sidesway.tasks.surrogates.gaussian_process:GaussianProcess",
    "MLP": "sidesway.tasks.surrogates.mlp:MLP",
    "ResponseSurface": "sidesway.tasks.surrogates.response_surface:ResponseSurface",
    "Fragility": "sidesway.tasks.fragility.lognormal:Fragility",
    "fit_fragility": "sidesway.tasks.fragility.lognormal:fit_fragility",
    "Hazard": "sidesway.tasks.fragility.hazard:Hazard",
    "collapse_rate": "sidesway.tasks.fragility.hazard:collapse_rate",
    "read_hazard": "sidesway.tasks.fragility.hazard_file:read_hazard",
    "Surrogate": "sidesway.tasks.surrogates.surrogate:Surrogate",
    "export": "sidesway.results:export",
    "load_surrogate": "sidesway.results:load_surrogate",
    "refit": "sidesway.results:refit",
    "report": "sidesway.results:report",
    "reliability": "sidesway.workflows.reliability.in_memory:reliability",
    "ReliabilityResult": "sidesway.tasks.reliability.result:ReliabilityResult",
    "Record": "sidesway.tasks.motions.record:Record",
    "read_records": "sidesway.tasks.motions.read:read",
    "spectrum": "sidesway.tasks.motions.spectra:spectrum",
    "Regression": "sidesway.tasks.regression.fit:Regression",
    "regress": "sidesway.tasks.regression.fit:regress",
    "load_regression": "sidesway.workflows.regression.stored:load_regression",
    "sweep_thresholds": "sidesway.tasks.regression.sweep:sweep_thresholds",
    "analyze": "sidesway.workflows.single:analyze",
    "pushover": "sidesway.workflows.single:pushover",
    "verify": "sidesway.studies:verify",
    "InputError": "sidesway.tasks.errors:InputError",
    "InputWarning": "sidesway.tasks.errors:InputWarning",
    "ClusterError": "sidesway.cluster.errors:ClusterError",
    "IncompleteError": "sidesway.workflows.errors:IncompleteError",
    "StoreError": "sidesway.storage.errors:StoreError",
    "open": "sidesway.studies:open",
    "retry": "sidesway.studies:retry",
    "run": "sidesway.studies:run",
    "status": "sidesway.studies:status",
}

__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'sidesway' has no attribute {name!r}")
    module, attribute = _PUBLIC[name].split(":")
    return getattr(import_module(module), attribute)


def __dir__() -> list[str]:
    return __all__

"""Sidesway's public names. Everything that is not listed here is private and may change."""

from importlib import import_module
from typing import TYPE_CHECKING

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
    "analyze": "sidesway.single:analyze",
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
    "Results": "sidesway.tree:Results",
    "submit": "sidesway.submission:submit",
    "Submission": "sidesway.submission:Submission",
}

__all__ = [
    "GMDH",
    "MLP",
    "ClusterError",
    "Fragility",
    "GaussianProcess",
    "Hazard",
    "IncompleteError",
    "InputError",
    "InputWarning",
    "Record",
    "Regression",
    "ReliabilityResult",
    "ResponseSurface",
    "Results",
    "StoreError",
    "Submission",
    "Surrogate",
    "analyze",
    "collapse_rate",
    "export",
    "fit_fragility",
    "load_regression",
    "load_surrogate",
    "open",
    "pushover",
    "read_hazard",
    "read_records",
    "refit",
    "regress",
    "reliability",
    "report",
    "retry",
    "run",
    "spectrum",
    "status",
    "submit",
    "sweep_thresholds",
    "verify",
]

# Editors and type checkers read these imports in place of the table. With no `__getattr__` in
# sight, they also flag a name that does not exist.
if TYPE_CHECKING:
    from sidesway.cluster.errors import ClusterError
    from sidesway.results import export, load_surrogate, refit, report
    from sidesway.single import analyze
    from sidesway.storage.errors import StoreError
    from sidesway.studies import open, retry, run, status, verify
    from sidesway.submission import Submission, submit
    from sidesway.tasks.errors import InputError, InputWarning
    from sidesway.tasks.fragility.hazard import Hazard, collapse_rate
    from sidesway.tasks.fragility.hazard_file import read_hazard
    from sidesway.tasks.fragility.lognormal import Fragility, fit_fragility
    from sidesway.tasks.motions.read import read as read_records
    from sidesway.tasks.motions.record import Record
    from sidesway.tasks.motions.spectra import spectrum
    from sidesway.tasks.regression.fit import Regression, regress
    from sidesway.tasks.regression.sweep import sweep_thresholds
    from sidesway.tasks.reliability.result import ReliabilityResult
    from sidesway.tasks.surrogates.gaussian_process import GaussianProcess
    from sidesway.tasks.surrogates.gmdh import GMDH
    from sidesway.tasks.surrogates.mlp import MLP
    from sidesway.tasks.surrogates.response_surface import ResponseSurface
    from sidesway.tasks.surrogates.surrogate import Surrogate
    from sidesway.tree import Results
    from sidesway.workflows.errors import IncompleteError
    from sidesway.workflows.regression.stored import load_regression
    from sidesway.workflows.reliability.in_memory import reliability
    from sidesway.workflows.single import pushover
else:

    def __getattr__(name: str) -> object:
        if name not in _PUBLIC:
            raise AttributeError(f"module 'sidesway' has no attribute {name!r}")
        module, attribute = _PUBLIC[name].split(":")
        return getattr(import_module(module), attribute)


def __dir__() -> list[str]:
    return __all__

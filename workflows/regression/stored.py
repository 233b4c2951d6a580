"""A regression, read back from its store."""

from os import PathLike

from sidesway.storage.store import open_store
from sidesway.tasks.errors import InputError
from sidesway.tasks.regression import dataset
from sidesway.tasks.regression.fit import Regression


def load_regression(store: str | PathLike[str]) -> Regression:
    """The fit that `sidesway regress --store` or a regression study saved."""
    opened = open_store(store)
    if opened.workflow != "regression":
        raise InputError(
            f"{opened.location}: holds no regression. Write one with `sidesway regress --store`."
        )
    return dataset.stored_regression(opened.read("regression"))

"""One study's store. Reading it runs nothing that is in it."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from sidesway.storage.claim import Claim
from sidesway.storage.cube import Cube
from sidesway.storage.datasets import read_dataset, write_dataset
from sidesway.storage.errata import errata
from sidesway.storage.errors import DamagedError, StoreError
from sidesway.storage.layout import Layout
from sidesway.storage.location import is_remote, normalize
from sidesway.storage.tree import Document, Tree

FORMAT_VERSION = 1


class Store:
    """The groups of one study, as they were when it was opened, and its root attributes.

    A group is a cube, filled task by task, or a dataset, written whole. A dataset may be derived
    from other groups, and is then dropped before any of them changes.
    """

    def __init__(self, tree: Tree, claim: Claim | None = None) -> None:
        self.tree, self.claim = tree, claim
        self.location = tree.location

    @property
    def attributes(self) -> Document:
        return self.tree.attributes

    @property
    def workflow(self) -> str:
        return self.attributes["workflow"]

    @property
    def study(self) -> Document:
        """The study file's tables, with every default filled in."""
        return self.attributes["study"]

    @property
    def inputs(self) -> Document:
        """All that the analyses depend on."""
        return self.attributes["inputs"]

    @property
    def groups(self) -> list[str]:
        return [path for path in self.tree.nodes if "/" not in path]

    @property
    def cubes(self) -> list[str]:
        return [group for group in self.groups if "layout" in self._about(group)]

    @property
    def derived(self) -> list[str]:
        return [group for group in self.groups if "derived_from" in self._about(group)]

    def __contains__(self, group: str) -> bool:
        return group in self.groups

    def read(self, group: str) -> xr.Dataset:
        """A whole group, verified. A cube's damaged tasks read as pending; other damage raises."""
        if group in self.cubes:
            return self.cube(group).read()
        remedy = "Run the study again, which repeats no finished analysis."
        if group not in self:
            raise StoreError(f"{self.location}: holds no {group} results yet. {remedy}")
        try:
            return read_dataset(self.tree, group)
        except DamagedError as error:
            raise DamagedError(f"{self.location}: {error} {remedy}") from None

    def holds(self, group: str, settings: str | None = None) -> bool:
        """Whether a dataset is there, is whole, and was derived with these settings."""
        held = group in self and self._about(group).get("derived_with") == settings
        return held and self.is_whole(group)

    def is_whole(self, group: str) -> bool:
        """Whether a dataset reads back as it was written."""
        try:
            self.read(group)
        except DamagedError:
            return False
        return True

    def holds_cube(self, name: str, layout: Layout) -> bool:
        return name in self and self._about(name).get("layout") == layout.to_json()

    def cube(self, name: str, layout: Layout | None = None) -> Cube:
        """A cube. Given a `layout` that the stored one does not have, it is made anew."""
        if layout and not self.holds_cube(name, layout):
            self.drop(name)
            Cube.create(self.tree, name, layout)
        return Cube(self.tree, name, lambda: self._drop(self._dependents(name)))

    def write(
        self,
        group: str,
        dataset: xr.Dataset,
        sources: Sequence[str] | None = None,
        settings: str | None = None,
    ) -> None:
        """Replace a dataset. Each of its variables needs `units` and `long_name`."""
        self.drop(group)
        origin = {"derived_from": list(sources or ()), "derived_with": settings}
        write_dataset(self.tree, group, dataset, {} if sources is None else origin)
        self.tree.commit()

    def drop(self, group: str) -> None:
        """Remove a group, if it is there, and all that was derived from it."""
        self._drop([group, *self._dependents(group)])

    def update(self, **attributes: Any) -> None:
        """Set root attributes."""
        self._check_claim()
        self.tree.attributes |= {"format_version": FORMAT_VERSION, **attributes}
        self.tree.commit()

    def _about(self, group: str) -> Document:
        return self.tree.nodes[group].get("attributes", {})

    def _dependents(self, group: str) -> list[str]:
        direct = [name for name in self.derived if group in self._about(name)["derived_from"]]
        return direct + [further for name in direct for further in self._dependents(name)]

    def _drop(self, groups: Sequence[str]) -> None:
        self._check_claim()
        self.tree.remove(groups)

    def _check_claim(self) -> None:
        if not self.claim:
            raise StoreError(f"{self.location}: opened for reading only.")
        self.claim.check()


def open_store(location: str | PathLike[str]) -> Store:
    """An existing store, for reading."""
    tree = Tree(normalize(location))
    if not _load(tree):
        raise StoreError(
            f"{tree.location}: there is no Sidesway store here. Give the store that "
            "`sidesway run` wrote, such as rc4.zarr."
        )
    if tree.from_backup:
        _warn(tree, "its zarr.json is damaged, so its backup is read. Run the study to mend it.")
    for erratum in errata(tree):
        _warn(tree, erratum)
    return Store(tree)


def find_store(location: str | PathLike[str]) -> Store | None:
    """The store that a run would resume, or None if it could start one here."""
    tree = Tree(normalize(location))
    return Store(tree) if _load_or_vacant(tree) else None


@contextmanager
def claim_store(location: str | PathLike[str]) -> Iterator[Store]:
    """A store for writing, until the block ends. A new one has no attributes."""
    tree = Tree(normalize(location), patient=True)
    _load_or_vacant(tree)
    claim = Claim(tree)
    claim.acquire()
    state = "stopped"
    try:
        _load(tree)  # The last holder may have written since.
        if tree.from_backup:
            tree.commit()
            _warn(tree, "its zarr.json was damaged, and has been restored from its backup.")
        yield Store(tree, claim)
        state = "finished"
    finally:
        claim.release("canceled" if claim.canceled and state != "finished" else state)


def _warn(tree: Tree, message: str) -> None:
    warnings.warn(f"{tree.location}: {message}", stacklevel=1)


def _load(tree: Tree) -> bool:
    if not tree.load():
        return False
    version = tree.attributes.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise StoreError(
            f"{tree.location}: written in store format {version} by a newer Sidesway; this one "
            f"reads formats up to {FORMAT_VERSION}. Upgrade Sidesway."
        )
    if version != FORMAT_VERSION or not {"workflow", "study", "inputs"} <= set(tree.attributes):
        raise StoreError(f"{tree.location}: a Zarr store, but not Sidesway's. Choose another.")
    return True


def _load_or_vacant(tree: Tree) -> bool:
    if _load(tree):
        return True
    # A first run that is killed at once leaves only these behind.
    if any(name not in ("claim", "cancel") and ".partial" not in name for name in tree.names()):
        raise StoreError(
            f"{tree.location}: exists, but is not a Sidesway store. Choose a new or empty folder."
        )
    if not is_remote(tree.location):
        path = Path(tree.location)
        nearest = next(place for place in (path, *path.parents) if place.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise StoreError(
                f"{nearest}: not a folder that you can write to. Choose another store."
            )
    return False

"""Results of earlier releases that have been corrected since."""

from collections.abc import Container, Iterator

from sidesway.storage.tree import Document, Tree

# Each group, with a variable that shows it holds a result, and that result in words.
_RECOMPUTED = {"risk": ("rate", "collapse rate"), "margins": ("cmr", "FEMA P695 margins")}


def errata(tree: Tree) -> list[str]:
    """What to tell the reader of this store."""
    outdated = [
        group
        for group in _RECOMPUTED
        if group in tree.nodes
        and is_outdated(group, tree.arrays(group), tree.nodes[group]["attributes"])
    ]
    return [*_of_locked_hinges(tree.attributes), *_of_outdated(outdated)]


def is_outdated(group: str, variables: Container[object], attributes: Container[object]) -> bool:
    """Whether a group is wrong as stored. The next run derives it again."""
    holds_result = group in _RECOMPUTED and _RECOMPUTED[group][0] in variables
    return holds_result and "collapse_rule" not in attributes


def _of_outdated(groups: list[str]) -> Iterator[str]:
    if groups:
        results = " and ".join(_RECOMPUTED[group][1] for group in groups)
        ductility = ", and too low a ductility" * ("margins" in groups)
        yield (
            f"Do not use this store's {results} ({', '.join(groups)}), which reports leave out. An "
            f"earlier release took the slope rule for collapse{ductility}. Run the study again, or "
            "`sidesway retry` the store: that corrects it, and repeats no finished analysis."
        )


def _of_locked_hinges(attributes: Document) -> Iterator[str]:
    runs = [attributes, *attributes.get("history", [])]
    releases = {run.get("versions", {}).get("sidesway") for run in runs}
    structure = attributes.get("inputs", {}).get("structure", {})
    if "0.1.0" in releases and structure.get("engine") == "opensees":
        scope = " If your model has IMK hinges, run" if "own_model" in structure else " Run"
        yield (
            "This study ran in OpenSeesPy under Sidesway 0.1.0, which let broken IMK hinges lock, "
            f"and so could show a frame standing that should fall.{scope} it again in a new store."
        )

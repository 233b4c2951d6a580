"""Results of earlier releases that have been corrected since."""

from sidesway.storage.tree import Document


def errata(attributes: Document) -> list[str]:
    """What to tell the reader of a store with these root attributes."""
    runs = [attributes, *attributes.get("history", [])]
    releases = {run.get("versions", {}).get("sidesway") for run in runs}
    structure = attributes.get("inputs", {}).get("structure", {})
    if "0.1.0" in releases and structure.get("engine") == "opensees":
        scope = " If your model has IMK hinges, run" if "own_model" in structure else " Run"
        return [
            "This study ran in OpenSeesPy under Sidesway 0.1.0, which let broken IMK hinges lock, "
            f"and so could show a frame standing that should fall.{scope} it again in a new store."
        ]
    return []

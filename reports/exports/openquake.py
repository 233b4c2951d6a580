"""OpenQuake's fragility model, in NRML 0.5."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from sidesway.reports.exports.curves import FragilitySet, identifier


def write_openquake(curves: FragilitySet, path: Path) -> None:
    """One continuous function, with a limit state for each damage state."""
    states = [identifier(name, "ds") for name in curves.states]
    if len(set(states)) < len(states):
        states = [f"ds{number}" for number in range(1, len(states) + 1)]
    name, model = curves.identifier(), new_model("fragility", curves)
    SubElement(model, "limitStates").text = " ".join(states)
    function = SubElement(model, "fragilityFunction", id=name, format="continuous", shape="logncdf")
    # OpenQuake clips intensities to this range, so it reaches far into both tails.
    ends = [sa for curve in curves.states.values() for sa in curve.intensity([1e-12, 1 - 1e-9])]
    SubElement(
        function,
        "imls",
        imt=sa_type(curves),
        noDamageLimit=f"{min(ends):.4g}",
        minIML=f"{min(ends):.4g}",
        maxIML=f"{max(ends):.4g}",
    )
    for state, curve in zip(states, curves.states.values(), strict=True):
        # These are the moments of Sa itself, not of its logarithm.
        mean = curve.median * math.exp(curve.dispersion**2 / 2)
        std = mean * math.sqrt(math.expm1(curve.dispersion**2))
        SubElement(function, "params", ls=state, mean=f"{mean:.10g}", stddev=f"{std:.10g}")
    write_model(model, path)


def new_model(kind: str, curves: FragilitySet) -> Element:
    """A "fragility" or "vulnerability" model that holds only its description."""
    model = Element(
        f"{kind}Model", id=curves.identifier(), assetCategory="buildings", lossCategory="structural"
    )
    SubElement(model, "description").text = _description(kind, curves)
    return model


def sa_type(curves: FragilitySet) -> str:
    return f"SA({round(curves.period, 2)})"


def write_model(model: Element, path: Path) -> None:
    root = Element("nrml", xmlns="http://openquake.org/xmlns/nrml/0.5")
    root.append(model)
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _description(kind: str, curves: FragilitySet) -> str:
    text = f"{kind.capitalize()} of {curves.name} ({curves.curve}), from Sidesway."
    if curves.incomplete:
        text = f"INCOMPLETE DATA. {curves.incomplete} {text}"
    # XML has no way to hold most control characters.
    return "".join(character if character.isprintable() else " " for character in text)

"""NRML, the XML of OpenQuake (0.4 and 0.5) and of EFEHR (0.3)."""

import re
from xml.etree import ElementTree

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError, warn
from sidesway.tasks.fragility.hazard_formats.curve import Curve, agreed, annual_rates, site_index
from sidesway.tasks.fragility.hazard_formats.labels import coded_measure
from sidesway.tasks.inputs.names import quote
from sidesway.tasks.inputs.numbers import number


def matches(text: str) -> bool:
    return re.match(r"\s*+<[?!a-zA-Z]", text) is not None and "</" in text


def read(text: str, source: str, years: float | None, site: int | None) -> list[Curve]:
    if "<!ENTITY" in text:
        raise InputError(
            f"{source}: it declares XML entities, which NRML has none of. Remove them."
        )
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: the XML is damaged ({error}). Export it again.") from None
    shared = {k: v for each in _all(root, "hazardProcessing") for k, v in each.attrib.items()}
    if not (groups := _all(root, "hazardCurves", "hazardCurveField")):
        raise InputError(f"{source}: this XML holds no hazardCurves. Export the hazard curves.")
    return [_curve(group, shared, source, years, site) for group in groups]


def _curve(
    group: ElementTree.Element,
    shared: dict[str, str],
    source: str,
    years: float | None,
    site: int | None,
) -> Curve:
    levels, sites = _all(group, "IMLs", "IML"), _all(group, "poEs", "poE")
    index = site_index(site, len(sites), source)
    if len(levels) not in (1, len(sites)):
        raise InputError(f"{source}: the curve has no IMLs. Export it again.")
    own = levels[index % len(levels)]
    sa, values = _numbers(own, source), _numbers(sites[index], source)
    if len(sa) != len(values):
        raise InputError(f"{source}: {len(sa)} IMLs, but {len(values)} poEs. Export it again.")
    facts = shared | group.attrib | own.attrib
    stated = number(facts.get("investigationTime") or facts.get("investigationTimeSpan", ""))
    years = agreed(source, "investigation_time", years, stated)
    measure = coded_measure(facts.get("IMT", ""))
    if measure.name == "Sa" and measure.period is None:
        measure = measure._replace(period=number(facts.get("saPeriod", "")))
    if measure.name == "Sa" and number(damping := facts.get("saDamping", "5")) not in (5, 0.05):
        warn(f"{source}: its saDamping is {damping}, but fragility is on Sa at 5% damping.")
    return Curve(sa, annual_rates(values, years, source), measure, years)


def _all(parent: ElementTree.Element, *tags: str) -> list[ElementTree.Element]:
    return [each for each in parent.iter() if each.tag.rpartition("}")[2] in tags]


def _numbers(element: ElementTree.Element, source: str) -> Floats:
    words = (element.text or "").split()
    if wrong := [word for word in words if number(word) is None]:
        tag = element.tag.rpartition("}")[2]
        raise InputError(f"{source}: {quote(wrong[0])} in {tag} is not a number. Mend it.")
    return np.array([number(word) for word in words], dtype=float)

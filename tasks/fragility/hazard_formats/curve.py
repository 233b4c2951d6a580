"""A hazard curve as its file gives it."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sidesway.tasks.arrays import Floats
from sidesway.tasks.errors import InputError
from sidesway.tasks.inputs.numbers import NUMBER, number


class Measure(NamedTuple):
    """What a curve's intensities are. None stands for what the file does not say."""

    name: str | None = None
    period: float | None = None


@dataclass(frozen=True)
class Curve:
    """`rate` is annual. `years` is the span of the probabilities that it came from, if any."""

    sa: Floats
    rate: Floats
    measure: Measure
    years: float | None = None


def annual_rates(probability: Floats, years: float | None, source: str) -> Floats:
    if years is None or years <= 0:
        raise InputError(
            f"{source}: holds probabilities, but does not say in how many years. Give "
            "investigation_time."
        )
    if len(wrong := probability[(probability < 0) | (probability > 1)]):
        raise InputError(
            f"{source}: {wrong[0]:g} is not a probability. Give values from 0 to 1, or "
            "annual rates with no investigation_time."
        )
    with np.errstate(divide="ignore"):
        return -np.log1p(-probability) / years


def site_index(site: int | None, sites: int, source: str) -> int:
    if not sites:
        raise InputError(f"{source}: holds no site's curve. Export it again.")
    if (site is None and sites > 1) or (site is not None and not 1 <= site <= sites):
        raise InputError(
            f"{source}: holds {sites} site{'s' * (sites > 1)}. Choose one with site, "
            f"from 1 to {sites}."
        )
    return (site or 1) - 1


def agreed(source: str, key: str, given: float | None, stated: float | None) -> float | None:
    if None not in (given, stated) and given != stated:
        raise InputError(
            f"{source}: its {key} is {stated:g}, but {given:g} was given. Remove {key}."
        )
    return stated if given is None else given


def find_number(pattern: str, text: str) -> float | None:
    """The number that stands at {number} in the pattern, in any letter case."""
    pattern = pattern.replace("{number}", f"({NUMBER})")
    found = re.search(pattern, unicodedata.normalize("NFKC", text), re.IGNORECASE)
    return number(found[1]) if found else None

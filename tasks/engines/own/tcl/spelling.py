"""Tcl's commands as OpenSeesPy takes them."""

import re
from collections.abc import Sequence
from itertools import count
from typing import Any

from sidesway.tasks.engines.own.running.vocabulary import leading, number, option
from sidesway.tasks.engines.own.tcl.mirror import SPRINGS, Mirror

Call = tuple[str, list[Any]]
# Clear of the tags that a script is likely to take, and of the ground motion's.
_FIRST_TAG = 900_000_001
_FREEDOMS = {1: 1, 2: 3, 3: 6}
_OCTAL = re.compile(r"[+-]?0[0-7]+")
_SERIES = {"Series": "Path", "Sine": "Trig"}
_BEAMS = {
    "forceBeamColumn": "Lobatto",
    "nonlinearBeamColumn": "Lobatto",
    "elasticForceBeamColumn": "Lobatto",
    "forceBeamColumnCBDI": "Lobatto",
    "dispBeamColumn": "Legendre",
}
_WITH_SECTION = {"truss": "trussSection", "corotTruss": "corotTrussSection"}
_RENAMED = {
    ("geomTransf", "LinearWithPDelta"): "PDelta",
    ("section", "fiberSec"): "Fiber",
    ("patch", "quadr"): "quad",
    ("element", "elasticBeam"): "elasticBeamColumn",
    ("uniaxialMaterial", "clough"): "Clough",
}


def values(words: Sequence[str]) -> list[Any]:
    """Words as numbers where they are, with lists opened and a trailing comment cut off."""
    found: list[Any] = []
    for word in words:
        if word.startswith("#"):
            break
        if found and str(found[-1]).startswith(("-file", "-xml")):
            found.append(word.replace("\\", "/"))
            continue
        for item in word.replace("{", " ").replace("}", " ").split():
            found.append(int(item, 8) if _OCTAL.fullmatch(item) else number(item))
    return found


class Speller:
    """Keeps what the spelling depends on: the model's dimensions, and the tags that it gave out."""

    def __init__(self, ops: Any) -> None:
        self._ops, self._tags = ops, count(_FIRST_TAG)
        self._dimensions, self._freedoms = 2, 3
        self._mirror = Mirror()

    def spell(self, name: str, words: Sequence[str]) -> list[Call]:
        """The calls that do what this command does. The last gives its result."""
        arguments = values(words)
        if not arguments:
            return [(name, arguments)]
        arguments[0] = _RENAMED.get((name, arguments[0]), arguments[0])
        if name == "model":
            return self._model(arguments)
        if name == "node":
            return [(name, self._node(arguments))]
        if name in ("fix", "mass", "load", "fixX", "fixY", "fixZ"):
            return [(name, self._per_freedom(name, arguments))]
        if name == "timeSeries":
            return [(name, [_series(arguments[0]), *arguments[1:]])]
        if name == "pattern" and arguments[0] == "Plain" and len(words) > 2:
            return self._pattern(arguments[1], values(words[2:3]), values(words[3:]))
        if name == "element" and arguments[0] in _BEAMS and len(arguments) > 5:
            return self._beam(arguments)
        if name == "element" and arguments[0] == "beamWithHinges":
            return self._hinged_beam(arguments)
        if name in ("uniaxialMaterial", "section") and len(arguments) > 1:
            self._mirror.note(name, arguments)
        if name == "element" and arguments[0] in SPRINGS and self._dimensions == 2:
            return [(name, self._mirror.righted(arguments))]
        if name == "element" and len(leading(arguments[1:])) == 4:
            arguments[0] = _WITH_SECTION.get(arguments[0], arguments[0])
        if name == "rayleigh":
            del arguments[4:]
        if name == "nodeCoord" and str(arguments[-1]).upper() in ("X", "Y", "Z"):
            arguments[-1] = "XYZ".index(arguments[-1].upper()) + 1
        return [(name, arguments)]

    def _model(self, arguments: list[Any]) -> list[Call]:
        (self._dimensions,) = (
            option(arguments, "-ndm", "-NDM")[:1] or leading(arguments[1:2]) or [0]
        )
        given = option(arguments, "-ndf", "-NDF") or leading(arguments[1:3])[1:]
        self._freedoms = given[0] if given else _FREEDOMS.get(self._dimensions, 0)
        return [("model", ["basic", "-ndm", self._dimensions, "-ndf", self._freedoms])]

    def _node(self, arguments: list[Any]) -> list[Any]:
        """Tcl passes over numbers that it does not need, where OpenSeesPy may misread them."""
        head = leading(arguments)
        freedoms = (option(arguments, "-ndf") or [self._freedoms])[0]
        spelled = head[: 1 + self._dimensions]
        for flag in (word for word in arguments[len(head) :] if isinstance(word, str)):
            spelled += [flag, *option(arguments, flag)[:freedoms]]
        return spelled

    def _per_freedom(self, name: str, arguments: list[Any]) -> list[Any]:
        head, freedoms = leading(arguments), self._freedoms
        if name in ("fix", "mass", "load") and len(head) != freedoms + 1:
            freedoms = len(self._ops.nodeDisp(head[0])) if head else 0
        return [*head[: 1 + freedoms], *arguments[len(head) :]]

    def _pattern(self, tag: Any, series: list[Any], rest: list[Any]) -> list[Call]:
        if not series or not isinstance(series[0], str):
            return [("pattern", ["Plain", tag, *series, *rest])]
        own = next(self._tags)
        return [
            ("timeSeries", [_series(series[0]), own, *series[1:]]),
            ("pattern", ["Plain", tag, own, *rest]),
        ]

    def _beam(self, arguments: list[Any]) -> list[Call]:
        kind, tag, start, end, first, *rest = arguments
        rule = _BEAMS[kind]
        if "-integration" in rest[:-1]:
            at = rest.index("-integration")
            rule, rest = rest[at + 1], rest[:at] + rest[at + 2 :]
        if rest[0] == "-sections":
            *sections, transformation = option(rest, "-sections")
            points, options = [first, *sections], rest[len(sections) + 2 :]
        elif isinstance(rest[0], str):
            transformation, rule, points = first, rest[0], leading(rest[1:])
            options = rest[1 + len(points) :]
        elif len(leading(rest)) > 1:
            transformation, points, options = rest[1], [rest[0], first], rest[len(leading(rest)) :]
        else:
            return [("element", arguments)]
        kind = "forceBeamColumn" if kind == "nonlinearBeamColumn" else kind
        own = next(self._tags)
        return [
            ("beamIntegration", [rule, own, *points]),
            ("element", [kind, tag, start, end, transformation, own, *options]),
        ]

    def _hinged_beam(self, arguments: list[Any]) -> list[Call]:
        numbers = leading(arguments[1:])
        if len(numbers) != (11 if self._dimensions == 2 else 14):
            return [("element", arguments)]
        ends, hinges, elastic = numbers[:3], numbers[3:7], numbers[7:-1]
        section, own = next(self._tags), next(self._tags)
        options = arguments[1 + len(numbers) :]
        return [
            ("section", ["Elastic", section, *elastic]),
            ("beamIntegration", ["HingeRadau", own, *hinges, section]),
            ("element", ["forceBeamColumn", *ends, numbers[-1], own, *options]),
        ]


def _series(kind: Any) -> str:
    return _SERIES.get(kind, _SERIES.get(short := str(kind).removesuffix("Series"), short))

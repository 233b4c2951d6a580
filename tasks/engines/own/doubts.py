"""What the author of a model that runs should still look at."""

import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sidesway.tasks.engines.commands import Command
from sidesway.tasks.engines.own.modes import Modes
from sidesway.tasks.engines.own.recording import Layout
from sidesway.tasks.engines.own.running.scratch import Scratch
from sidesway.tasks.engines.own.running.vocabulary import leading, option
from sidesway.tasks.engines.own.standing import Standing
from sidesway.tasks.engines.own.tcl import mirror

_DAMPERS = ("rayleigh", "modalDamping", "damping", "setElementRayleigh")
# These take no part in Rayleigh damping unless they are told to.
_SPRINGS = ("zeroLength", "twoNodeLink", "truss", "Truss", "corotTruss", "CorotTruss")
_DAMPING_LINE = re.compile(r"[^#]*?(?<![\w$])(rayleigh|modalDamping)[\s(\"']")
_CHANGING_LINE = re.compile(
    r"\s*(?:\w+\.)?(mass|element|fix|equalDOF|rayleigh|region|modalDamping)(\(|\s+[$\[\w])"
)
_MOST_DAMPING = 0.3
_NUMBER = r"[-+]?[\d.]+([eE][-+]?\d+)?\s*(;|#|$)"


def doubt_floors(ops: Any, layout: Layout) -> Iterator[str]:
    meters = np.median(layout.heights) * 9.80665 / layout.gravity
    if not 0.5 <= meters <= 40:
        yield (
            f"with gravity = {layout.gravity:g}, its stories are {meters:.3g} m high. Gravity must "
            "be g in the model's units: 9.81 for m, 9810 for mm, 386.1 for in."
        )
    if layout.vertical is None:
        return
    levels = {node: ops.nodeCoord(node)[layout.vertical] for node in ops.getNodeTags()}
    base, roof = layout.floor_nodes[0], layout.floor_nodes[-1]
    margin = min(layout.heights) / 2
    fixed = layout.direction in ops.getFixedDOFs(base)
    if not fixed and min(levels.values()) < levels[base] - margin:
        yield f"floor_nodes starts at node {base}, above the base. No drift is measured below it."
    if max(levels.values()) > levels[roof] + margin:
        yield f"floor_nodes ends at node {roof}, below the top. No drift is measured above it."


def doubt_damping(commands: list[Command], scratch: Scratch) -> Iterator[str]:
    regions = [
        c for c in commands if c.name == "region" and {"-rayleigh", "-damp"} & {*c.arguments}
    ]
    if not regions and not any(command.name.startswith(_DAMPERS) for command in commands):
        unreached = [place for place, line in _lines(scratch) if _DAMPING_LINE.match(line)]
        yield "it sets no Rayleigh or modal damping, and Sidesway adds none." + (
            f" The damping in {unreached[0]} is not reached: have the script set it before its "
            "first lateral analysis."
            if unreached
            else ""
        )
    elements = [command for command in commands if command.name == "element"]
    springs = [c for c in elements if c.arguments[0] in _SPRINGS and not _takes_rayleigh(c)]
    for command in [*regions, *(c for c in commands if c.name == "rayleigh")]:
        arguments = command.arguments
        factors = arguments if command.name == "rayleigh" else option(arguments, "-rayleigh")
        reached = [element for element in elements if _covers(command, element.arguments[1])]
        # Where it reaches some element, leaving the springs out is the usual intent.
        if any(factors[1:4]) and reached and set(reached) <= set(springs):
            yield (
                f"{command.place}: the stiffness term of this damping does nothing, since all "
                f"{len(reached)} of its elements, such as the {reached[0].arguments[0]} in "
                f"{reached[0].place}, lack -doRayleigh. Add it if they are to be damped."
            )
            return


def doubt_damping_ratio(commands: list[Command], period: float) -> Iterator[str]:
    """Scripts take their factors from `eigen`, which may fail without a word."""
    frequency = 2 * np.pi / period
    latest = [command for command in commands if command.name == "rayleigh"][-1:]
    for name, arguments, place in [*latest, *(c for c in commands if c.name == "region")]:
        factors = arguments if name == "rayleigh" else option(arguments, "-rayleigh")
        ratio = sum(factors[:1]) / frequency / 2 + sum(factors[1:4]) * frequency / 2
        if ratio > _MOST_DAMPING:
            yield (
                f"{place}: these Rayleigh factors give {ratio:.0%} of critical damping at T1 = "
                f"{period:.3g} s. If they come from the script's `eigen`, check the periods that "
                "it finds, and set the constraint handler before it."
            )
            return


def doubt_modal_damping(commands: list[Command], layout: Layout) -> Iterator[str]:
    modal = [command for command in commands if command.name == "modalDamping"]
    if not modal or layout.constraints[0] != "Transformation":
        return
    massive: set[int] = set()
    for name, arguments, _ in commands:
        if name == "element" and any(option(arguments, "-mass", "-rho")):
            massive.update(arguments[2:4])
        elif (name == "mass" and any(arguments[1:])) or (
            name == "node" and any(option(arguments, "-mass"))
        ):
            massive.add(arguments[0])
    for name, arguments, place in commands:
        # A diaphragm is spared if its own node has all of its mass, and the highest tag.
        if name == "rigidLink" or (
            name == "rigidDiaphragm"
            and any(node > arguments[1] or node in massive for node in arguments[2:])
        ):
            yield (
                f"{modal[-1].place}: under the Transformation handler, OpenSees misapplies modal "
                f"damping to nodes that are tied as by the {name} in {place}, and drifts can be "
                "far too large. Set `constraints Penalty` last, or use Rayleigh damping."
            )
            return


def _takes_rayleigh(element: Command) -> bool:
    return "-doRayleigh" in element.arguments and option(element.arguments, "-doRayleigh") != [0]


def _covers(damping: Command, tag: int) -> bool:
    ends = option(damping.arguments, "-eleRange", "-eleOnlyRange")
    return (
        damping.name == "rayleigh"
        or tag in option(damping.arguments, "-ele", "-eleOnly")
        or (len(ends) == 2 and min(ends) <= tag <= max(ends))
    )


def doubt_parts(commands: list[Command], is_tcl: bool) -> Iterator[str]:
    seen = set()
    is_plane = any(c.name == "model" and option(c.arguments, "-ndm") == [2] for c in commands)
    for name, arguments, place in commands:
        kind, doubt = arguments[0] if arguments else None, None
        if kind == "elasticBeamColumn" and any(option(arguments, "-mass")):
            doubt = (
                "OpenSees 3.7 applies the ground motion twice to the -mass of an "
                "elasticBeamColumn. Put that mass on the nodes."
            )
        elif kind == "IMKBilin" and _has_bilins_order(leading(arguments[2:])):
            doubt = (
                "this IMKBilin seems to have Bilin's arguments (K, as+, as-, My+, My-, ...), and "
                "OpenSees reads them as its own (K, θp+, θpc+, θu+, My+, ...). Name it Bilin, or "
                "reorder them."
            )
        elif is_tcl and kind == "zeroLength" and _follows_orient(arguments):
            doubt = (
                "the Tcl program overlooks a -doRayleigh that follows -orient, but Sidesway damps "
                "this spring as written. To match the program's results, remove the flag."
            )
        elif is_tcl and is_plane and kind in mirror.SPRINGS and mirror.is_misread(arguments):
            doubt = (
                "the Tcl program takes this spring's y axis from -orient, but Sidesway takes it a "
                "quarter turn counterclockwise from x, as OpenSeesPy does. To match the program's "
                "results, write the spring on those axes."
            )
        elif name == "region" and "rayleigh" in arguments:
            doubt = (
                "this region is not damped, in OpenSees or here, since its `rayleigh` has no dash. "
                "If it is to be, write -rayleigh."
            )
        elif name in ("setNodeVel", "setNodeDisp", "setNodeAccel"):
            doubt = f"every record starts from the state that this {name} leaves. Remove it."
        if doubt and doubt not in seen:
            seen.add(doubt)
            yield f"{place}: {doubt}"


def _follows_orient(arguments: tuple[Any, ...]) -> bool:
    after = arguments[arguments.index("-orient") + 7 :] if "-orient" in arguments else ()
    return after[:1] == ("-doRayleigh",) and after[1:2] != (0,)


def _has_bilins_order(numbers: list[float]) -> bool:
    """Bilin's fifth number is its negative yield moment, where IMKBilin has its positive one."""
    return len(numbers) >= 21 and (numbers[4] < 0 or (len(numbers) > 21 and numbers[3] > 5))


def doubt_ending(found: Standing, scratch: Scratch) -> Iterator[str]:
    """Of what a plain script was about to do when it was stopped."""
    motions = found.build.motions
    if len({call[2] for _, call, _ in motions if call[0] == "UniformExcitation"}) > 1:
        yield (
            f"{motions[1].place}: it shakes the model in more than one direction at once. Sidesway "
            f"shakes it in direction {found.recording.layout.direction} alone."
        )
    for _, call, place in motions:
        if call[0] != "UniformExcitation":
            yield f"{place}: Sidesway moves all supports alike, in the place of this {call[0]}."
    if not found.ending or found.ending.reason == "wipe":
        return
    reached = {command.place for command in found.build.commands}
    stops = [re.match(r"(.*), line (\d+)", place) for place in found.ending.places]
    after = {stop[1]: int(stop[2]) for stop in stops if stop}
    damped = any(c.name.startswith((*_DAMPERS, "region")) for c in found.build.commands)
    for place, line in _lines(scratch):
        name, _, number = place.rpartition(", line ")
        later = _CHANGING_LINE.match(line) if int(number) > after.get(name, np.inf) else None
        if later and place not in reached and (damped or not _DAMPING_LINE.match(line)):
            yield (
                f"it is stopped at its {found.ending.reason}, in {found.ending.places[0]}, so the "
                f"{later[1]} in {place} is not part of the model. If it should be, move it up."
            )
            return


def doubt_variables(parameters: Mapping[str, float], scratch: Scratch) -> Iterator[str]:
    for name, (own, place) in scratch.replaced.items():
        median = parameters[name]
        if not isinstance(own, int | float):
            yield f"{place}: the variable {name} takes the place of {own!r:.40}, not of a number."
        elif own and not 0.5 <= median / own <= 2:
            yield (
                f"{place}: the script sets {name} to {own:g}, and the study's median is "
                f"{median:g}. Check that they are in the same units."
            )
        word = re.escape(name)
        again = re.compile(rf"(\s*p?set\s+{word}\s+|{word}\s*=\s*){_NUMBER}")
        if others := [at for at, line in _lines(scratch) if at != place and again.match(line)]:
            yield (
                f"the variable {name} takes the place of the value in {place}, but not of that in "
                f"{others[0]}. If both are meant, set it once."
            )


def doubt_modes(modes: Modes) -> Iterator[str]:
    longest, taken = modes.periods[0], modes.lateral_periods()[0]
    if longest > 1.001 * taken:
        yield (
            f"its longest mode, at {longest:.3g} s, moves {modes.shares[0]:.0%} of the mass in the "
            f"direction of shaking, so T1 is taken from a later one: {taken:.3g} s."
        )


def doubt_files(opened: set[Path], scratch: Scratch) -> Iterator[str]:
    installed = [*sysconfig.get_paths().values(), *site.getsitepackages(), sys.base_prefix]
    known: list[Any] = [Path.cwd(), scratch.root, site.getusersitepackages(), *installed]
    known += ["/proc", "/sys", "/dev", "/etc", "/usr", Path(__file__).parents[3]]
    if matplotlib := sys.modules.get("matplotlib"):
        known += [matplotlib.get_cachedir(), matplotlib.get_configdir()]
    folders = [Path(folder).resolve() for folder in known]

    def is_foreign(path: Path) -> bool:
        ours = path.suffix in (".ttf", ".otf", ".afm") or "__pycache__" in path.parts
        return not ours and path.is_file() and not any(map(path.is_relative_to, folders))

    for path in filter(is_foreign, sorted(opened - scratch.written)):
        yield (
            f"it reads {path} by its full path, so that file is not sent to the workers or "
            "kept in the store. Put it beside the model and use a relative path."
        )
    for path in filter(is_foreign, sorted(scratch.written)):
        yield f"it writes {path}, and will again for every sample. Use a relative path."


def _lines(scratch: Scratch) -> Iterator[tuple[str, str]]:
    """Each line of the files that a plain script ran, with its place."""
    for path in dict.fromkeys(scratch.ran):
        name = scratch.name(path)
        for number, line in enumerate(path.read_text(errors="replace").split("\n"), 1):
            yield f"{name}, line {number}", line

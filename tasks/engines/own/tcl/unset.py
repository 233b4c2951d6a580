"""Whether a variable that nothing sets serves only to name a script's output."""

import re
from collections.abc import Iterable

_OUTPUT = re.compile(
    r"""(eval\s+["{]?|catch\s+\{\s*)?"""
    r"(recorder|puts|file\s+mkdir|logFile|print|printModel|database)\s"
    r"|set\s+\S+\s+\[open\s.*\s[\"{]?[wa]\+?[\"}]?\s*\]"
)
_OTHER_CALL = re.compile(r"\[\s*(?!(open|file|format|lindex|expr|llength|clock|string)\s)")
# Only joining is allowed on the way: no arithmetic, comparison or choice.
_JOINED = re.compile(r"(?:set|append)\s+(?:::)?(\w+)\s+(?:[^\[]|\[(?:file\s+join|format)\s)*")


def names_only_output(name: str, texts: Iterable[str]) -> bool:
    """True if each command that uses the variable, or one made from it, only writes."""
    joined = re.sub(r"\\\n", " ", "\n".join(texts))
    lines = [re.sub(r"(^|;)\s*#.*", "", line) for line in joined.splitlines()]
    commands = [command.strip() for line in lines for command in line.split(";")]
    names = [name]
    for each in names:
        use = re.compile(rf"\$\{{?(::)?{each}\b|\[(set|info\s+exists)\s+(::)?{each}\s*\]")
        for command in filter(use.search, commands):
            if _OUTPUT.match(command) and not _OTHER_CALL.search(command):
                continue
            if not (made := _JOINED.fullmatch(command)):
                return False
            if made[1] not in names:
                names.append(made[1])
    return True

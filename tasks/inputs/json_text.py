"""JSON, with errors that say where."""

import json
import re
from typing import Any

from sidesway.tasks.errors import InputError

_REMARKS = re.compile(r"^[ \t]*+(?:```|//|#).*+$", re.MULTILINE)


def is_json(text: str) -> bool:
    """Whether the text opens as a JSON object does, or a list of them, past any remarks."""
    return re.match(r'[\s\[]*+\{\s*+["}]', _REMARKS.sub("", text[:4096])) is not None


def parse_json(text: str, source: str) -> dict[str, Any]:
    try:
        content = json.loads(_REMARKS.sub("", text), strict=False)
        return content if isinstance(content, dict) else {}
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        cause = f"{place}: the JSON is damaged or truncated ({error.msg})."
    except (RecursionError, ValueError):
        cause = f"{source}: the JSON is nested too deeply, or a number is far too long."
    raise InputError(f"{cause} Mend it, or download it again.")

"""Telling vertical components from horizontal ones by their labels."""

import re
from pathlib import PurePath

_VERTICAL = r"up|dn|dwn|down|vert(?:ical)?|ver|vrt|u-?d[12]?|up-down|[bhes][hnlg][zu]|[zv]"
_HORIZONTAL = (
    r"[0-9]{1,3}(?: ?deg)?|[nsew]|n-?s|s-?n|e-?w|w-?e|[ns][0-9]{1,2}[ew]|[xylt][0-9]?|h[12]"
    r"|north|south|east|west|long|tran|horizontal|f[np]|[bhes][hnlg][ne]"
)
_VERTICAL_NAME = re.compile(
    rf"(?:[-_. ](?:{_VERTICAL})|[0-9](?:up|ud)|dwn|hnz|hlz)$|(?<![a-z])vertical", re.IGNORECASE
)
# PEER runs the station's code and the component together, and selection tools add to the name.
_PEER_NAME = re.compile(
    r"rsn[0-9]+_[^_]+_(?:.*_)?[^_]*(?:up|dwn|ud[12]?|vrt|[bhes][hnlg]z|-[vz])(?:[_.]|$)", re.I
)


def is_vertical(label: str) -> bool | None:
    """Whether a component's label, such as "UP" or "acc_x (g)", says vertical, or None."""
    words = re.split(r"[\s_:,.()\[\]]+", label.lower())
    if any(re.fullmatch(rf"{_VERTICAL}|u|v[0-9]|a(?:cc)?-?z", word) for word in words):
        return True
    return False if any(re.fullmatch(_HORIZONTAL, word) for word in words) else None


def has_vertical_name(name: str) -> bool:
    """Whether a file's name ends as in GIL-UP.AT2, AOM001.UD or RSN6_IMPVALL_ELCUP.txt."""
    path = PurePath(name)
    is_peers = bool(_PEER_NAME.search(path.name[:200]))
    return is_peers or any(_VERTICAL_NAME.search(part) for part in (path.stem, path.name))

"""The largest inputs that Sidesway accepts. Each is well above real use."""

from sidesway.tasks.errors import InputError

MAX_FILE_BYTES = 100 * 2**20
MAX_SETTINGS_BYTES = 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_FILES = 20_000
MAX_RECORD_POINTS = 2_000_000
MAX_RECORD_SECONDS = 7200
MAX_LINES = 2_500_000
MAX_TABLE_CELLS = 10_000_000
MAX_TABLE_COLUMNS = 1000
MAX_STORIES = 100
MAX_BAYS = 30
MAX_SAMPLES = 1_000_000


class LimitError(InputError):
    """The input is larger than Sidesway accepts."""


def check_limit(count: float, limit: int, what: str, source: str, remedy: str) -> None:
    """Refuse `count` of `what` (a plural, such as "bytes") if it is over `limit`."""
    if count > limit:
        raise LimitError(f"{source}: more than the limit of {limit:,} {what}. {remedy}")

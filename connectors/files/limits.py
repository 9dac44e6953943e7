"""How much a file may hold. Past a limit it is refused with a message that states it."""

from connectors.errors import InputError

MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 5_000
MAX_SERIES = 20_000
MAX_SERIES_IN_A_BATCH = 1_000_000  # of a pipe, which forgets old ones to keep to MAX_SERIES
MAX_KEY_CHARACTERS = 1_000
MAX_JSON_DEPTH = 32
MAX_LINES_IN_QUOTES = 100
MAX_TABLES = 1_000

# Of what has to be in memory all at once.
MAX_DOCUMENT_CHARACTERS = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_SAMPLES_HELD = 25_000_000


def too_long(source: str, line: int, limit: int) -> InputError:
    return InputError(f"{source}, line {line}: longer than the limit of {limit:,} characters")


def too_many_tables(source: str) -> InputError:
    return InputError(f"{source} has more tables than the limit of {MAX_TABLES:,}")

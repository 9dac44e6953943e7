"""How much a file may hold. Past a limit it is refused with a message that states it."""

MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 5_000
MAX_SERIES = 20_000
MAX_KEY_CHARACTERS = 1_000
MAX_JSON_DEPTH = 32
MAX_LINES_IN_QUOTES = 100

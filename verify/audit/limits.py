"""The defaults of an audit, apart from the code that is slow to import."""

MAX_PATHS = 2_000_000
SAMPLES = 20_000
TIMEOUT = 5.0  # seconds for one run, or for one answer of a program

"""The defaults of an audit, apart from the code that is slow to import."""

MAX_PATHS = 2_000_000
SAMPLES = 20_000
SAMPLED_DRAWS = 2_000_000  # code that draws a great deal gets fewer runs by default,
FEWEST_SAMPLES = 200  # but at least this many
IMPORT_SECONDS = 60
TIMEOUT = 5.0  # seconds for one run, or for one answer of a program

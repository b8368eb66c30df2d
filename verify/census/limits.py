"""The stated limits of a census and of the search for the worst order."""

MAX_SIZE = 9
MAX_CLASSES = 5_000  # up to isomorphism, in a complete census
MAX_POINTS = 1_000_000  # on the grid of one structure
MAX_INSTANCES = 10_000_000
MAX_CSV_ROWS = 100_000_000
MAX_COUNTEREXAMPLES = 100
MAX_ORDERS = 100_000

"""The stated limits. The checker states its own, and a test keeps the two equal."""

MAX_BYTES = 1 << 28
MAX_DIGITS = 200_000
MAX_ELEMENTS = 10_000
MAX_STATES = 1_000_000
MAX_BITS = 2_000_000  # of any common denominator
BITS_PER_STATE = 16_384  # long numbers use up the limit on states sooner

MAX_EXPONENT = 100_000
MAX_NESTING = 32
MAX_ALGORITHMS = 1 << 20
MAX_ORACLE_ELEMENTS = 20
MAX_REVLEX = 1_000_000  # characters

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

MAX_TEXT_BYTES = 1 << 24  # of any format but JSON, as the other parsers are slow
MAX_ALIASED = 1_000_000  # characters that YAML aliases stand for
MAX_COLUMNS = 1000  # of a table, or attributes of the edges in a graph file
MAX_GRAPH6_VERTICES = 1000
MAX_REVLEX = 200_000  # characters
MAX_LIST_BITS = 1 << 28  # of the numbers in one list or matrix, which exponents make long
MAX_MATRIX_BITS = 1 << 24  # of a matrix in whole numbers, which has to be eliminated
MAX_EXCHANGES = 1 << 35  # bases times hyperplanes, the work of checking basis exchange

"""The stated limits. One test holds docs/limits.md to them, and one the checker's own copies."""

# Instances and numbers
MAX_BYTES = 1 << 28
MAX_DIGITS = 200_000
MAX_EXPONENT = 100_000
MAX_ELEMENTS = 10_000
MAX_BITS = 2_000_000  # of any common denominator
MAX_LIST_BITS = 1 << 28  # of the numbers in one list or matrix, which exponents make long
MAX_MATRIX_BITS = 1 << 24  # of a matrix in whole numbers, which has to be eliminated
MAX_EXCHANGES = 1 << 35  # bases times hyperplanes, the work of checking basis exchange
MAX_ORACLE_ELEMENTS = 20
MAX_CANDIDATE_BASES = 1_000_000  # sets tested to list the bases of a Sage matroid
MAX_ASSIGNMENTS = 200_000  # sets of neighbours that one set of a transversal matroid can use

# Files
MAX_NESTING = 32
MAX_TEXT_BYTES = 1 << 24  # of any format but JSON, as the other parsers are slow
MAX_ALIASED = 1_000_000  # characters that YAML aliases stand for
MAX_COLUMNS = 1000  # of a table, or attributes of the edges in a graph file
MAX_SHEET_CELLS = 2_000_000  # rows times columns of a sheet in a workbook
MAX_GRAPH6_VERTICES = 1000
MAX_REVLEX = 200_000  # characters

# Solving and exporting
MAX_STATES = 1_000_000
BITS_PER_STATE = 16_384  # long numbers use up the limit on states sooner
ARCS_PER_STATE = 4  # with batches, a joint law or a mixture of orders
MAX_ADVERSARY_ELEMENTS = 64
MAX_GAME_SETS = 1 << 14  # feasible sets, against the unknown or the adaptive adversary
STATES_PER_GAME_ROW = 5  # a row of their LP uses up this much of the limit on states
MAX_ALMIGHTY_ELEMENTS = 16
MAX_RENAMED_EDGES = 64  # of a graph whose isomorphic states are merged
MAX_ALGORITHMS = 1 << 20
MAX_ORDERS = 100_000
VARIABLES_PER_STATE = 5  # in the offline LP, which has many more variables than states

# Searching for hard instances
MAX_SEARCH_ELEMENTS = 500
MAX_SEARCH_SETS = 300_000  # feasible sets that are listed to find the maximal ones
MAX_MIXED_SETS = 20_000  # maximal sets; with more, x mixes a sample of them
MAX_OFFLINE_SEARCH_ELEMENTS = 16  # with more, the offline search certifies every candidate

# Explanations and plots
MAX_EXPLAINED_ROWS = 200_000  # over all decision tables
MAX_PLOTTED_VERTICES = 400
MAX_PLOTTED_EDGES = 2000

# The paper's algorithms
MAX_HATS = 64
MAX_CONSTRUCT_ELEMENTS = 60
MAX_TIGHTNESS_SIZE = 40
MAX_TIMED_STATES = 200_000
MAX_RUN_STATES = 600_000
MAX_PRICED_SETS = 50_000
MAX_PRICING_STEPS = 3_000_000
MAX_WORST_ORDER_ELEMENTS = 10
MAX_BEST_ONLINE_STATES = 100_000
MAX_OUTCOMES = 20_000
MAX_SCHEME_ELEMENTS = 100
MAX_LISTED_SETS = 4096
MAX_PRECISION = 20_000  # bits

# Audits
MAX_PATHS = 2_000_000
MAX_DRAWS = 200
MAX_OPTIONS = 5_040
MAX_ARRAY_SIZE = 64
MAX_COUNT_MEAN = 20  # of a geometric or Poisson draw, which is sampled by counting up
MAX_OBJECTS = 5_000
MAX_LINE = 1 << 20
SAMPLES = 20_000
SAMPLED_DRAWS = 2_000_000  # code that draws a great deal gets fewer runs by default,
FEWEST_SAMPLES = 200  # but at least this many
IMPORT_SECONDS = 60
TIMEOUT = 5.0  # seconds for one run, or for one answer of a program

# Suites and generated instances
MAX_SUITE_COUNT = 100_000
MAX_SUITE_SIZE = 10
MAX_GENERATED_SIZE = 12

# Censuses
MAX_CENSUS_SIZE = 9
MAX_CLASSES = 5_000  # up to isomorphism, in a complete census
MAX_POINTS = 1_000_000  # on the grid of one structure
MAX_INSTANCES = 10_000_000
MAX_CSV_ROWS = 100_000_000
MAX_COUNTEREXAMPLES = 100
MAX_WINDOWS_WORKERS = 61  # Windows cannot wait for more processes at once
WORKER_WAIT_SECONDS = 30  # for a Dask cluster to have a worker that takes tasks

"""Why an audit cannot be exact, and the smallest change that would make it so."""

from dataclasses import dataclass, field, replace

from verify.model.limits import MAX_ARRAY_SIZE, MAX_DRAWS, MAX_OPTIONS


@dataclass(frozen=True)
class Obstacle:
    """`place` is the user's line, as FILE:LINE, where one is to blame."""

    cause: str
    remedy: str | None = None
    place: str | None = field(default=None, compare=False)

    def at(self, place: str | None) -> "Obstacle":
        return replace(self, place=place)

    def __str__(self) -> str:
        return f"{self.cause} ({self.place})" if self.place else self.cause


class InexactError(Exception):
    """Exact exploration is impossible."""

    def __init__(self, obstacle: Obstacle) -> None:
        self.obstacle = obstacle


_USUAL = "draw from `random` or `numpy.random`"
_LOCAL = "create inside the scheme whatever a run changes"
_ONE_SEED = "use one generator, and seed it once, outside the scheme"
_COMPARE = "keep the draw as it is, and move the arithmetic to the other side of the comparison"

# What happens to a draw
AS_FLOAT = "it is turned into a float, as float() and arrays of floats do"
AS_TEXT = "it is turned into text"
AS_KEY = "it is hashed"
UNLIKE = "it is compared with another draw that is scaled differently"
COMBINED = "it is combined with another draw"
_REMEDIES = {
    AS_FLOAT: "drop the conversion, and keep draws in a list or in the array that numpy returned",
    AS_TEXT: "remove the formatting, or move it into a plain print(...) on a line of its own",
    AS_KEY: "key the set or dict by element, and not by the draw",
    UNLIKE: "scale both draws alike, or choose the winner with random.choices and weights",
    COMBINED: "compare each draw with a number or with another draw, before any arithmetic on both",
}

TOO_MANY_DRAWS = Obstacle(
    f"a run makes more than {MAX_DRAWS} draws, as rejection sampling and simulation do",
    "draw once from the law that the loop produces, or pass in what it estimates",
)
TOO_MANY_OUTCOMES = Obstacle(
    f"a draw has more than {MAX_OPTIONS:,} outcomes, and its value is used",
    "draw from the small range that is needed, or only compare the draw with numbers",
)
DIVERGED = Obstacle(
    "the code behaved differently when a run was repeated with the same draws, so it keeps "
    "state between runs or has randomness that the audit does not control",
    f"{_LOCAL}, and {_USUAL}",
)
UNFAITHFUL = Obstacle(
    "the code needs its draws to be ordinary numbers, which cannot be split",
    "only compare a draw, without testing its type or passing it to compiled code",
)
STALE = Obstacle(
    "a draw from one run is used in a later one, so the code keeps state between runs", _LOCAL
)
SHARED_SEED = Obstacle("two generators share a seed, so their draws are not independent", _ONE_SEED)
PARTLY_SEEDED = Obstacle(
    "a generator is seeded only in some runs, or part of the way through a run", _ONE_SEED
)
CLOCK_SEED = Obstacle(
    "the code reads the clock while it is imported, and may take its seed from it",
    "seed with a constant, or not at all",
)
COPIED = Obstacle(
    "the state of a generator is read or set, so its draws need not be independent",
    "only draw from the generator",
)
LIBRARY_GENERATOR = Obstacle(
    "a library makes a numpy generator that the audit does not control",
    "pass it a generator made by numpy.random.default_rng()",
)
OUT_OF_REACH = Obstacle(
    "the code draws from a generator that the audit could not take over",
    "keep the generator in a variable of its own, or make it inside the scheme",
)
DRAWN_ON_IMPORT = Obstacle(
    "the file draws while it is imported, and every run shares those draws",
    "pass --definitions-only, or move the draw into the scheme",
)
SELECTIONS = Obstacle(
    "the program returns selections, not probabilities", 'answer in the mode "probability"'
)
CONTINUOUS = Obstacle("a value has a continuous law", "give each law as a few values")
ENDLESS = Obstacle("the audit stopped at a run that did not end")
IRRATIONAL = Obstacle("a probability is irrational, so it is enclosed")


def unsplit(use: str) -> Obstacle:
    return Obstacle(f"a uniform draw cannot be split when {use}", _REMEDIES.get(use, _COMPARE))


def unmodelled(call: str) -> Obstacle:
    return Obstacle(
        f"{call} cannot be split",
        "compare random() with the probability of the event, or use choices with weights",
    )


def uncovered(call: str) -> Obstacle:
    return Obstacle(
        f"{call} with these options, or over {MAX_ARRAY_SIZE} entries, cannot be split",
        "draw only the entries that are used, with no option but size and weights",
    )


def uncontrolled(what: str) -> Obstacle:
    return Obstacle(f"the code uses {what}, which the audit does not control", _USUAL)


def hidden_in(package: str) -> Obstacle:
    return Obstacle(
        f"the code uses {package}, where the audit cannot see what is drawn",
        f"compute what needs {package} beforehand, and {_USUAL}",
    )


def kept_state(variable: str) -> Obstacle:
    return Obstacle(f"the code keeps state between runs, in `{variable}`", _LOCAL)


def too_many_paths(limit: int, *, estimated: bool = False) -> Obstacle:
    cause = f"there are more than {limit:,} paths, the limit (--max-paths)"
    return Obstacle(
        f"by estimate, {cause}" if estimated else cause,
        "flip a coin only when it can change the decision, or use fewer elements",
    )

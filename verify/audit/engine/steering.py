"""Ways of steering runs through the tree of outcomes."""

from flint import fmpq

from verify.audit.intercept.draws import Dice, Weights


def _count(weights: Weights) -> int:
    return weights if isinstance(weights, int) else len(weights)


def _after(mass: fmpq, weights: Weights, k: int) -> fmpq:
    return mass / weights if isinstance(weights, int) else mass * weights[k]


class Tape:
    """Depth-first search by replay: each run repeats the last one up to its final open branch."""

    def __init__(self) -> None:
        self._branches: list[tuple[object, Weights, fmpq]] = []
        self._taken: list[tuple[int, fmpq]] = []
        self._place = self._fixed = 0

    def follow(self, key: object, weights: Weights, mass: fmpq) -> tuple[int, fmpq] | None:
        place = self._place
        self._place += 1
        if place == len(self._branches):
            self._branches.append((key, weights, mass))
            self._taken.append((0, _after(mass, weights, 0)))
        else:
            known = self._branches[place]
            if known[0] != key or (known[1] is not weights and known[1] != weights):
                return None
        return self._taken[place]

    def rewind(self) -> None:
        self._place = 0

    @property
    def consumed(self) -> bool:
        """False if the run ended before the branch that it was to take."""
        return self._place == len(self._branches)

    @property
    def depth(self) -> int:
        return self._place

    def cut(self, depth: int) -> None:
        """Leave the branches below this depth unexplored."""
        del self._branches[depth:], self._taken[depth:]

    def fork(self) -> "Tape":
        """A tape that explores only what lies below the branches now taken."""
        tape = Tape()
        tape._branches, tape._taken = list(self._branches), list(self._taken)
        tape._fixed = len(self._taken)
        return tape

    def advance(self) -> bool:
        """Prepare the next run, if there is one."""
        self._place = 0
        while len(self._branches) > self._fixed:
            (_, weights, mass), k = self._branches[-1], self._taken[-1][0] + 1
            if k < _count(weights):
                self._taken[-1] = k, _after(mass, weights, k)
                return True
            del self._branches[-1], self._taken[-1]
        return False


class Probe:
    """Takes every branch with the same chance, so it meets rare outcomes as soon as common ones.

    The mean of `paths` over probes is the number of paths in the tree (Knuth's estimate).
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self.rewind()

    def rewind(self) -> None:
        self._dice = Dice(self._seed)
        self.paths = 1

    def follow(self, key: object, weights: Weights, mass: fmpq) -> tuple[int, fmpq]:
        self.paths *= _count(weights)
        k = self._dice.below(_count(weights))
        return k, _after(mass, weights, k)

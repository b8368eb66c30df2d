"""Measuring a scheme: exactly if that is possible, and otherwise by sampling."""

import contextlib
from dataclasses import dataclass, field, replace
from fractions import Fraction

from verify.audit import obstacles
from verify.audit.engine import lookahead
from verify.audit.engine.adversary import OrderGame
from verify.audit.engine.explore import Explorer, Progress, Tally
from verify.audit.engine.sampling import RISK, sample
from verify.audit.engine.witnesses import EndlessError, Witnesses
from verify.audit.estimate import Estimate
from verify.audit.intercept.curves import ERROR
from verify.audit.intercept.draws import ZERO, Chance, Dice
from verify.audit.obstacles import DIVERGED, IRRATIONAL, UNFAITHFUL, InexactError, Obstacle
from verify.audit.report import Violation, WorstCase
from verify.audit.subject.prepare import Subject
from verify.audit.subject.run import Fault, Moment
from verify.audit.trace import Trace
from verify.audit.values.laws import extent
from verify.model.arrivals import Adaptive
from verify.model.bits import members
from verify.model.errors import InputError, InternalError, LimitError
from verify.model.limits import FEWEST_SAMPLES, SAMPLED_DRAWS, SAMPLES
from verify.model.rational import decimal, from_flint

_TIED = {obstacles.STALE, obstacles.SHARED_SEED, obstacles.PARTLY_SEEDED}
_FLOATS = ". It does not if it gets floats in place of Fractions: pass --floats"
_ARRAYS = (
    ". It does not if it gets numpy arrays in place of lists: convert what it is given, as in "
    "values = np.array(values)"
)
_AVERAGE = (
    "samples cannot find a worst order. The upper bounds are those for a random order, "
    "which is no worse for any element"
)


@dataclass(frozen=True)
class Effort:
    samples: int | None
    seed: int
    max_paths: int
    tolerance: Fraction
    progress: Progress


@dataclass(frozen=True)
class Measurement:
    """`obstacle` is None if it is exact. `independent` says that runs do not affect each other.

    `shares` are the selectabilities, and `missed` has for each element a run that passes it over.
    `gain` is the expected value, if the values come from distributions.
    """

    shares: tuple[Estimate | None, ...]
    violations: list[Violation]
    runs: int
    obstacle: Obstacle | None = None
    gain: Estimate | None = None
    missed: dict[int, Trace] = field(default_factory=dict)
    worst_cases: dict[int, WorstCase] = field(default_factory=dict)
    independent: bool = True
    notes: tuple[str, ...] = ()

    @property
    def exhaustive(self) -> bool:
        return self.obstacle in (None, IRRATIONAL)


def measure(subject: Subject, effort: Effort) -> Measurement:
    """A vanishing element is measured on its own, in runs that have it active."""
    vanishing = subject.player.setting.instance.vanishing_elements
    risk = RISK / (1 + len(vanishing))
    usual = _Meter(subject, effort, risk)
    found = usual.measure()
    for i in vanishing:
        if found.obstacle != obstacles.ENDLESS:
            found = _with_limit(found, i, _Meter(subject.forcing(i), effort, risk, usual).measure())
    return found


def _with_limit(found: Measurement, i: int, forced: Measurement) -> Measurement:
    kinds = {violation.kind for violation in found.violations}
    unseen = [
        replace(violation, message=f"if element {i} is active, {violation.message}")
        for violation in forced.violations
        if violation.kind not in kinds
    ]
    if forced.obstacle == obstacles.ENDLESS:
        return replace(forced, violations=found.violations + unseen)
    return Measurement(
        shares=(*found.shares[:i], forced.shares[i], *found.shares[i + 1 :]),
        violations=found.violations + unseen,
        runs=found.runs + forced.runs,
        obstacle=(forced.obstacle or found.obstacle) if found.exhaustive else found.obstacle,
        missed=found.missed | {j: trace for j, trace in forced.missed.items() if j == i},
        worst_cases=found.worst_cases | {j: c for j, c in forced.worst_cases.items() if j == i},
        independent=found.independent and forced.independent,
        notes=tuple(dict.fromkeys(found.notes + forced.notes)),
    )


class _Meter:
    """If an element is forced, only the runs of the `usual` meter show a look ahead at it."""

    def __init__(
        self, subject: Subject, effort: Effort, risk: Fraction, usual: "_Meter | None" = None
    ) -> None:
        self._subject, self._effort, self._risk, self._usual = subject, effort, risk, usual
        self._explored: Tally | Obstacle = Tally()
        self._player, self._inputs = subject.player, subject.player.inputs
        self._online = self._player.setting.instance.arrival.online
        self._witnesses = Witnesses(subject.player)
        self._explorer = Explorer(subject, self._witnesses, effort.max_paths, effort.progress)
        self._state = subject.snapshot()
        self._changed: str | None = None

    def measure(self) -> Measurement:
        try:
            try:
                return self._exactly()
            except InexactError as error:
                self._explored = error.obstacle
                return self._by_sampling(error.obstacle)
        except EndlessError:
            unknown = Estimate(None, Fraction(0), Fraction(1))
            shares = tuple(unknown if p else None for p in self._inputs.x)
            return Measurement(shares, self._violations(), 0, obstacles.ENDLESS)

    def _exactly(self) -> Measurement:
        if self._subject.obstacle:
            with contextlib.suppress(InexactError):
                self._explorer.probe(self._effort.seed, lambda: None)
            raise InexactError(self._subject.obstacle)
        try:
            tally = self._explore()
        except InexactError as error:
            if error.obstacle != UNFAITHFUL:
                raise
            self._explorer.lazy_integers = False  # perhaps the code needs real ints
            tally = self._explore()
        if self._changed:
            self._require_steady(tally)
        self._explored = tally
        ahead, notes = self._lookahead(tally)
        shares, worst = self._shares(tally)
        if obstacle := self._subject.escaped():
            raise InexactError(obstacle)
        gain = None
        if laws := self._player.setting.laws:
            most = sum(extent(law)[1] or 0 for law in laws)
            gain = Estimate.within(
                from_flint(tally.gain), ERROR * most if tally.rounded else Fraction(0)
            )
        return Measurement(
            shares,
            self._violations(tally, ahead),
            tally.paths,
            IRRATIONAL if tally.rounded else None,
            gain,
            {i: case.trace for i, case in worst.items() if case.trace} if worst else self._missed(),
            worst,
            notes=notes,
        )

    def _shares(self, tally: Tally) -> tuple[tuple[Estimate | None, ...], dict[int, WorstCase]]:
        x, worst = self._inputs.x, {}
        q = [ZERO] * len(x)
        if self._inputs.adversarial:
            adaptive = isinstance(self._player.setting.instance.arrival, Adaptive)
            game = OrderGame(self._explorer, tally, adaptive=adaptive)
            for i in (i for i, p in enumerate(x) if p):
                q[i], worst[i] = game.worst_case(i)
        else:
            for kept, mass in tally.kept.items():
                for i in members(kept):
                    q[i] += mass
        error = ERROR if tally.rounded else Fraction(0)
        pairs = zip(q, x, strict=True)
        shares = (Estimate.within(from_flint(mass) / p, error) if p else None for mass, p in pairs)
        return tuple(shares), worst

    def _lookahead(self, tally: Tally) -> tuple[lookahead.Lookahead | None, tuple[str, ...]]:
        """The violation, or else a note on a difference that the tolerance allows."""
        tolerance = self._effort.tolerance
        if not (tally.whole and self._online):
            return None, ()
        if self._usual:
            if isinstance(usual := self._usual._explored, Obstacle):
                raise InexactError(usual)
            tally = Tally(
                by_input=usual.by_input | tally.by_input,
                unfinished=usual.unfinished | tally.unfinished,
                rounded=usual.rounded or tally.rounded,
            )
        if (gap := lookahead.widest_gap(self._player, tally, tolerance)) is None:
            return None, ()
        if (size := from_flint(gap.size)) > tolerance:
            return lookahead.witness(self._explorer, tally, gap), ()
        note = f"later arrivals change a probability by {decimal(size, 1)}, within the tolerance"
        return None, (note,)

    def _explore(self) -> Tally:
        try:
            self._explorer.probe(self._effort.seed, self._look)
        except InexactError as error:
            unexplained = error.obstacle in (UNFAITHFUL, DIVERGED)
            raise InexactError(
                (unexplained and self._subject.escaped()) or error.obstacle
            ) from None
        if obstacle := self._subject.escaped():
            raise InexactError(obstacle)
        tally = self._explorer.explore()
        self._look()
        return tally

    def _look(self) -> str | None:
        """The variable that has changed since the last look, if any."""
        before, self._state = self._state, self._subject.snapshot()
        if before == self._state:
            return None
        pairs = zip(before, self._state, strict=False)
        longer = max(before, self._state, key=len)
        self._changed = next((old[0] for old, new in pairs if old != new), longer[-1][0])
        return self._changed

    def _require_steady(self, tally: Tally) -> None:
        """A cache fills up, and a variable that each run resets ends as it did. Nothing else may
        last: a second exploration, shifted by one run, must find and leave everything the same.
        """
        next(self._explorer.runs())
        again = self._explorer.explore()
        if self._look() or again != tally:
            raise InexactError(DIVERGED)

    def _by_sampling(self, obstacle: Obstacle) -> Measurement:
        player, effort, risk = self._player, self._effort, self._risk / 2
        dice = Dice(effort.seed + (3 << 64))
        affordable = max(SAMPLED_DRAWS // self._explorer.most_draws, FEWEST_SAMPLES)
        runs = effort.samples or min(SAMPLES, affordable)
        self._subject.seed(effort.seed)
        found = sample(player, self._witnesses, dice, runs, risk, effort.progress)
        if stateful := self._keeps_state(obstacle):
            obstacle = obstacles.kept_state(str(self._changed))
        tied = {obstacle, self._subject.escaped()} & _TIED
        independent = not (stateful or tied or self._subject.drew_on_import)
        ahead = None
        if found.whole and independent and self._online:
            tries, usual = min(runs, SAMPLES), (self._usual or self)._player
            ahead = lookahead.find_by_sampling(player, usual, dice, tries, risk, effort.tolerance)
        shares, notes = found.shares, []
        if self._inputs.adversarial:
            shares = tuple(share and Estimate(None, Fraction(0), share.high) for share in shares)
            notes.append(_AVERAGE)
        return Measurement(
            shares,
            self._violations(None, ahead),
            runs,
            obstacle,
            found.gain,
            self._missed(),
            independent=independent,
            notes=tuple(notes),
        )

    def _keeps_state(self, obstacle: Obstacle) -> bool:
        """Whether variables change, in a way that the same run does not put back."""
        self._look()
        if not self._changed or obstacle == DIVERGED:
            return bool(self._changed)
        changes = []
        given = self._player.play(Chance()).given() if self._player.setting.continuous else None
        for seeds in ((1, 2, 3, 0), (0,), (1, 0), (2, 3, 0)):
            for seed in seeds:
                self._player.play(Chance(None, seed), None if seed else given)
            changes.append(self._look())
        return any(changes[1:])

    def _trace(self, moment: Moment) -> Trace:
        return self._inputs.given_order(moment).trace()

    def _missed(self) -> dict[int, Trace]:
        return {i: self._trace(moment) for i, moment in self._witnesses.missed.items()}

    def _violations(
        self, tally: Tally | None = None, ahead: lookahead.Lookahead | None = None
    ) -> list[Violation]:
        """A total needs exact probabilities, and an order that chance decides."""
        totals = {}
        if tally and not tally.rounded and not self._inputs.adversarial:
            totals = {kind: from_flint(mass) for kind, mass in tally.broken.items()}
        found = []
        for kind, fault in self._witnesses.faults.items():
            message = fault.message + self._advice(fault)
            trace = self._trace(fault.moment)
            found.append(Violation(kind, message, fault.element, trace, totals.get(kind)))
        if ahead:
            (kind, message, element, moment, _), other = ahead.fault, Moment(ahead.other).trace()
            found.append(Violation(kind, message, element, self._trace(moment), other=other))
        return found

    def _advice(self, fault: Fault) -> str:
        """What to change, if the run gets past its exception when it is given other types."""
        retyped = self._subject.retyped
        if fault.kind != "exception" or retyped is None:
            return ""
        trace = fault.moment.trace()

        def raised(*, floats: bool = False, arrays: bool = False) -> str | None:
            try:
                run = replace(self._player, start=retyped(floats, arrays)).replay(trace)
            except (LimitError, InternalError):  # what it is given has no such form
                return fault.place
            except InputError:  # the run has come as far as an answer that needs an option
                return None
            return run.faults["exception"].place if "exception" in run.faults else None

        if raised() != fault.place:
            return ""
        if raised(floats=True) != fault.place:
            return _FLOATS
        # Arrays break much code that is written for lists, so another exception shows nothing.
        if raised(arrays=True) is None:
            return _ARRAYS
        return f"{_ARRAYS}, and pass --floats" if raised(floats=True, arrays=True) is None else ""

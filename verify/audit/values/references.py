"""What a prophet algorithm is compared with: the ex-ante bound, E[max], the best online value."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from verify.audit.estimate import Estimate
from verify.audit.setting import Setting, reduce
from verify.audit.values.laws import Continuous
from verify.model.arrivals import Fixed, Random
from verify.model.errors import LimitError
from verify.model.instance import Instance
from verify.paper.prophet.distribution import Distribution
from verify.paper.prophet.problem import Problem
from verify.paper.prophet.reference_values import best_online_value, prophet_value

NAMES = {
    "ex_ante": "the ex-ante bound",
    "expected_max": "E[max]",
    "best_online": "the best online value",
}


def references(
    setting: Setting, max_states: int, sample_maximum: Callable[[], Estimate]
) -> tuple[Mapping[str, Estimate], list[str]]:
    """Those that could be found, by their keys in `NAMES`, and a note on each of the others.

    All three rise with the values, so continuous laws are rounded down and up to enclose them.
    """
    instance, problems = setting.instance, _problems(setting)
    jobs: dict[str, Callable[[Problem], Fraction]] = {"ex_ante": lambda problem: problem.ex_ante}
    notes = []
    if not instance.has_single_independent_elements:
        notes.append("E[max] and the best online value are found for independent elements only")
    else:
        jobs["expected_max"] = lambda problem: prophet_value(problem, max_states)
        if isinstance(instance.arrival, Fixed | Random):
            jobs["best_online"] = lambda problem: best_online_value(problem, max_states)
    found = {}
    for key, job in jobs.items():
        try:
            ends = [job(problem) for problem in problems]
        except LimitError as error:
            if key == "expected_max" and setting.continuous:
                found[key] = sample_maximum()
            else:
                notes.append(f"{NAMES[key]} was not found: {error}")
        else:
            found[key] = Estimate((ends[0] + ends[-1]) / 2, ends[0], ends[-1])
    return found, notes


def _problems(setting: Setting) -> list[Problem]:
    """One, or a lower and an upper one."""
    instance, laws = setting.instance, setting.value_laws
    sides = [law.brackets() if isinstance(law, Continuous) else (law, law) for law in laws]
    lower, upper = ([side[k] for side in sides] for k in (0, 1))
    if not setting.continuous:
        return [_problem(instance, lower)]
    return [_problem(instance, lower), _problem(reduce(instance, upper), upper)]


def _problem(instance: Instance, distributions: Sequence[Distribution]) -> Problem:
    return Problem(instance, tuple(distributions), (), True, ())

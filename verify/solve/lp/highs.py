"""HiGHS, set up for the float stage."""

from typing import Any

import highspy

from verify.solve.progress import Search

_FEW_ROWS = 150  # a larger LP listens for Ctrl-C, which slows each of its iterations


def new_solver(**options: Any) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    common = {"output_flag": False, "small_matrix_value": 1e-12}
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-8}
    for option, value in (common | tolerances | options).items():
        highs.setOptionValue(option, value)
    return highs


def solved(highs: Any, search: Search) -> bool:
    """Solve from the last basis and, failing that, from nothing. Stop when the search does."""

    def listen(event: Any) -> None:
        if search.seconds_left <= 0:
            event.interrupt()

    listening = search.can_stop and highs.getNumRow() > _FEW_ROWS
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt) if listening else ():
        callback.clear()
        callback.subscribe(listen)
    for _ in range(2):
        if search.deadline is not None:  # HiGHS counts the time of all its runs together
            highs.setOptionValue("time_limit", highs.getRunTime() + max(search.seconds_left, 0))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return True
        search.require_time()
        highs.clearSolver()
    return False

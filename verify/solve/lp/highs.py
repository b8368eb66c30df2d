"""HiGHS, set up for the float stage."""

from typing import Any

import highspy


def new_solver(**options: Any) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    common = {"output_flag": False, "small_matrix_value": 1e-12}
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-8}
    for option, value in (common | tolerances | options).items():
        highs.setOptionValue(option, value)
    return highs


def solved(highs: Any) -> bool:
    """Solve from the last basis and, failing that, from nothing."""
    for _ in range(2):
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return True
        highs.clearSolver()
    return False

"""Linear programs and their proofs, written for other solvers and checkers."""

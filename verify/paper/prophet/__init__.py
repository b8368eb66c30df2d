"""The paper's prophet algorithms, with a check of every step of their proofs."""

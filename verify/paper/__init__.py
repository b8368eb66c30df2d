"""The paper, executable: its algorithms, its lemmas and its tightness proofs."""

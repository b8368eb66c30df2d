"""Graphs of states, and the best algorithm for given values."""

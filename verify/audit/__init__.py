"""Exact evaluation of someone else's code."""

"""Suites of exact answers, and the comparison of another solver with them."""

"""Instances, constraints, certificates and the numbers in them."""

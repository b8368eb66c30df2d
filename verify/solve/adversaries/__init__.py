"""The best schemes against an adversary who chooses the order."""

"""The solver. Nothing here is trusted: every result goes through the checker."""

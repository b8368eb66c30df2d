"""The search for the x and the order that make a constraint hardest."""

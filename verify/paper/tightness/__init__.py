"""Why the paper's two constants cannot be improved."""

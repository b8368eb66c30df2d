"""The user's code: loading it, and running it once."""

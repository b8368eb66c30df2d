"""Checked results for people: explanations, plots and notebook displays."""

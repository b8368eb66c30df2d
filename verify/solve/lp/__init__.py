"""The maximin LP over the columns of an oracle."""

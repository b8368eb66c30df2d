"""Going through the runs of audited code: all of them, or a sample."""

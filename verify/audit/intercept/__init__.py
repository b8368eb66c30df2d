"""Stand-ins for the sources of randomness that audited code uses."""

"""Sweeps over all small instances, and over all arrival orders of one instance."""

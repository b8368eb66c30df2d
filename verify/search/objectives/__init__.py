"""The best algorithm's value in floats, with its gradients, for many candidates at once."""

"""The values of a prophet audit: their laws, and what an algorithm is compared with."""

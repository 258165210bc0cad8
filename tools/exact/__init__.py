"""Slow, accurate values of the statistics, from code that shares nothing with the library."""

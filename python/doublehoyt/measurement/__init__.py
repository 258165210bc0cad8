"""Recordings of a channel: reading them, and fitting models to them."""

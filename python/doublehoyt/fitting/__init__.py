"""Fits of fading models to measured traces and to published curves."""

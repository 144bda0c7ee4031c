"""Corrections of raw sweeps, and several radars as one. It works on arrays."""

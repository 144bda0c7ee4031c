"""Formats of sweeps: rays and gates about one site."""

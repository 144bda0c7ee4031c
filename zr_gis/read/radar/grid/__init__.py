"""Formats of grids: composites, analyses and satellite estimates."""

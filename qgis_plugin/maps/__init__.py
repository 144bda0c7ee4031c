"""Layers, styles, map tools and the print layout."""

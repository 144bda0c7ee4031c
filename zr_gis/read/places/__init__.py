"""Where things are: basins, background lines and ground heights."""

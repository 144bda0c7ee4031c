"""What the computer asks of the engine: paths, cores, sizes, and long arrays in parts."""

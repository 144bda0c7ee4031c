"""Sizes far above real use. Past them a run is refused at once, not after filling the memory."""

MAX_POLAR_MESHES = 2_000_000
MAX_GRID_CELLS = 200_000_000  # one field as stored; JMA's 250 m composite has 138 million
MAX_MESH_CELLS = 10_000_000  # after cutting to the basins and gauges
MAX_GEOPACKAGE_CELLS = 2_000_000  # each is a polygon
MAX_UNPACKED_BYTES = 200 * 2**30  # one archive
MAX_PERIOD_YEARS = 100
MAX_SERIES_VALUES = 500_000_000  # hours times gauges, or hours times basins

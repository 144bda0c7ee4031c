"""Sizes far above real use. Past them a run is refused at once, not after filling the memory."""

MAX_MESH_CELLS = 3_000_000  # a grid counts after it is cut to the basins and gauges
MAX_GRID_CELLS = 200_000_000  # one field as stored; JMA's 250 m composite has 138 million
MAX_SWEEP_BINS = 20_000_000
MAX_UNPACKED_BYTES = 50 * 2**30  # one tar or zip
MAX_INFLATED_BYTES = 2 * 2**30  # one gzipped file, whose size is known only once unpacked
MAX_TABLE_BYTES = 4 * 2**30
MAX_PERIOD_YEARS = 100
MAX_GAUGE_HOURS = 60_000_000
MAX_SERIES_VALUES = 500_000_000  # hours times basins, or scans times meshes in a table

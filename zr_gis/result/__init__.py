"""The analysis, and result.gpkg written and read."""

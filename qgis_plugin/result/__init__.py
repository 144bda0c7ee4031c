"""Reading result.gpkg."""

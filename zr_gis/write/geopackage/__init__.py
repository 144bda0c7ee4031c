"""GeoPackages: the result, the bare mesh and the gauge join. docs/result-format.md has the format."""

"""GeoPackages: the result (docs/result-format.md), the bare mesh and the gauge join."""

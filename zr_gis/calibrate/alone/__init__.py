"""Rain from gauges alone."""

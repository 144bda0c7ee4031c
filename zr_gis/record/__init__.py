"""A record as a row of spans: planning them, and joining what each gave."""

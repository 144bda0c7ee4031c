"""Hours, time zones, events, and scans on their way to hours."""

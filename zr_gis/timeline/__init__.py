"""The time axis, time zones, events, and scans on their way to hours."""

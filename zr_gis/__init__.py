"""Calibrated rainfall from weather radar and rain gauges."""

"""Gauges beside the radar: which mesh each is in, and what both saw each hour."""

"""Readers: files as people have them, to the records that the later stages use."""

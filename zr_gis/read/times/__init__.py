"""Times as files, their names and people write them."""

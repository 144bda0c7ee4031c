"""Writers: an analysis to files."""

"""What the data files and the reports share: a result in words, documents, sheets and CSV."""

"""The report. Its content is put together once, as a document that each form renders."""

"""Tables as people save them: text in any encoding, workbooks and point layers."""

from .load import could_be_table, load_tables
from .table import Table

__all__ = ["Table", "could_be_table", "load_tables"]

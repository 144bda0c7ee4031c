"""Tables as people save them: text in any encoding, workbooks and point layers."""

from .load import load_tables
from .table import Table

__all__ = ["Table", "load_tables"]

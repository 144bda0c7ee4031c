"""DataFrames given in place of files."""

import hashlib
import sys
import warnings
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..machine.paths import folder_beside, new_layers, reachable


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return pandas is not None and isinstance(value, pandas.DataFrame)


class Frame:
    """A copy, since a Study does not change."""

    def __init__(self, table: Any) -> None:
        self._table = table.copy()

    def __repr__(self) -> str:
        return f"<{type(self._table).__name__} of {len(self._table)} rows>"

    def saved(self, folder: Path, name: str) -> Path:
        """As a file, so that it is read as any other and the study can be run again.

        It is named for its content, and so never replaces what an earlier result was made from.
        """
        table = self._table
        if any(table.index.names) or table.index.dtype.kind == "M":
            table = table.rename_axis([level or "time" for level in table.index.names])
            table = table.reset_index(allow_duplicates=True)
        if table.empty:
            raise InputError("The table given as {name} is empty.", name=name)
        is_layer = getattr(table, "active_geometry_name", None) is not None
        text = (table.to_wkb(hex=True) if is_layer else table).to_csv(index=False).encode()
        digest = hashlib.sha256(text + str(is_layer and table.crs).encode()).hexdigest()[:8]
        path = folder / f"{name}-{digest}.{'gpkg' if is_layer else 'csv'}"
        with folder_beside(path) as drafts:
            if is_layer:
                # As text, times keep their zones in every GDAL.
                times = table.select_dtypes(["datetime", "datetimetz"])
                table = table.assign(**{column: times[column].astype(str) for column in times})
                # A lack of CRS is told when the file is read.
                with new_layers(drafts / path.name) as draft, warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "'crs' was not provided")
                    table.to_file(draft, layer=name, index=False, FID="zr_gis_fid", VERSION="1.2")
            else:
                (drafts / path.name).write_bytes(text)
            if not reachable(path).exists():
                (drafts / path.name).replace(reachable(path))
        return path

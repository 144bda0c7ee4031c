"""The public functions. Each imports what it needs, so that `import zr_gis` stays quick."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .machine.cores import one_blas_thread
from .machine.paths import reachable
from .messages.notices import Notices
from .study import EXPORT_SETTINGS, Study, check_setting_names

if TYPE_CHECKING:
    import geopandas
    import numpy as np
    import pandas as pd
    import xarray

    from .calibrate.gauge_rain import GaugeRain
    from .messages.progress import Stages

PathLike = str | os.PathLike[str]
_TIME_COLUMNS = {"time_end", "start", "end"}


@dataclass(frozen=True)
class Result:
    """The files of a run or an export, and its warnings. Tables are read from result.gpkg."""

    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    _gpkg: Path | None

    def table(self, name: str) -> "pd.DataFrame":
        """A table of result.gpkg, such as 'basin_rain', less its geometry. Times are UTC."""
        import pandas as pd

        from .result.read import opened_result, read_result

        with opened_result(self._stored()) as database:
            known = [table for (table,) in database.execute("SELECT table_name FROM gpkg_contents")]
            if name not in known:
                raise _no_table(name, known)
            if name == "gauge_rain" and "gauge_series" in known:  # a long record's are packed
                return _gauge_rain(read_result(self._stored()).gauges)
            types = {
                column[1]: column[2] for column in database.execute(f'PRAGMA table_info("{name}")')
            }
            real = {column: float for column, kind in types.items() if kind == "REAL"}
            frame = pd.read_sql_query(f'SELECT * FROM "{name}" ORDER BY fid', database, dtype=real)  # nosec B608
        for column in _TIME_COLUMNS & set(frame):
            frame[column] = pd.to_datetime(frame[column], utc=True)
        return frame.drop(columns=["fid", "geom"], errors="ignore")

    def layer(self, name: str) -> "geopandas.GeoDataFrame":
        """'meshes', 'gauges', 'basins', 'thiessen_polygons' or 'isohyets', in the result's CRS."""
        import geopandas

        from .result.read import stored_geometries

        shapes, crs = stored_geometries(self._stored(), name)
        return geopandas.GeoDataFrame(self.table(name), geometry=shapes, crs=crs)

    def to_xarray(self) -> "xarray.Dataset":
        """The hourly rain, all in memory, by the hour's end in UTC and by mesh or grid cell."""
        from .exports.dataset import hourly_dataset
        from .result.read import read_result

        return hourly_dataset(read_result(self._stored()))

    def rain_mm(self, time_end: str) -> "np.ndarray":
        """One hour's rain, in order of mesh_id. A time without a zone is in the study's."""
        from .read.times.dates import parse_setting_time
        from .result.maps import unpack
        from .result.read import opened_result, read_result
        from .result.rows import stored_times

        with opened_result(self._stored()) as database:
            (study,) = database.execute("SELECT value FROM zr_gis WHERE key = 'study'").fetchone()
            end = parse_setting_time(str(time_end), json.loads(study)["tz"], "time_end")
            query = "SELECT data FROM fields WHERE kind = 'rain' AND time_end IN (?, ?)"
            if found := database.execute(query, stored_times(end)).fetchone():
                return unpack(found[0]).copy()
        analysis = read_result(self._stored())  # a long record makes most maps on demand
        if end not in (timeline := analysis.timeline).ends:
            raise InputError("No hour of the result ends at {time_end}.", time_end=time_end)
        return next(
            analysis.fields.by_step("rain", timeline.within(end - timeline.step, end))
        ).copy()

    def _stored(self) -> Path:
        if self._gpkg is None:
            raise InputError("Add 'gpkg' to the outputs to read tables.")
        return self._gpkg


class _DesignResult(Result):
    def table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        tables = {file.stem: file for file in self.files if file.suffix == ".csv"}
        if name not in tables:
            raise _no_table(name, tables)
        # A basin named NA or 001 stays that.
        return pd.read_csv(
            reachable(tables[name]), dtype={"basin": str}, keep_default_na=False, na_values=""
        )

    def _stored(self) -> Path:
        raise InputError("Design rainfall has tables, but no layers or hourly fields.")


def _gauge_rain(rain: "GaugeRain") -> "pd.DataFrame":
    import pandas as pd

    from .result.write import gauge_series

    ends = pd.to_datetime(rain.gauges.timeline.ends, utc=True)
    rows = pd.MultiIndex.from_product([rain.gauges.ids, ends], names=["gauge_id", "time_end"])
    frame = pd.DataFrame({name: one.T.ravel() for name, one in gauge_series(rain).items()}, rows)
    return frame.dropna(how="all", subset=["gauge_mm", "estimate_mm"]).astype(float).reset_index()


def _no_table(name: str, known: Iterable[str]) -> InputError:
    return InputError(
        "There is no table '{name}'. There are: {known}.", name=name, known=", ".join(known)
    )


@one_blas_thread()
def run(
    study: Study,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Result:
    """Run a study. `progress` gets the stage and the fraction done; raising from it cancels."""
    from .pipeline.run import run_study
    from .pipeline.workspace import disk_faults

    with disk_faults(study.out):
        study = study.with_frames_saved()
    notices = _logged(study.language)
    _, files = run_study(study, notices, _stages(progress, study.language), workers, scheduler)
    return _result(files, notices, study.language)


@one_blas_thread()
def export(result: PathLike, out: PathLike, **settings: Any) -> Result:
    """Outputs from a result.gpkg alone. `settings` are those of `zr-gis export`."""
    from .pipeline.export import export_result

    check_setting_names(settings, "export", EXPORT_SETTINGS)
    lang = Study(radar=(), out=Path(out), lang=settings.get("lang")).language
    notices = _logged(lang)
    _, files = export_result(Path(result), Path(out), settings, notices, _stages(None, lang))
    return _result(files, notices, lang)


@one_blas_thread()
def design_rainfall(
    input: PathLike | Iterable[PathLike] = (), *, out: PathLike, **settings: Any
) -> Result:
    """As `zr-gis design`, whose flags are the `settings`. The tables are its CSV files."""
    from .pipeline.design import run_design
    from .study.design import DESIGN_SETTINGS, DesignStudy

    check_setting_names(settings, "design_rainfall", DESIGN_SETTINGS)
    study = DesignStudy(**{"input": input, "out": out, **settings})
    notices = _logged(study.language)
    _, files = run_design(study, notices, _stages(None, study.language))
    return _DesignResult(files, _result(files, notices, study.language).warnings, None)


def open_result(path: PathLike) -> Result:
    """A result.gpkg, or the folder that holds one."""
    from .messages.catalogue import default_language
    from .result.read import opened_result, stored_notices

    gpkg = Path(path, "result.gpkg") if reachable(Path(path)).is_dir() else Path(path)
    with opened_result(gpkg) as database:
        warnings = [one.text for one in stored_notices(database) if one.level == "warning"]
    return Result((gpkg,), tuple(text.get(default_language()) for text in warnings), gpkg)


def load_study(path: PathLike, **changes: Any) -> Study:
    """The study in a study.toml, with some settings changed."""
    from .study.file import read_settings

    return Study.of(read_settings(Path(path)) | changes)


def _logged(lang: str) -> Notices:
    import logging

    levels = {"info": logging.INFO, "warning": logging.WARNING}
    return Notices(
        lambda notice: logging.getLogger("zr_gis").log(
            levels[notice.level], "%s", notice.text.get(lang)
        )
    )


def _stages(progress: Callable[[str, float], None] | None, lang: str) -> "Stages":
    from .messages.progress import Stages

    return Stages(
        (lambda step: progress(step.stage.get(lang), step.fraction)) if progress else None
    )


def _result(files: tuple[Path, ...], notices: Notices, lang: str) -> Result:
    warnings = tuple(notice.text.get(lang) for notice in notices if notice.level == "warning")
    return Result(files, warnings, next((file for file in files if file.suffix == ".gpkg"), None))

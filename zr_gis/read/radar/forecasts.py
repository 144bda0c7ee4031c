"""Forecasts are never summed as rain that fell."""

import numpy as np

from ...errors import InputError
from ..context import Context
from ..files import File
from .base import RadarFile


def observed_frames(files: list[RadarFile], context: Context) -> np.ndarray:
    """For the frames of all files in turn, whether each is to be used."""
    forecast = np.concatenate(
        [np.broadcast_to(file.stamps.forecast, file.stamps.times.shape) for file in files]
    )
    if not forecast.all():
        if forecast.any():
            tell_forecasts_dropped(context)
        return ~forecast
    if any(file.stamps.forecast_is_certain for file in files):
        raise all_forecast(files[0].file)
    context.notices.warn(
        "Every radar time lies after the file's forecast reference time, so this may be a "
        "forecast or a model's rain. Check that it was observed."
    )
    return forecast


def tell_forecasts_dropped(context: Context) -> None:
    context.notices.warn("The radar files hold forecasts too. Only what was observed is used.")


def all_forecast(file: File) -> InputError:
    return file.error(
        "is a forecast, not an observation. Use an analysis, such as 解析雨量 (ANAL), or the "
        "radar composite."
    )

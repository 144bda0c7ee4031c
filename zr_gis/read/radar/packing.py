"""From stored numbers to values: gain and offset, and the codes for no echo and no data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..context import Context
from ..files import File
from ..files.netcdf import text_of

NO_ECHO = -np.inf

_GAIN = "scalefactor|scalingfactor|scale|gain|slope|factor|multiplier|datascale|datagain"
_OFFSET = "addoffset|offset|intercept|dataoffset"
_MISSING = "fillvalue|(code)?missing(value|data)?|nodata(value)?|novalue"
_DRY = "undetect(ed)?(value)?|noecho(value)?|norain(value)?"
_ABOUT_PACKING = "gain|offset|scal(e|ing)|slope|formula|divisor|divide"
_ABOUT_OTHER_THINGS = "#|antenna|receiver|time|utc|meridian|origin|^[xyz]|pixel|map|grid|calib.*db"


@dataclass(frozen=True)
class Packing:
    """A masked bin is one whose code could mean either no echo or no data."""

    gain: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()
    dry: tuple[float, ...] = ()
    valid: tuple[float, float] = (-np.inf, np.inf)
    nan_is_dry: bool = False
    unsigned: bool = False  # classic NetCDF stores such numbers as signed

    def decode(self, stored: np.ndarray) -> np.ndarray:
        """NaN for no data, and NO_ECHO.

        >>> Packing(0.5, -32, missing=(255,), dry=(0,)).decode(np.array([124, 0, 255])).tolist()
        [30.0, -inf, nan]
        """
        raw = stored
        if self.unsigned and stored.dtype.kind == "i":
            raw = stored.view(stored.dtype.str.replace("i", "u"))
        with np.errstate(over="ignore", invalid="ignore"):
            packed = (self.gain, self.offset) != (1, 0)
            values = (raw * np.float64(self.gain) + self.offset if packed else raw).astype(
                np.float32
            )
        if self.valid != Packing.valid:
            values[(raw < self.valid[0]) | (raw > self.valid[1])] = np.nan
        if self.nan_is_dry and stored.dtype.kind == "f":
            values[np.isnan(stored)] = NO_ECHO
        for codes, meaning in ((self.missing, np.nan), (self.dry, NO_ECHO)):
            for code in codes:
                with np.errstate(over="ignore"):
                    values[
                        stored == code if raw is stored else (stored == code) | (raw == code)
                    ] = meaning
        return values


def packing_of(attributes: Mapping[str, Any], dtype: Any, file: File, context: Context) -> Packing:
    """What a variable's attributes, or a raster's tags, say of its packing."""
    keyed = [(re.sub(r"[^a-z#]", "", key.lower()), key, value) for key, value in attributes.items()]
    understood = set()

    def numbers(pattern: str) -> tuple[float, ...]:
        found: list[float] = []
        for plain, key, value in keyed:
            if re.fullmatch(pattern, plain):
                understood.add(key)
                try:
                    found += _numbers(value)
                except ValueError:
                    if not (context.settings.scale and pattern in (_GAIN, _OFFSET)):
                        raise _not_understood(key, value, file) from None
        return tuple(found)

    gains, offsets = ({*numbers(_GAIN)} - {1}, {*numbers(_OFFSET)} - {0})
    for stated, name in ((gains, "gain"), (offsets, "offset")):
        agreed = np.isfinite(list(stated)).all() and np.allclose([*stated], [*stated][:1])
        if not context.settings.scale and (not agreed or 0 in stated):
            raise _not_understood(name, sorted(stated), file)
    missing, dry = numbers(_MISSING), numbers(_DRY)
    for plain, key, value in keyed:
        about = re.search(_ABOUT_PACKING, plain) and not re.search(_ABOUT_OTHER_THINGS, plain)
        doubtful = about and key not in understood and not gains and np.dtype(dtype).kind in "iu"
        transformed = plain == "transform" and text_of(value).lower() in ("db", "log", "boxcox")
        if (doubtful or transformed) and not context.settings.scale:
            raise _not_understood(key, value, file)
    return Packing(min(gains, default=1.0), min(offsets, default=0.0), missing, dry)


def packing_of_variable(variable: Any, file: File, context: Context) -> Packing:
    """As `packing_of`, with what else CF says of a NetCDF variable."""
    import netCDF4

    stated, dtype = variable.__dict__, np.dtype(variable.dtype)
    packing = packing_of(stated, dtype, file, context)
    unsigned = str(stated.get("_Unsigned", "")).lower() == "true" and dtype.kind == "i"
    missing, dry = list(packing.missing), list(packing.dry)
    if "_FillValue" not in stated and dtype.itemsize > 1:
        missing.append(cast(float, netCDF4.default_fillvals[dtype.str[1:]]))

    def as_stored(value: Any) -> float:
        """Flags and limits belong in the stored type, but some writers give them unpacked."""
        if np.asarray(value).dtype.kind == "f" and dtype.kind != "f" and np.isfinite(value):
            return round((float(value) - packing.offset) / packing.gain)
        return float(value) + (2 ** (8 * dtype.itemsize) if unsigned and value < 0 else 0)

    meanings = next((str(stated[key]) for key in stated if key.startswith("flag_meanings")), "")
    words = meanings.lower().split(";") if ";" in meanings else meanings.lower().split()
    for value, word in zip(np.ravel(stated.get("flag_values", [])), words, strict=False):
        if re.search("undetect|no_?(echo|rain|precip)|below|^value<noise", word):
            dry.append(as_stored(value))
        elif re.search("missing|no_?data|outside|out_of|coverage|clutter|fold|invalid", word):
            missing.append(as_stored(value))
    low, high = np.ravel(stated.get("valid_range", (-np.inf, np.inf)))
    limits = (
        np.ravel(stated.get(f"valid_{end}", at))[0] for end, at in (("min", low), ("max", high))
    )
    low, high = sorted(as_stored(at) if not isinstance(at, str) else float(at) for at in limits)
    return replace(
        packing, missing=tuple(missing), dry=tuple(dry), valid=(low, high), unsigned=unsigned
    )


def with_masked_bins(packing: Packing, context: Context, *, of_sweeps: bool = True) -> Packing:
    """Settle the codes that could mean either no echo or no data, and say how."""
    chosen, notices = context.settings.masked, context.notices
    shared = [code for code in packing.dry if np.isin(code, packing.missing) or np.isnan(code)]
    if packing.dry and not shared:
        tell_masked_is_idle(context)
        return packing
    if chosen == "dry":
        notices.info("Masked radar bins are taken as no echo (--masked dry).")
    elif shared and not chosen:
        notices.warn(
            "The radar files have one code for both 'no echo' and 'no data'. It is taken as no "
            "echo, so a place that the radar did not see reads as dry. --masked missing makes it "
            "missing."
        )
    elif shared or of_sweeps:
        notices.warn(
            "The radar files have no mark for 'no echo' alone, so masked bins are taken as "
            "missing. If this radar masks dry bins, rain is overstated: give --masked dry."
        )
    if chosen == "dry" or (shared and not chosen):
        nan_is_dry = not shared or bool(np.isnan(shared).any())
        return replace(packing, dry=packing.dry or packing.missing, nan_is_dry=nan_is_dry)
    return replace(packing, dry=tuple(code for code in packing.dry if code not in shared))


def tell_masked_is_idle(context: Context) -> None:
    if context.settings.masked:
        context.notices.info(
            "These radar files tell 'no echo' from 'no data' themselves, and their word is taken "
            "over the setting for masked bins."
        )


def _numbers(value: Any) -> list[float]:
    if np.asarray(value).dtype.kind in "iuf":
        # By way of its shortest text, a float32 gain of 0.1 is not 0.10000000149.
        return [float(str(number)) for number in np.ravel(value)]
    text = text_of(value).strip("{}[]")
    return [] if text.lower() in ("", "none") else [float(part) for part in text.split(",")]


def _not_understood(key: str, value: object, file: File) -> Exception:
    return file.error(
        "its metadata on packing is not understood ({key} = {value}). Give --scale GAIN,OFFSET, "
        "such that a value is GAIN x the stored number + OFFSET.",
        key=key,
        value=value,
    )

"""What a grid's numbers need: the file's word or the user's flag, or else a refusal."""

import re
from dataclasses import replace

import numpy as np
import pyproj

from ....messages.text import Message, Text, as_text, sentences
from ...context import Context
from ...files import File
from ...places.crs import parse_crs
from ...times.name_times import span_in
from ...units import MM, RainUnit, rain_unit
from ..base import Stamps
from ..packing import Packing, with_masked_bins


class Evidence:
    """Gathers all that a file leaves unsaid, so that `settle` can ask for it at once."""

    def __init__(self, file: File, context: Context) -> None:
        self._file, self._settings, self._context = file, context.settings, context
        self._lacks: list[Text] = []
        self._may_be_amount = False

    def lack(self, message: Message, /, **values: object) -> None:
        self._lacks.append(as_text(message, **values))

    def unit(self, written: str | None, by_format: RainUnit | None = None) -> RainUnit:
        stored, chosen = rain_unit(written) or by_format, rain_unit(self._settings.units)
        if chosen and stored and replace(stored, span_s=None) != chosen:
            own = written or {"amount": "mm", "rate": "mm/h"}.get(stored.quantity, "dBZ")
            self._context.notices.warn(
                "--units {units} replaces the radar files' own units, {own}.",
                units=self._settings.units,
                own=own,
            )
            stored = None
        if not (unit := stored or chosen):
            fault = (
                Text("has the unknown units '{written}'.", written=written)
                if written
                else Text("has no units.")
            )
            self.lack(
                "{fault} Give --units dBZ, mm/h or mm, and for any other unit --scale with its "
                "factor to that one.",
                fault=fault,
            )
        self._may_be_amount = (unit or MM).quantity == "amount"
        return unit or MM

    def crs(self, stored: pyproj.CRS | None, written: str = "") -> pyproj.CRS:
        """`written` is what the file says, where that could not be understood."""
        if self._settings.crs:
            chosen = parse_crs(self._settings.crs, "--crs")
            if stored is not None and stored != chosen:
                self._context.notices.warn(
                    "--crs replaces the radar files' own CRS, {stored}.", stored=stored.name
                )
            return chosen
        if stored is None:
            fault = (
                Text("has a CRS that is not understood ({written}).", written=written)
                if written
                else Text("names no CRS.")
            )
            self.lack("{fault} Give it with --crs, e.g. EPSG:6674.", fault=fault)
        return stored or pyproj.CRS(4326)

    def degrees(self) -> pyproj.CRS:
        """The CRS of plain longitudes and latitudes."""
        if not self._settings.crs:
            self._context.notices.info(
                "The radar grid names no datum; its degrees are taken as WGS 84, which today's "
                "Japanese datum equals. For the Tokyo datum give --crs EPSG:4301."
            )
        return parse_crs(self._settings.crs or "4326", "--crs")

    def packing(self, stored: Packing, unit: RainUnit) -> Packing:
        if scale := self._settings.scale:
            if (stored.gain, stored.offset) not in ((1, 0), scale):
                self._context.notices.warn(
                    "--scale replaces the radar files' own gain and offset, {gain:g} and "
                    "{offset:g}.",
                    gain=stored.gain,
                    offset=stored.offset,
                )
            stored = replace(stored, gain=scale[0], offset=scale[1])
        if (stored.gain, stored.offset) != (1, 0):
            formula = f"x {stored.gain:g} {stored.offset:+g}".removesuffix(" +0")
            self._context.notices.info(
                "Radar values are the stored numbers {formula}.", formula=formula
            )
        return with_masked_bins(dry_code_shared(stored, unit), self._context, of_sweeps=False)

    def settle(self, stamps: Stamps | None, optional: Text | None = None) -> None:
        """Refuse the file if anything is lacking; `optional` is then worth saying too."""
        if not self._lacks:
            return
        asks = [*self._lacks, *filter(None, [optional])]
        timed = stamps is not None and (stamps.span_s or stamps.since is not None)
        if self._may_be_amount and not timed and not (self._settings.step and self._settings.stamp):
            asks.append(
                Text(
                    "does not say what time an amount in mm covers. Give its length with --step, "
                    "and with --stamp whether it starts or ends at its time."
                )
            )
        more = (Text("It also {ask}", ask=ask) for ask in asks[1:])
        raise self._file.error(sentences(asks[0], *more))


def dry_code_shared(packing: Packing, unit: RainUnit) -> Packing:
    """A code for no data that is also the number for no rain cannot be taken at its word."""
    if packing.dry:
        return packing
    is_dbz = unit.quantity == "reflectivity" and not unit.linear
    shared = tuple(
        code
        for code in packing.missing
        if (
            code == 0 and packing.offset <= 0
            if is_dbz
            else code * packing.gain + packing.offset == 0
        )
    )
    return replace(packing, dry=shared)


def with_span(stamps: Stamps, unit: RainUnit, words: str, context: Context) -> Stamps:
    """For amounts with no period of their own: the length in their unit, or in their `words`."""
    if unit.quantity != "amount" or stamps.span_s or stamps.since is not None:
        return stamps
    if unit.span_s or context.settings.step or not (span_s := span_in(words)):
        return replace(stamps, span_s=unit.span_s)
    context.notices.info(
        "Each radar amount is taken to cover {minutes:g} minutes, as its name says (--step).",
        minutes=span_s / 60,
    )
    return replace(stamps, span_s=span_s)


def crs_of_text(text: str) -> pyproj.CRS | None:
    """As pyproj reads it, and also KNMI's way of giving the earth's axes in km."""
    if (axis := re.search(r"\+(a|R)=([\d.]+)", text)) and 6300 < float(axis[2]) < 6400:
        text = re.sub(
            r"\+(a|b|R|x_0|y_0)=(-?[\d.]+)", lambda m: f"+{m[1]}={1000 * float(m[2])}", text
        )
        text = re.sub(r"\+units=\w+", "", text) + " +units=km"
    try:
        crs = pyproj.CRS.from_user_input(re.sub(r"^\+init=(\w+:\d+)$", r"\1", text.strip()))
    except pyproj.exceptions.CRSError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def one_time(time: np.datetime64) -> np.ndarray:
    return np.array([time], "datetime64[s]")

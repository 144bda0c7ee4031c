"""Which of a file's fields is the rain."""

import re
from dataclasses import dataclass

from ....messages.text import some_of
from ...context import Context
from ...files import File
from ...units import rain_unit
from ..base import not_rain

_STANDARD = (
    r"(lwe_)?(thickness_of_)?(precipitation|rainfall)_(amount|rate|flux)"
    r"|(radar_)?equivalent_reflectivity_factor(_[hv])?|radar_estimated_(rain|precipitation)_rate"
)
_RAIN = (
    r"(?<![a-z])rain|rainfall|precip|prcp|qpe|reflectiv|niederschlag|雨|降水|hsr"
    r"|\b(pr|tp|rr|apcp|prate|pcp|acrr|dbz\w?)\b"
)
_OTHER = (
    r"error|uncertain|deviation|varian|spread|quality|flag|probab|percent|quantile|fraction|weight"
    r"|snow|\b(hail|ice|graupel|frozen|solid|melt|sf|swe|tcwv?|pwat|pwv|iwv|vil|lwp|mesh|[ap]?et|etp)\b"
    r"|vapou?r|precipitable|column|evap|runoff|soil|\b(wind|velocity|height|altitude|elevation)\b"
    r"|\b(terrain|orography|distance|count|type|class|mask|index|err|std|stdev|stddev|sd|sigma)\b"
    r"|\b(rmse|qi|qind|qual|qc|diff|bias|ratio|factor|max|maximum|min|minimum|upper|lower|lwc)\b"
    r"|convective|stratiform|large scale|anomal|climatolog|difference|differential|increment"
    r"|誤差|品質|雪|可降水|確率|偏差|標高"
)
# Phrases that hold one of those words and still describe the rain itself.
_HARMLESS = (
    r"(quality|qc) ?(control\w*|check\w*|assured|weighted|d\b)|(reflectivity|z) factor|\d+ ?min\b"
    r"|(bias|error|height|wind|terrain) (correct|adjust)\w*|\bafter (qc|\w+ correction)"
    r"|(convective|large scale|stratiform) (and|plus) (convective|large scale|stratiform)"
    r"|(and|or|plus|including|incl) (snow|frozen|solid)\w*|max\w* (composite )?(reflectivity|dbz)"
    r"|\b(at|on|from) (\w+ ){0,3}(altitude|height|elevation)"
    r"|(lowest|low|constant) (altitude|elevation) (?=reflectiv|dbz|rain|precip|ppi)"
)


@dataclass(frozen=True)
class Field:
    name: str
    units: str | None = None
    standard_name: str = ""
    long_name: str = ""
    ancillary: bool = False  # another field names it as its error or flag

    @property
    def words(self) -> str:
        return f"{self.name} {self.long_name}"

    @property
    def is_other(self) -> bool:
        """Whether the file says that it is something other than rain."""
        if self.long_name.startswith("Climate Hazards"):  # CHIRPS calls all its rain convective
            return False
        standard = re.fullmatch(_STANDARD, self.standard_name)
        made_up = _speaks_of_rain(self.standard_name) and not names_another(self.standard_name)
        if self.ancillary or (
            self.standard_name not in ("", "unknown") and not (standard or made_up)
        ):
            return True
        return names_another(self.name if standard else self.words)

    @property
    def rank(self) -> int:
        """How surely it is rain; 0 if not at all."""
        unit = rain_unit(self.units)
        if self.is_other:
            return 0
        if re.fullmatch(_STANDARD, self.standard_name):
            return 5
        if _speaks_of_rain(f"{self.words} {self.standard_name}"):
            return 4 if unit else 3
        if not unit:
            return int((self.units or "").lower() in ("", "unit", "unknown", "none", "-"))
        # Metres and metres a second measure too much else to prove anything.
        return 2 * (unit.factor in (1, 0.1, 0.01, 3600) or "mm" in str(self.units).lower())


def names_another(words: str) -> bool:
    """Whether a name or description is that of an error, a quality, snow, vapour or the like.

    >>> names_another("randomError"), names_another("Bias corrected 10 min rain")
    (True, False)
    """
    return bool(re.search(_OTHER, re.sub(_HARMLESS, "", _spaced(words))))


def rain_field(fields: list[Field], file: File, context: Context, least_rank: int = 1) -> Field:
    """The field named by `--variable`, or else the one that is more surely rain than any other."""
    listed = some_of(
        [field.name + (f" ({field.units})" if field.units else "") for field in fields], 20
    )
    if wanted := context.settings.variable:
        if not (named := [field for field in fields if field.name == wanted]):
            raise not_rain(
                file,
                "has no field '{wanted}'. Give --variable one of: {listed}.",
                wanted=wanted,
                listed=listed,
            )
        if named[0].is_other:
            context.notices.warn(
                "--variable {wanted} is used as rain, but the file describes it as something else.",
                wanted=wanted,
            )
        return named[0]
    best = max(field.rank for field in fields)
    if best < least_rank:
        raise not_rain(
            file,
            "holds no rain or reflectivity, only: {listed}. If one of them is rain, name it with "
            "--variable.",
            listed=listed,
        )
    if len(rivals := [field for field in fields if field.rank == best]) > 1:
        names = some_of([field.name for field in rivals], 20)
        raise file.error(
            "has several fields that could be the rain. Choose one with --variable: {names}.",
            names=names,
        )
    return rivals[0]


def _spaced(words: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", words)).lower()


def _speaks_of_rain(words: str) -> bool:
    return bool(re.search(_RAIN, _spaced(words)))

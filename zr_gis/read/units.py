"""Units as CF, UDUNITS, GRIB and people write them. Pint does the arithmetic."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

_WATER_KG_M3 = 1000.0
# The usual spellings, which spare a run the half second that Pint takes to load.
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600}
_SECONDS |= {"hour": 3600, "d": 86400, "day": 86400}
_METRES = {"m": 1, "meter": 1, "metre": 1, "km": 1000}
_ALIASES = {"hrs": "hr", "mins": "min", "secs": "s", "msec": "ms", "usec": "us", "inches": "inch"}
_ALIASES |= {"us_survey_foot": "survey_foot", "us_survey_feet": "survey_foot"}
_ALIASES |= {"ftus": "survey_foot", "us_ft": "survey_foot", "international_feet": "foot"}
_IN_TITLES = r"(0\.0*1|1/10+)?\s*(mm|cm|milli|in\b|inch|kg|l/|dbz|ミリ)"
_TERM = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?)|(?P<name>[a-zμ_]+)|(?P<close>\)))"
    r"(?:(?:\^|\*\*|(?<![\d.])|(?=-))(?P<power>[+-]?\d))?|\s*(?P<mark>[(/*.·])"
)


@dataclass(frozen=True)
class RainUnit:
    """`factor` leads to mm, to mm/h, or for reflectivity to dBZ (to linear Z if `linear`)."""

    quantity: Literal["reflectivity", "rate", "amount"]
    factor: float = 1.0
    span_s: int | None = None  # of mm per 10 minutes and the like
    linear: bool = False
    per_s: int | None = None  # of a rate that is written per day, or per some hours


DBZ, MM_PER_H, MM = RainUnit("reflectivity"), RainUnit("rate"), RainUnit("amount")


@cache
def rain_unit(text: str | None) -> RainUnit | None:
    """None for a unit that rain cannot have.

    >>> rain_unit("kg m-2 s-1").factor, rain_unit("0.1 mm").factor, rain_unit("K")
    (3600.0, 0.1, None)
    """
    text = _plain(text or "")
    text = re.sub(r"\s*(of )?(liquid )?water( equivalent)?$", "", text)
    packed = re.sub(r"[\s^*()]", "", text)
    if re.fullmatch(r"dbz[eh]?", packed):
        return DBZ
    if re.fullmatch(r"mm(/|\.?(?=.*-1))(h|hr|hour)(-1)?", packed) and not re.search("/.*-", packed):
        return MM_PER_H
    if not packed or packed.startswith("degree"):
        return None
    if re.search(r"[a-z]\s*[*x×]\s*10+$", text):  # tenths to its writer, tens to UDUNITS
        return None
    if packed in ("mm", "kgm-2", "kg/m2"):
        return MM
    # To UDUNITS 'mm 3h-1' is three times mm/h, but its writers mean mm in three hours.
    text = re.sub(r"(?<=\S) \(?(\d+) ?([a-z]+)\)?\^?-1$", r"/\1\2", text)
    if per := re.fullmatch(r"(.+?)\s*(?:/|\bper\b|\bin\b)\s*\(?(\d+)\s*([a-z]+)\)?", text):
        amount, span_s = rain_unit(per[1]), int(per[2]) * _SECONDS.get(per[3].removesuffix("s"), 0)
        if not (amount and amount.quantity == "amount" and span_s):
            return None
        if span_s > 3600:  # such as mm/24h, a way to write a rate
            return RainUnit("rate", amount.factor * 3600 / span_s, per_s=span_s)
        return RainUnit("amount", amount.factor, span_s)
    text = {"mms-1": "mm/s", "ms-1": "m/s", "kgm-2s-1": "kg/m2/s"}.get(packed, text)
    for unit, quantity, factor in (
        ("mm", "amount", 1.0),
        ("mm/hour", "rate", 1.0),
        ("kg/m**2", "amount", 1000 / _WATER_KG_M3),
        ("kg/m**2/hour", "rate", 1000 / _WATER_KG_M3),
    ):
        if size := _size_in(text, unit):
            per_day = quantity == "rate" and re.search(r"(?<![a-z])(d|days?)(?![a-z])", text)
            return RainUnit(quantity, size * factor, per_s=86400 if per_day else None)  # type: ignore[arg-type]
    return RainUnit("reflectivity", linear=True) if packed in ("mm6m-3", "mm6/m3") else None


def unit_in(words: str) -> str | None:
    """The unit of rain in a title.

    >>> unit_in("雨量(0.1mm)"), unit_in("rain_mm_h"), unit_in("単位：cm 速報"), unit_in("標高(m)")
    ('0.1mm', 'mm/h', 'cm', None)
    >>> unit_in("Rain (in)"), unit_in("Rain (in mm)"), unit_in("RH (in 0.1 mm)")
    ('in', 'mm', '0.1 mm')
    """
    words = unicodedata.normalize("NFKC", words).strip()
    words = re.sub(r"(?i)(?<=[(\[])in\s+(?=[\d.]|mm|cm|milli|inch)", "", words)  # not inches
    pattern = r"(?:単位\s*:?|units?\s*[:=]|[(\[](?!単位|unit))\s*([^)\]、,\s][^)\]、,]*)"
    for text in re.findall(pattern, words, re.I):
        # Metres in a title are a height, and a number of mm is a total.
        likely = (
            part for part in (text.strip(), text.split()[0]) if re.match(_IN_TITLES, part.lower())
        )
        if unit := next(filter(rain_unit, likely), None):
            return unit
    if last := re.search(r"(?<![a-z\d])(?<!\d )(dbz|mm(?:[_/ ]?(?:per_)?hr?)?)$", words, re.I):
        return re.sub(r"(?i)mm.*h.*", "mm/h", last[1])
    return None


def metres_in(text: str) -> float | None:
    """The size of a length, or None.

    >>> metres_in("kilometers"), metres_in("100 km"), metres_in("degrees")
    (1000.0, 100000.0, None)
    """
    text = _plain(text)
    text = re.sub(r"^(us)[ -](survey[ _])?(ft|foot|feet)$", "us_ft", text)
    return _METRES.get(text.removesuffix("s") if len(text) > 3 else text) or _size_in(text, "m")


def seconds_in(text: str) -> float:
    """The size of a unit of time. Months and years have none that a file's writer meant."""
    text = _plain(text)
    size = _SECONDS.get(text.removesuffix("s") if len(text) > 2 else text) or _size_in(text, "s")
    if not size or size > 7 * 86400:
        raise ValueError(text)
    return size


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip(" \0[]").lower()
    for japanese, word in (("ミリ", "mm"), ("時間", "h"), ("時", "h"), ("分", "min"), ("日", "d")):
        text = text.replace(japanese, word)
    return re.sub(r"^1/(10+)\s*", lambda share: f"{1 / int(share[1])} ", text)


def _size_in(text: str, unit: str) -> float | None:
    import pint

    try:
        size = _product(re.sub(r"\s+per\s+", "/", text)).to(unit).magnitude
    except (pint.PintError, ValueError, ArithmeticError, AttributeError):
        return None
    return float(f"{size:.14g}") if 0 < size < 1e30 else None


def _product(text: str) -> Any:
    """UDUNITS' grammar, where 'm-2' is a power and a space multiplies; never Pint's `eval`."""
    registry = _registry()
    products, dividing, at = [registry.Quantity(1.0)], [False], 0
    while at < len(text):
        if len(text) > 80 or not (term := _TERM.match(text, at)):
            raise ValueError(text)
        at = term.end()
        if term["mark"] == "(":
            products.append(registry.Quantity(1.0))
            dividing.append(False)
        elif term["mark"]:
            dividing[-1] = term["mark"] == "/"
        else:
            if term["close"]:
                if len(products) == 1:
                    raise ValueError(text)
                factor, _ = products.pop(), dividing.pop()
            elif term["name"]:
                name = registry.get_name(_ALIASES.get(term["name"], term["name"]))
                factor = registry.Quantity(1.0, name)
            else:
                factor = float(term["number"])
            products[-1] = products[-1] * factor ** (
                int(term["power"] or 1) * (1 - 2 * dividing[-1])
            )
            dividing[-1] = False
    if len(products) > 1:
        raise ValueError(text)
    return products[0]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()

"""What a result's rain is called on maps and in the report."""

from ..calibrate.alone.weighted import NEAREST_GAUGES
from ..calibrate.scores import SCORED
from ..messages.text import Text
from ..timeline.axis import to_local
from ..views import MOST_STEPS
from ..zr import STANDARD, ZR
from .analysis import Analysis

_JMA_PRODUCTS = {
    "解析雨量": Text("Analysed rainfall (JMA)"),
    "全国合成レーダー": Text("National radar composite (JMA)"),
}
# A format's name is stored in English; these parts of it are told in the reader's language.
_FORMAT_WORDS = (
    Text("counts"),
    Text("long table"),
    Text("wide table"),
    Text("point layer"),
    Text("polygon layer"),
    Text("station table"),
    Text("event table"),
    Text("grid"),
    Text("JMA download"),
    Text("JMA latest values"),
    Text("MLIT database"),
)


def format_name(format: str, lang: str) -> str:
    for word in _FORMAT_WORDS:
        format = format.replace(word.en, word.get(lang))
    return format


def result_name(analysis: Analysis) -> Text:
    """Its title; else its largest basin and its dates."""
    if analysis.study.title:
        return Text.worded(analysis.study.title)
    timeline, rain = analysis.timeline, analysis.basins
    first, last = (
        to_local(time, analysis.study.tz).date() for time in (timeline.start, timeline.end)
    )
    when = f"{first} – {last}" if timeline.count > MOST_STEPS else f"{first}"
    if not len(rain.basins):
        return Text("Rain of {when}", when=when)
    largest, others = rain.basins.names[rain.area_km2.argmax()], len(rain.basins) - 1
    if not others:
        return Text.worded(f"{largest} {when}")
    return Text("{largest} and {others} more, {when}", largest=largest, others=others, when=when)


def _fixed_relation(analysis: Analysis) -> ZR | None:
    """The one relation that made the rain, where nothing was calibrated."""
    applied = (fit.relation for fit in analysis.fits if fit.applied)
    return next(applied, None) if analysis.method == "fixed" else None


def product_name(analysis: Analysis) -> Text | None:
    """Where the rain is a radar product's own, unchanged: taken to Z and back by one relation."""
    radar = analysis.radar
    if radar.source_zr is None or _fixed_relation(analysis) != radar.source_zr:
        return None
    is_analysed = radar.gauge_adjusted and "地域メッシュ" in radar.format
    product = "解析雨量" if is_analysed else radar.format
    named = (text for word, text in _JMA_PRODUCTS.items() if word in product)
    return next(named, Text("radar product as delivered"))


def method_name(analysis: Analysis) -> Text:
    return product_name(analysis) or SCORED[analysis.method]


def source_names(analysis: Analysis) -> dict[str, Text]:
    """The rain; and, where it is another, the standard relation's and their difference."""
    if not analysis.radar.is_radar:
        return {"rain": SCORED[analysis.method]}
    relation, standard = _fixed_relation(analysis), SCORED["standard"]
    rain = product_name(analysis) or Text("calibrated")
    if analysis.method in NEAREST_GAUGES:
        rain = SCORED[analysis.method]
    if relation and not product_name(analysis):
        rain = standard if relation == STANDARD else Text.worded(str(relation))
    if "filled" in analysis.fields.kinds:
        rain = Text("{rain} with gaps filled from gauges", rain=rain)
    elif relation == STANDARD:
        return {"rain": rain}
    difference = Text("{rain} − {standard}", rain=rain, standard=standard)
    return {"rain": rain, "standard": standard, "difference": difference}

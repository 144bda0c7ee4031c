"""The output of `zr-gis inspect`."""

from ..read.describe import Summary
from ..text import Text
from ..times import show_period
from .console import Console

_KINDS = {
    "radar": "レーダ",
    "gauges": "雨量計",
    "stations": "観測所一覧",
    "basins": "流域",
    "events": "イベント",
}


_FORMAT_WORDS = {
    "counts": "カウント値",
    "long table": "縦持ちの表",
    "wide table": "横持ちの表",
    "point layer": "ポイントレイヤ",
    "polygon layer": "ポリゴンレイヤ",
    "station table": "観測所の表",
    "event table": "イベントの表",
    " grid": " 格子",
    "JMA download": "気象庁 過去の気象データ",
    "JMA latest values": "気象庁 最新の気象データ",
    "MLIT database": "水文水質データベース",
}


def show_summary(path: str, summary: Summary, tz: str, console: Console) -> None:
    facts = list(summary.facts)
    if summary.period:
        facts[:0] = [
            (Text("period", "期間"), show_period(*summary.period, tz)),
            (Text("zone shown", "表示の時刻帯"), tz),
        ]
    if bounds := summary.bounds:
        facts.append(
            (Text("extent", "範囲"), "{1:.3f} – {3:.3f} N, {0:.3f} – {2:.3f} E".format(*bounds))
        )
    lines = [
        [label.get(console.lang), value if isinstance(value, str) else value.get(console.lang)]
        for label, value in facts
    ]
    format = summary.format
    for english, japanese in _FORMAT_WORDS.items() if console.lang == "ja" else ():
        format = format.replace(english, japanese)
    start, end = (f"{time}Z" for time in summary.period) if summary.period else (None, None)
    console.emit(
        "summary",
        path=path,
        kind=summary.kind,
        format=format,
        lines=lines,
        start=start,
        end=end,
        bounds=bounds,
    )
    kind = Text(summary.kind, _KINDS[summary.kind]).get(console.lang)
    console.say(
        "\n".join(
            [
                f"{path}: {kind}, {format}",
                *(f"  {label}: {value}" for label, value in lines),
            ]
        )
    )

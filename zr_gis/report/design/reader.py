"""A design as one reader sees it."""

from datetime import datetime

import numpy as np

from ...conventions import rename_flags
from ...messages.notices import Notice
from ...messages.text import Text
from ...present.style import in_written_style, without_advice
from ...result.design import Design
from ...result.durations import duration_name
from ...study.design import DESIGN_SETTINGS
from ...study.settings import SETTINGS
from ...timeline.axis import to_local


class Reader:
    def __init__(self, design: Design) -> None:
        self.design, self.study, self.lang = design, design.study, design.study.language
        self.tz = design.observed.study.tz if design.observed else "UTC"

    def t(self, message: str, /, **values: object) -> str:
        return self.say(Text(message, **values))

    def say(self, text: Text) -> str:
        return in_written_style(text.get(self.lang), self.lang)

    def tell(self, notice: Notice, with_advice: bool = True) -> str:
        """With settings named as the form names them."""

        def labelled(name: str, _: str) -> tuple[str, bool] | None:
            setting = DESIGN_SETTINGS.get(name) or SETTINGS.get(name)
            return (self.t("“{place}”", place=setting.label), False) if setting else None

        told = self.say(notice.text)
        return rename_flags(told if with_advice else without_advice(told), labelled)

    def duration(self, hours: float) -> str:
        return self.say(duration_name(hours))

    def years(self, period_y: float) -> str:
        return self.t("{years:g} y", years=period_y)

    def local(self, time: np.datetime64) -> datetime:
        return to_local(time, self.tz).replace(tzinfo=None)

    @property
    def zone(self) -> str:
        return "JST" if self.tz == "Asia/Tokyo" else self.tz

    @property
    def title(self) -> str:
        return self.study.title or self.t("Design rainfall report")

    @property
    def synthetic_label(self) -> str:
        return self.t("SYNTHETIC data, not observations") if self.design.is_synthetic else ""

    @property
    def label(self) -> str:
        labels = self.t("Design rain, not observations"), self.synthetic_label
        return " · ".join(filter(None, labels))

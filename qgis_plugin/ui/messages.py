"""The message bar."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBarItem, QgsMessageViewer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QTextBrowser

from ..engine.jobs import log
from ..engine.settings import name_the_fields
from ..text import Problem, tr
from .widgets import button

_TITLE = "zr-gis"
_TALLEST_PX = 220
_LEVELS = Qgis.MessageLevel


def open_outside(path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise Problem(tr("No program could open {path}. Open it yourself.", path=path))


def _show_whole(browser: QTextBrowser) -> None:
    """The bar would show one line, and hide the rest behind a tiny scroll bar."""

    def fit(size: Any) -> None:
        margins = browser.height() - browser.viewport().height()
        browser.setFixedHeight(min(math.ceil(size.height()) + margins, _TALLEST_PX))

    browser.document().documentLayout().documentSizeChanged.connect(fit)
    fit(browser.document().size())


class Messages:
    def __init__(self, bar: Any) -> None:
        self._bar = bar
        self._warnings: Sequence[str] = ()

    def _push(self, text: str, level: Any, seconds: int = 0, extra: Any = None) -> None:
        # The bar reads HTML, and messages quote users' names and paths.
        item = QgsMessageBarItem(_TITLE, html.escape(text), extra, level, seconds)
        if extra is not None:
            sip.transferto(extra, item)  # or Python would collect it from under the bar
        self._bar.pushItem(item)
        if browser := item.findChild(QTextBrowser):
            _show_whole(browser)

    def _details(self, text: str) -> Any:
        def show() -> None:
            viewer = QgsMessageViewer(self._bar.window())
            viewer.setWindowTitle(_TITLE)
            viewer.setMessageAsPlainText(text)
            viewer.show()

        return button(tr("Details"), show)

    def info(self, text: str) -> None:
        self._push(text, _LEVELS.Info, 6)

    def written(self, path: Path) -> None:
        folder = path if path.is_dir() else path.parent
        show = button(
            tr("Open folder"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder)))
        )
        self._push(tr("Written to {path}", path=path), _LEVELS.Success, 8, show)

    def offer(self, text: str, verb: str, action: Callable[[], Any]) -> None:
        """Beneath any warnings, which matter more."""

        def accept() -> None:
            action()
            self._bar.popWidget()

        again = self._warnings
        self.clear()
        self._push(text, _LEVELS.Info, 0, button(verb, accept))
        self.warnings(again)

    def warnings(self, texts: Sequence[str]) -> None:
        """They stay until they are dismissed, since they bear on the numbers."""
        if texts:
            self._warnings, texts = texts, list(map(name_the_fields, texts))
            more = len(texts) - 1
            suffix = tr(" (and {more} more)", more=more) if more else ""
            self._push(texts[0] + suffix, _LEVELS.Warning, 0, self._details("\n\n".join(texts)))

    def problem(self, problem: Problem) -> None:
        text = name_the_fields(str(problem))
        everything = f"{text}\n\n{problem.detail}".strip()
        log("warning", everything)
        self._push(text, _LEVELS.Critical, 0, self._details(everything))

    def clear(self) -> None:
        """Take down our own messages, which were about an earlier job."""
        self._warnings = ()
        for item in self._bar.items():
            if item.title() == _TITLE:
                self._bar.popWidget(item)

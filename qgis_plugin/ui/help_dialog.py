"""Shows the manual, which travels in the ZIP and so needs no network."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QListWidget, QPushButton, QTextBrowser

from .. import package
from ..text import language, tr
from .app import App
from .widgets import button, column, icon, row

_DOCS = package.FOLDER / "docs"
_IMAGE_WIDTH_PX, _LIST_WIDTH_PX = 780, 210
# Those that are listed. Links lead to the others.
_PAGES = (
    *("tutorial", "data-sources", "basins", "plugin", "gauge-files", "formats", "outputs"),
    *("gauges-alone", "flood-study", "whole-record", "design-rain", "runoff-models"),
    *("method-best", "method-paper", "corrections"),
)


def _file_of(page: str) -> Path:
    """In QGIS's language, if there is one."""
    return next(_DOCS.glob(f"{page}.{language()}.md"), _DOCS / f"{page}.md")


def _anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def help_button(app: App, text: str, page: str) -> QPushButton:
    def show() -> None:
        app.raise_dialog(HelpDialog, app.iface.mainWindow()).turn_to(_file_of(page))

    widget = button(text, show)
    widget.setIcon(icon("help"))
    widget.setFlat(True)
    return widget


class HelpDialog(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("zr-gis help"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(_LIST_WIDTH_PX + _IMAGE_WIDTH_PX + 70, 640)
        self._files = [file for file in map(_file_of, _PAGES) if file.is_file()]
        self.pages, self.browser = QListWidget(), QTextBrowser()
        self.pages.setFixedWidth(_LIST_WIDTH_PX)
        self.pages.setWordWrap(True)
        for file in self._files:
            title = file.read_text(encoding="utf-8").partition("\n")[0]
            self.pages.addItem(title.lstrip("# ").replace("`", ""))
        self.pages.currentRowChanged.connect(lambda place: self.turn_to(self._files[place]))
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self._follow)
        self.setLayout(column(row(self.pages, self.browser)))
        self.turn_to(self._files[0])

    def turn_to(self, file: Path) -> None:
        self.pages.blockSignals(True)
        self.pages.setCurrentRow(self._files.index(file) if file in self._files else -1)
        self.pages.blockSignals(False)
        text = file.read_text(encoding="utf-8")
        # What lies outside the docs is not here to be linked to.
        self.browser.setMarkdown(re.sub(r"\[([^\]]+)\]\(\.\./[^)]+\)", r"\1", text))
        document = self.browser.document()
        document.setDocumentMargin(14)
        for name in re.findall(r"\]\((images/[^)]+)\)", text):
            image = QImage(str(_DOCS / name))
            if image.width() > _IMAGE_WIDTH_PX:
                image = image.scaledToWidth(
                    _IMAGE_WIDTH_PX, Qt.TransformationMode.SmoothTransformation
                )
            document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
        document.markContentsDirty(0, document.characterCount())

    def _follow(self, link: QUrl) -> None:
        if link.scheme():
            QDesktopServices.openUrl(link)
            return
        if (_DOCS / link.path()).is_file():
            self.turn_to(_DOCS / link.path())
        block = self.browser.document().begin()
        while block.isValid() and link.hasFragment():
            if block.blockFormat().headingLevel() and _anchor_of(block.text()) == link.fragment():
                self.browser.moveCursor(
                    QTextCursor.MoveOperation.End
                )  # so that it comes to the top
                self.browser.setTextCursor(QTextCursor(block))
                return
            block = block.next()

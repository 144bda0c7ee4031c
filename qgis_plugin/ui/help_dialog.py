"""Shows the plugin's manual, which travels in the ZIP and so needs no network."""

from __future__ import annotations

import re
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QImage, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QTextBrowser

from .. import package
from ..text import language, tr
from .widgets import column

_IMAGE_WIDTH_PX = 820


class HelpDialog(QDialog):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("zr-gis help"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(_IMAGE_WIDTH_PX + 70, 640)
        self.browser = QTextBrowser()
        self.setLayout(column(self.browser))
        docs = package.FOLDER / "docs"
        text = next(docs.glob(f"plugin.{language()}.md"), docs / "plugin.md").read_text(
            encoding="utf-8"
        )
        # The other pages of the docs are not here to be linked to.
        text = re.sub(r"(?m)^\[.*\)$", "", text)
        self.browser.setMarkdown(re.sub(r"(?<!!)\[([^\]]+)\]\([^)]+\)", r"\1", text))
        document = self.browser.document()
        document.setDocumentMargin(14)
        for path in docs.glob("images/*.png"):
            image = QImage(str(path))
            if image.width() > _IMAGE_WIDTH_PX:
                image = image.scaledToWidth(
                    _IMAGE_WIDTH_PX, Qt.TransformationMode.SmoothTransformation
                )
            name = QUrl(f"images/{path.name}")
            document.addResource(QTextDocument.ResourceType.ImageResource, name, image)
        document.markContentsDirty(0, document.characterCount())

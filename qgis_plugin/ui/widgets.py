"""Small widgets and layouts that the pages share."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .. import package
from ..engine.jobs import Worker
from ..text import tr

ALERT_STYLE = "background: #c00000; color: white; font-weight: bold; padding: 2px 6px;"
# Each with its own background, so that it can be read in a dark theme too.
WARNING_STYLE = "background: #fff3d6; color: #6b3a00; padding: 2px;"
ERROR_STYLE = "background: #ffe3e3; color: #a00000; padding: 2px;"


def icon(name: str) -> QIcon:
    return QIcon(package.icon_path(name))


def label(text: str = "") -> QLabel:
    """Plain text: Qt would otherwise take a name such as <b> for markup."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(True)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return widget


def plain_tip(text: str) -> str:
    """A tooltip that shows the text as it is; Qt would otherwise guess whether it is markup."""
    return text and f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>"


def say(widget: QLabel, text: str) -> None:
    """A label with nothing to say takes no room."""
    widget.setText(text)
    widget.setVisible(bool(text))


def line_edit(hint: str) -> QLineEdit:
    widget = QLineEdit()
    widget.setPlaceholderText(hint)
    return widget


def button(text: str, action: Callable[[], Any]) -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda: action())
    return widget


def tool_button(theme_icon: str, tip: str, action: Callable[[], Any]) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(QgsApplication.getThemeIcon(theme_icon))
    widget.setToolTip(tip)
    widget.setAccessibleName(tip)
    widget.clicked.connect(lambda: action())
    return widget


class Choice(QComboBox):
    """A list that neither widens the dock nor changes as the page is scrolled past it."""

    def __init__(self, choices: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.offer(choices or {})

    def offer(self, choices: Mapping[Any, str]) -> None:
        self.clear()
        for key, text in choices.items():
            self.addItem(text, key)

    def select(self, key: Any) -> None:
        self.setCurrentIndex(max(self.findData(key), 0))

    def wheelEvent(self, event: Any) -> None:
        event.ignore()


def _arranged(layout: Any, parts: tuple[Any, ...]) -> Any:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def row(*parts: Any) -> QHBoxLayout:
    """Widgets and layouts side by side; None is a stretch."""
    return _arranged(QHBoxLayout(), parts)


def column(*parts: Any, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    return _arranged(layout, parts)


def divided(upper: QVBoxLayout, lower: QVBoxLayout, upper_share: float) -> QSplitter:
    """One above the other. The bar between them can be dragged until either is gone."""
    splitter = QSplitter(Qt.Orientation.Vertical)
    for layout in (upper, lower):
        part = QWidget()
        part.setLayout(layout)
        splitter.addWidget(part)
    splitter.setSizes([round(1000 * upper_share), round(1000 * (1 - upper_share))])
    return splitter


def scrolling(layout: QVBoxLayout) -> QScrollArea:
    """For a page that would otherwise make the window taller than a small screen."""
    content, area = QWidget(), QScrollArea()
    content.setLayout(layout)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def while_waiting(work: Callable[[], Any]) -> Any:
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        return work()
    finally:
        QApplication.restoreOverrideCursor()


class JobBar(QWidget):
    """A worker's progress and its Cancel button, shown while it works."""

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self.stage, self.bar = label(), QProgressBar()
        self.stage.setWordWrap(False)
        self.stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.cancel = button(tr("Cancel"), worker.cancel)
        self.setLayout(column(self.stage, row(self.bar, self.cancel)))
        self.setVisible(worker.busy)
        worker.busy_changed.connect(self.setVisible)
        worker.progress.connect(self._show)

    def _show(self, stage: str, fraction: float) -> None:
        self.stage.setText(stage)
        self.bar.setRange(0, 0 if fraction < 0 else 100)
        self.bar.setValue(max(round(100 * fraction), 0))

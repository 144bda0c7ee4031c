"""Reports and exports in any form, from the open result alone."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..engine.client import Reply
from ..engine.settings import EXPORT, SETTINGS, Setting
from ..maps.held_files import outputs_in
from ..text import Problem, language, tr
from .app import App
from .dialog import Dialog
from .editors import Form
from .widgets import label

TITLE = tr("Export reports and data")
_AS_BEFORE = tr("as in the result")
_SETTINGS = (
    *EXPORT,
    replace(SETTINGS["basins"], label=tr("Other basins"), hint=_AS_BEFORE),
    SETTINGS["basin_field"],
    replace(SETTINGS["events"], label=tr("Other events"), hint=_AS_BEFORE),
    Setting("out", tr("Folder"), kind="folder"),
)


class ExportDialog(Dialog):
    def __init__(self, app: App) -> None:
        self._result = app.map.require()
        super().__init__(app, TITLE, tr("Export"))
        self.form = Form()
        note = tr("Made from the open result, with no refit.")
        self.arrange(label(note), self.form.layout(_SETTINGS))
        kept = {name: self._result.study.get(name) for name in ("title", "day_end")}
        # Not the result's own folder, where other basins or events would contradict its files.
        out = self._result.path.parent / "export"
        self.form.set_values({**kept, "outputs": ["docx", "xlsx"], "out": out})
        app.map.result_changed.connect(self.reject)

    def act(self) -> None:
        app, values = self.app, self.form.values()
        out = Path(values["out"]).expanduser()
        if not values["outputs"] or not out.is_absolute():
            raise Problem(tr("Tick at least one form, and choose a folder."))

        def announce(_: Reply) -> None:
            app.messages.written(out)

        # These two are always given, since leaving them out would mean the result's own.
        flags = self.form.flags(
            out,
            lambda warning: None,
            out=str(out),
            day_end=values["day_end"] or 24,
            lang=values["lang"] or language(),
        )
        app.call(TITLE, ["export", str(self._result.path), *flags], announce, outputs_in(out))
        self.accept()

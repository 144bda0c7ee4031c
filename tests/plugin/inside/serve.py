"""Run by `qgis --code`: installs the ZIP as a user does, then answers the tests' requests."""

import faulthandler
import json
import os
import runpy
import sys
import traceback
from pathlib import Path

from qgis.PyQt.QtCore import QTimer

sys.path.insert(0, os.environ["DESK_CODE"])
faulthandler.enable(2)


def serve():
    from desk import Desk

    escaped = []  # from slots, where nothing else would see them
    sys.excepthook = lambda *error: escaped.append("".join(traceback.format_exception(*error)))
    mailbox = Path(os.environ["DESK"], "request.json")
    if mailbox.exists():
        request, value = json.loads(mailbox.read_text()), None
        mailbox.unlink()
        faulthandler.dump_traceback_later(request["timeout_s"] - 1, file=2)  # where it hangs
        try:
            function = runpy.run_path(request["file"])[request["function"]]
            value = function(Desk(request["function"]), **request["arguments"])
        except BaseException as error:
            trace = traceback.TracebackException.from_exception(error)
            escaped.append("".join(trace.format()))
        faulthandler.cancel_dump_traceback_later()
        draft = mailbox.with_name("answer")
        draft.write_text(json.dumps({"value": value, "failure": "\n".join(escaped)}))
        draft.replace(request["answer"])
    QTimer.singleShot(50, serve)


QTimer.singleShot(0, serve)

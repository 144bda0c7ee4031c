"""Starts the real QGIS desktop under Xvfb, on an empty profile, and runs functions inside it."""

import contextlib
import json
import os
import shutil
import signal
import socketserver
import subprocess
import sys
import threading
import time
from pathlib import Path

from zr_gis.plugin.package import write_zip

INSIDE = Path(__file__).parent / "inside"
_SETTINGS = """[locale]
overrideFlag=true
userLocale={locale}
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[qgis]
showTips=false
askToSaveProjectChanges=false
"""


def is_installed():
    return bool(shutil.which("qgis") and shutil.which("xvfb-run"))


def qgis_environment(home):
    """QGIS must find the system's Python, and must leave the user's own folders alone."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "XDG_"))}
    inherited.pop("VIRTUAL_ENV", None)
    cache = os.environ.get("PIP_CACHE_DIR", str(Path.home() / ".cache" / "pip"))
    path = f"{Path(shutil.which('qgis')).parent}:/usr/bin:/bin"
    own = {"PATH": path, "HOME": str(home), "PIP_CACHE_DIR": cache}
    return {**inherited, **own, "LC_ALL": "C.UTF-8", "PYTHONDONTWRITEBYTECODE": "1"}


class _DeadEnd(socketserver.StreamRequestHandler):
    """The desktop's proxy: it notes each request and hangs up, so QGIS reaches no one."""

    def handle(self):
        head = b"".join(iter(lambda: self.rfile.readline().rstrip(b"\r\n") + b"\n", b"\n"))
        with self.server.log.open("ab") as log:
            log.write(head)


class Desktop:
    def __init__(self, folder, inputs, locale="en_US", has_engine=True, screen="1366x768"):
        self.folder, self._calls = folder, 0
        write_zip(folder / "plugin.zip")
        self._proxy = socketserver.ThreadingTCPServer(("127.0.0.1", 0), _DeadEnd)
        self._proxy.log, self._proxy.daemon_threads = folder / "proxy.log", True
        threading.Thread(target=self._proxy.serve_forever, daemon=True).start()
        for major in (3, 4):
            settings = folder / f"profiles/default/QGIS/QGIS{major}.ini"
            settings.parent.mkdir(parents=True, exist_ok=True)
            settings.write_text(_SETTINGS.format(locale=locale, port=self._proxy.server_address[1]))
        environment = qgis_environment(folder)
        environment |= {"DESK": str(folder), "DESK_INPUTS": str(inputs), "DESK_CODE": str(INSIDE)}
        environment.pop("ZR_GIS_PYTHON", None)
        if has_engine:
            environment["ZR_GIS_PYTHON"] = sys.executable
        command = ["xvfb-run", "-a", "-s", f"-screen 0 {screen}x24", "qgis", "--nologo"]
        command += ["--noversioncheck", "--profiles-path", folder, "--code", INSIDE / "serve.py"]
        with (folder / "qgis.log").open("w") as log:
            self._process = subprocess.Popen(
                command, env=environment, cwd=folder, stdout=log, stderr=log, start_new_session=True
            )

    def call(self, file, function, timeout_s=400, **arguments):
        """What the function returns, given a `Desk`. Whatever it raises fails here."""
        self._calls += 1
        draft, answer = self.folder / "draft", self.folder / f"answer-{self._calls}.json"
        request = {"file": str(file), "function": function, "arguments": arguments}
        draft.write_text(json.dumps({**request, "answer": str(answer), "timeout_s": timeout_s}))
        draft.replace(self.folder / "request.json")
        deadline = time.monotonic() + timeout_s
        while not answer.exists():
            if self._process.poll() is not None or time.monotonic() > deadline:
                log = (self.folder / "qgis.log").read_text(errors="replace")[-3000:]
                self._kill()
                raise AssertionError(f"QGIS died or hung in {function}:\n{log}")
            time.sleep(0.05)
        outcome = json.loads(answer.read_text())
        assert not outcome["failure"], outcome["failure"]
        return outcome["value"]

    def _kill(self):
        # Not SIGKILL, so that Xvfb removes its lock.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGTERM)
        self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._kill()
        self._proxy.shutdown()
        self._proxy.server_close()

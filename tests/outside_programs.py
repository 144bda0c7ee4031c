"""Outside programs that read our outputs as users' own would."""

import os
import shutil
import subprocess

from tests.support import unavailable


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or unavailable(
        f"{names[0]} is not installed", on_windows_too=False
    )


def chromium(page, folder, *options):
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    quiet += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    line = [
        program("chromium", "chromium-browser", "google-chrome"),
        "--headless",
        f"--user-data-dir={folder / 'chromium'}",
        *quiet,
        *options,
        page.as_uri(),
    ]
    return subprocess.run(line, capture_output=True, text=True, check=True, timeout=180).stdout


def pdf_text(path):
    return subprocess.run(
        [program("pdftotext"), "-layout", path, "-"],
        capture_output=True,
        encoding="utf-8",
        check=True,
    ).stdout


def libreoffice_csv(path, folder):
    """The first sheet, as it is displayed."""
    line = [
        program("soffice"),
        f"-env:UserInstallation={(folder / 'office').as_uri()}",
        "--headless",
        "--convert-to",
        "csv:Text - txt - csv (StarCalc):44,34,76",
        "--outdir",
        folder,
        path,
    ]
    subprocess.run(line, capture_output=True, check=True, timeout=180)
    return (folder / f"{path.stem}.csv").read_text("utf-8")

"""zr-gis for QGIS: a front end that runs the engine as a child process."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from qgis.core import QgsApplication, QgsSettings

    from .text import set_language

    # The language comes first: modules translate their tables as they are imported.
    set_language(QgsSettings().value("locale/userLocale") or QgsApplication.locale())
    from .plugin import Plugin

    return Plugin(iface)

"""What the engine takes from the QGIS profile."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy


def private_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "zr-gis"


def environment_folder() -> Path:
    return private_folder() / "env"


def proxy_url() -> str | None:
    """QGIS's proxy; None where it has none or follows the system, as pip then does too."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    kinds = QNetworkProxy.ProxyType
    if proxy.type() in (kinds.NoProxy, kinds.DefaultProxy) or not proxy.hostName():
        return None
    scheme = "socks5" if proxy.type() == kinds.Socks5Proxy else "http"
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    return f"{scheme}://{login}{proxy.hostName().split('://')[-1]}:{proxy.port()}"

"""A Japanese QGIS on a machine that has no engine."""

import base64
import os
import re

from desk import EAST, FIXED, HOME, module, same, until, within
from qgis.core import QgsNetworkAccessManager, QgsSettings


def set_proxy(**settings):
    for name, value in settings.items():
        QgsSettings().setValue(f"proxy/proxy{name.capitalize()}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()


def try_to_set_up(desk, **values):
    desk.press("setup")
    dialog = desk.dialog("SetupDialog")
    dialog.form.set_values(values)
    dialog.go.click()
    desk.finish()
    assert not desk.app.client.environment.exists()
    return dialog.error.text()


def check_the_plugin_speaks_japanese_and_asks_before_installing(desk):
    same(desk.plugin.actions["calibrate"].text(), "雨量を計算")
    desk.press("calibrate")
    within(str(desk.app.client.environment), desk.dialog("SetupDialog").explanation.text())
    assert not desk.app.client.environment.exists()


def check_set_up_goes_through_qgiss_proxy_and_says_when_it_fails(desk):
    set_proxy(user="river", password="p@ss:1")
    index = f"http://127.0.0.1:{QgsSettings().value('proxy/proxyPort')}/simple"
    inherited = dict(os.environ)
    for name in [n for n in inherited if n.upper().startswith(("PIP_", "NO_PROXY"))]:
        del os.environ[name]
    os.environ.update(PIP_CONFIG_FILE=os.devnull, PIP_INDEX_URL=index)
    try:
        within("プロキシ", try_to_set_up(desk))
    finally:
        del os.environ["PIP_CONFIG_FILE"], os.environ["PIP_INDEX_URL"]
        os.environ.update(inherited)
    requests = (HOME / "proxy.log").read_text()
    within(f"GET {index}/", requests)  # the whole address, as only a proxy is sent
    within(base64.b64encode(b"river:p@ss:1").decode(), requests)


def check_set_up_can_be_cancelled(desk):
    desk.press("setup")
    desk.dialog("SetupDialog").go.click()
    until(desk.app.client.environment.exists)
    desk.dock.job.cancel.click()
    desk.finish()
    assert not desk.app.client.environment.exists()


def check_the_private_environment_is_built_for_real_and_the_run_goes_on(desk):
    """From the package index, or from the folder of wheels that ZR_GIS_TEST_WHEELS names."""
    wheels = os.environ.get("ZR_GIS_TEST_WHEELS")
    desk.fill(**FIXED)
    desk.dock.calibrate.run_button.click()
    desk.finish()
    dialog, stages = desk.dialog("SetupDialog"), []
    desk.app.worker.progress.connect(lambda stage, _: stages.append(stage))
    dialog.form.editors["wheels"].set_value(wheels)
    set_proxy(enabled=bool(wheels))
    dialog.go.click()
    set_proxy(enabled=True)
    desk.finish(380)
    assert desk.app.map.result, dialog.error.text() + dialog.detail.toPlainText()
    same(desk.colour(EAST), "#b40068")
    within("総雨量", desk.caption())
    assert any(re.match(r"numpy \(\d+/\d+\) を展開", stage) for stage in stages)
    assert not stages[-1].isascii(), "the engine did not speak Japanese"
    # It is found again at the next start.
    found = module("engine.locate").find_engine(
        desk.app.client.environment, module("engine.process").Control()
    )
    assert found.libraries.is_relative_to(HOME / "profiles" / "default")

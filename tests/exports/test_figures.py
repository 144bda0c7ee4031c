"""The report's maps, and its figures as files."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure
from PIL import Image

from tests.support import run, write_basins, write_grid
from zr_gis import InputError, export
from zr_gis.mesh import Plane
from zr_gis.report import map_frame


def test_graticule_scale_and_north_agree_with_the_earth():
    plane, axes = Plane(135, 35), Figure().subplots()
    bounds = np.array([200e3, -50e3, 400e3, 150e3])  # well east of the middle, where north leans
    map_frame.frame(axes, plane, bounds)
    labels = dict(
        zip((label.get_text() for label in axes.get_xticklabels()), axes.get_xticks(), strict=True)
    )
    assert plane.lonlat(np.array([1000 * labels["138°E"], -50e3]))[0] == pytest.approx(
        138, abs=1e-4
    )
    bar, arrow = (line.get_xydata() for line in axes.lines)
    assert axes.texts[0].get_text() == f"{np.ptp(bar[:, 0]):g} km"
    foot, tip = plane.lonlat(1000 * arrow[:2])[0]
    assert tip == pytest.approx(foot, abs=2e-4)
    assert arrow[1, 0] < arrow[0, 0] - 0.5


def study(folder, **settings):
    radar = write_grid(
        folder / "r.nc", np.multiply.outer([2, 9, 4], np.ones((20, 20))), [60, 120, 180], "mm"
    )
    basins = write_basins(
        folder / "b.geojson", {"<b>川\x01&": shapely.box(135.05, 35.05, 135.15, 35.15)}
    )
    return run(folder, radar=radar, basins=basins, lang="en", **settings)


def test_every_figure_is_a_png_and_an_svg_and_the_background_is_kept(tmp_path):
    river = write_basins(
        tmp_path / "river.geojson", {"r": shapely.LineString([(135, 35), (135.2, 35.2)])}
    )
    stored = study(tmp_path, background=river).files[0]
    river.unlink()
    out = export(stored, tmp_path / "again", outputs="html,figures").files[0].parent
    listed, report = pd.read_csv(out / "figures.csv"), (out / "report.html").read_text("utf-8")
    assert len(listed) == report.count("<svg") + report.count("<img") == 3
    for name in listed.file:
        with Image.open(out / name) as image:
            assert image.width > 1000
        assert ElementTree.parse((out / name).with_suffix(".svg")).getroot().tag.endswith("svg")
    assert "your lines" in (out / "figures/001_total.svg").read_text("utf-8")
    assert "08/14 10:00–11:00 ★" in (out / "figures/002_peak_all.svg").read_text("utf-8")


def test_a_background_of_points_is_refused(tmp_path):
    with pytest.raises(InputError, match="no lines or polygons"):
        study(
            tmp_path, background=write_basins(tmp_path / "p.geojson", {"p": shapely.Point(135, 35)})
        )

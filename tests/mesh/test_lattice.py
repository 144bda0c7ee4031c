import numpy as np
import pyproj

from zr_gis.mesh import GridMesh
from zr_gis.mesh.lattice import on_lattice


def test_a_large_grid_stands_where_proj_puts_it():
    grid = GridMesh("EPSG:4326", 128, 46, 0.05, 0.05, 320, 360)
    lon, lat = np.meshgrid(128 + 0.05 * np.arange(361), 46 - 0.05 * np.arange(321))
    plane = f"+proj=aeqd +lon_0={grid.plane.lon} +lat_0={grid.plane.lat} +ellps=GRS80"
    corners = np.stack(pyproj.Proj(plane)(lon, lat), -1)
    middles = (corners[:-1, :-1] + corners[1:, 1:] + corners[1:, :-1] + corners[:-1, 1:]) / 4
    np.testing.assert_allclose(grid.centres, middles.reshape(-1, 2), atol=1e-4, rtol=0)


def test_a_change_with_a_seam_or_a_horizon_is_worked_out_point_by_point():
    x = y = np.linspace(-1, 1, 200)
    for change in (
        lambda x, y: np.stack([x + (x > 0.99), y], -1),
        lambda x, y: np.stack([np.where(x * x + y * y < 1.5, x, np.inf), y], -1),
    ):
        assert (on_lattice(change, x, y, 1e-6) == change(*np.meshgrid(x, y))).all()

import pytest

from zr_gis.mesh import GridMesh
from zr_gis.mesh.overlap import overlap_shares
from zr_gis.mesh.regrid import regrid_shares

MESH = GridMesh("EPSG:4326", 137.5, 36, 1 / 80, 1 / 120, 20, 16)


@pytest.mark.parametrize(
    "grid",
    [
        MESH.part(slice(-3, 12), slice(10, 19)),
        GridMesh("EPSG:32653", 722_000, 3_990_000, 1000, 1000, 25, 25),
        GridMesh("EPSG:32653", 726_000, 3_985_000, 250, 250, 12, 12),
        GridMesh("EPSG:32654", 183_000, 3_990_000, 3000, 3000, 8, 8),
    ],
)
def test_shares_between_grids_are_those_of_their_polygons(grid):
    expected = overlap_shares(MESH, grid.polygons_on(MESH.plane)).toarray()
    assert expected.sum() > 0.3 * grid.size
    assert regrid_shares(MESH, grid).toarray() == pytest.approx(expected, abs=3e-4)

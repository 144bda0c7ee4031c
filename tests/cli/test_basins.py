"""`zr-gis basins`. Made grids have cells of 1 km² or 0.01 km², so areas can be counted."""

import json

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import from_origin

from zr_gis.cli import main

ESRI = {"→": 1, "↘": 2, "↓": 4, "↙": 8, "←": 16, "↖": 32, "↑": 64, "↗": 128, "o": 0, ".": 247}
# A river down the fourth column.
VALLEY = [
    ".......",
    ".......",
    *["..→↓←.."] * 3,
    "..→↓↙..",
    "..→↓←..",
    "..↗↓↖..",
    "...o...",
    "." * 7,
]
# What r.watershed -s of GRASS 8.2 made of a synthetic valley. Its accumulation at (5, 6) is 8.
GRASS = """
    7 8 7 8 7 6 5 5 5 5 4    8 7 8 7 8 6 4 5 4 4 5    7 7 7 6 8 6 5 4 5 4 4
    7 7 8 7 6 6 4 4 6 5 6    6 8 7 8 7 6 6 5 5 4 6    7 7 7 7 8 6 5 4 5 6 5
    7 7 7 8 6 6 6 5 6 5 4    7 6 7 8 7 6 5 4 5 4 5    8 7 8 7 8 6 4 5 5 4 6
    8 8 1 8 8 -6 4 4 4 4 -6
"""


def coded(picture):
    return np.array([[ESRI[mark] for mark in row] for row in picture], np.uint8)


def write_raster(path, codes, cell_m=1000, top_row=0, crs="EPSG:6674"):
    place = from_origin(0, -top_row * cell_m, cell_m, cell_m)
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", *codes.shape[::-1], 1, crs, place, codes.dtype) as raster:
            raster.write(codes, 1)
        path.write_bytes(memory.read())
    return path


@pytest.fixture
def trace(tmp_path, capsys):
    """Outlets are (row, column). Gives the areas in cells, and all that was said."""

    def traced(directions, outlets, *flags, cell_m=1000):
        if isinstance(directions, np.ndarray):
            directions = write_raster(tmp_path / "dir.tif", directions, cell_m)
        to_degrees = pyproj.Transformer.from_crs(6674, 4326, always_xy=True)
        lines = ["name,lon,lat"]
        for name, (row, column) in outlets.items():
            lon, lat = to_degrees.transform((column + 0.5) * cell_m, -(row + 0.5) * cell_m)
            lines.append(f"{name},{lon},{lat}")
        (tmp_path / "outlets.csv").write_text("\n".join(lines), "utf-8")
        files = [f"--directions={directions}", f"--outlets={tmp_path / 'outlets.csv'}"]
        main(["basins", "--json", *files, f"--out={tmp_path / 'b.gpkg'}", *flags])
        events = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
        cells = {
            one["name"]: round(one["area_km2"] * 1e6 / cell_m**2, 1)
            for one in events
            if one["type"] == "catchment"
        }
        return cells, " ".join(one.get("message", "") for one in events)

    return traced


def test_the_dams_of_the_oi_river_have_their_published_areas(samples, tmp_path, capsys):
    folder, out = samples / "oi_river", tmp_path / "b.gpkg"
    files = [f"--directions={folder / 'adir_trim.txt'}", f"--outlets={folder / 'outlets.csv'}"]
    assert main(["basins", *files, f"--out={out}"]) == 0
    assert "name no CRS" in capsys.readouterr().err
    basins = geopandas.read_file(out, layer="basins")
    assert list(basins["name"]) == ["畑薙第一ダム", "長島ダム"]
    assert list(basins.area_km2) == pytest.approx([318, 534.3], rel=0.01)
    assert list(basins.to_crs(6676).area / 1e6) == pytest.approx(list(basins.area_km2), rel=1e-3)
    assert basins.is_valid.all() and basins.downstream[0] == "長島ダム"
    assert main(["inspect", str(out), "--as=basins"]) == 0
    assert "畑薙第一ダム" in capsys.readouterr().out


def test_catchments_are_whole_or_split_in_any_order(trace):
    outlets = {"low": (7, 3), "top": (2, 3), "middle": (5, 3)}
    cells, said = trace(coded(VALLEY), outlets)
    assert cells == {"low": 18, "top": 3, "middle": 11}
    assert "edge" not in said
    assert trace(coded(VALLEY), outlets, "--split")[0] == {"low": 7, "top": 3, "middle": 8}
    assert trace(coded(VALLEY).view(np.int8), outlets)[0] == cells  # as MERIT Hydro is defined


def test_grass_directions_give_what_grass_accumulates(trace):
    codes = np.array(GRASS.split(), np.int16).reshape(10, 11)
    assert trace(codes, {"A": (5, 6)})[0] == {"A": 8}


def test_an_outlet_goes_to_the_nearest_cell_of_its_river_and_not_downstream(trace):
    river = coded([".......", ".......", *["..→↓←.."] * 40, "...o..."])
    cells, said = trace(river, {"A": (36, 5)}, cell_m=100)
    assert (cells, "moved 200 m" in said, "Another" in said) == ({"A": 105}, True, False)
    assert "Nothing flows" in trace(river, {"A": (36, 5)}, "--snap-m=50", cell_m=100)[1]


def test_a_tributary_that_is_passed_over_or_kept_to_is_told(trace):
    rivers = coded(["." * 9, "." * 9, *["..→↓←...."] * 20, *["..→↓←↓..."] * 4])
    cells, said = trace(rivers, {"A": (25, 5)}, "--snap-m=2100")
    assert cells == {"A": 72} and "drains about 72 km². Another close by drains 4 km²" in said
    assert trace(rivers, {"A": (25, 5)}, "--snap-m=0")[0] == {"A": 4}


def test_a_basin_cut_by_the_edge_is_a_warning_until_its_other_tile_is_given(trace, tmp_path):
    (tiles := tmp_path / "tiles").mkdir()
    write_raster(tiles / "south.tif", coded(VALLEY[4:]), top_row=4)
    cells, said = trace(tiles, {"low": (7, 3), "middle": (5, 3)})
    assert cells["low"] == 12 and "low reaches the edge" in said and "middle reaches" in said
    write_raster(tiles / "north.tif", coded(VALLEY[:4]))
    cells, said = trace(tiles, {"low": (7, 3)})
    assert cells == {"low": 18} and "edge" not in said
    write_raster(tiles / "north.tif", coded(VALLEY[:4]), top_row=0.5)
    assert "not tiles of one grid" in trace(tiles, {"low": (7, 3)})[1]


@pytest.mark.parametrize(
    ("codes", "outlets", "cause"),
    [
        (np.arange(100, 170, dtype=np.int16).reshape(10, 7), {"A": (5, 3)}, "r.watershed"),
        (coded(VALLEY), {"A": (50, 3)}, "outside the flow directions"),
        (coded(VALLEY), {"A": (5, 3), "B": (5.2, 3)}, "A and B come to the same cell"),
        (coded(["→↓", "↑←"]), {"A": (0, 0)}, "in a circle"),
    ],
)
def test_what_cannot_be_traced_is_refused(trace, tmp_path, codes, outlets, cause):
    assert cause in trace(codes, outlets)[1]
    assert not (tmp_path / "b.gpkg").exists()


def test_codes_that_start_from_another_direction_are_refused(trace, samples):
    codes = np.loadtxt(samples / "oi_river" / "adir_trim.txt", np.int16, skiprows=6).clip(0)
    from_north_east = np.where(codes == 128, 1, 2 * codes)  # as WhiteboxTools has them
    assert "mean something else" in trace(from_north_east, {"A": (200, 80)})[1]


def test_metres_without_a_crs_need_one(trace, tmp_path):
    bare = write_raster(tmp_path / "bare.tif", coded(VALLEY), crs=None)
    assert "Give it with --crs" in trace(bare, {"A": (7, 3)})[1]
    assert trace(bare, {"A": (7, 3)}, "--crs=EPSG:6674")[0] == {"A": 18}

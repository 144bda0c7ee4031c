"""The same inputs give the same numbers, wherever the blocks are worked."""

import os
import signal
from concurrent.futures import wait
from contextlib import closing

import pytest

import zr_gis
from zr_gis.messages.notices import Notices
from zr_gis.pipeline import blocks, cluster
from zr_gis.pipeline.helpers import Helpers

TABLES = ("meshes", "basin_rain", "fits", "validation", "fields")


@pytest.fixture(scope="module", autouse=True)
def short_blocks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "_LONGEST_BLOCK_H", 2)
        yield


@pytest.fixture(scope="module")
def alone(storm_inputs, tmp_path_factory):
    return run(storm_inputs, tmp_path_factory.mktemp("alone"))


def run(inputs, folder, **options):
    return zr_gis.run(
        zr_gis.Study(**inputs, out=folder, outputs="gpkg", end="1982-08-02 05:00"), **options
    )


def differing(one, other):
    return [table for table in TABLES if not one.table(table).equals(other.table(table))]


def test_local_processes(alone, storm_inputs, tmp_path):
    assert differing(alone, run(storm_inputs, tmp_path, workers=2)) == []


def test_pictures_drawn_by_a_helper_make_the_same_report(storm_inputs, tmp_path):
    study = zr_gis.Study(**storm_inputs, out=tmp_path, outputs="html", end="1982-08-01 05:00")
    here, helped = (zr_gis.run(study, workers=count).files[0].read_bytes() for count in (1, 2))
    assert here.count(b"image/png") == 5
    assert here == helped


def test_files_written_by_a_helper_are_the_same_and_so_are_their_warnings(storm_inputs, tmp_path):
    # The period begins before the radar, so the model is warned of missing rain.
    hours = {"start": "1982-07-31 18:00", "end": "1982-07-31 23:00"}
    found = []
    for count in (1, 2):
        study = zr_gis.Study(**storm_inputs, out=tmp_path / str(count), outputs="rri", **hours)
        result = zr_gis.run(study, workers=count)
        found.append(((study.out / "rri_rain.dat").read_bytes(), result.warnings))
    assert any("RRI" in text for text in found[0][1])
    assert found[0] == found[1]


@pytest.mark.parametrize("is_optional", [True, False])
def test_a_helper_that_dies_ends_the_run_only_if_it_was_asked_for(tmp_path, is_optional):
    with closing(Helpers(1, tmp_path, is_optional)) as helpers:
        dying = helpers.submit(os._exit, 1)
        wait([dying])
        if is_optional:
            assert helpers.result(dying, lambda: "done here") == "done here"
        else:
            with pytest.raises(zr_gis.OutputError, match="worker process died"):
                helpers.result(dying, str)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL, and under Wine Dask never starts")
def test_dask_with_a_worker_killed(alone, storm_inputs, tmp_path):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None
        ) as two,
        Client(two) as client,
    ):
        living = list(client.run(os.getpid).values())

        def kill_one(stage, fraction):
            if stage == "Computing rainfall" and fraction > 0.55 and len(living) == 2:
                os.kill(living.pop(), signal.SIGKILL)

        result = run(storm_inputs, tmp_path, scheduler=two.scheduler_address, progress=kill_one)
    assert len(living) == 1
    assert differing(alone, result) == []


@pytest.mark.skipif(os.name != "posix", reason="under Wine Dask never starts")
def test_a_scheduler_without_workers_is_told_of_and_then_given_up(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "_LOOK_EVERY_S", 0.05)
    monkeypatch.setattr(cluster, "_LONGEST_WAIT_S", 0.2)
    notices = Notices()
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as empty,
        pytest.raises(zr_gis.OutputError, match="No Dask worker came"),
    ):
        list(cluster.on_cluster(print, "common", ["job"], empty.scheduler_address, notices))
    assert ["has no workers" in str(notice) for notice in notices] == [True]

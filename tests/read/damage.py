"""Cuts, pads and garbles one radar file, seeded. A process of its own, to have limits."""

import json
import re
import sys
import tracemalloc
from pathlib import Path

import numpy as np

from tests.support import context
from zr_gis import InputError
from zr_gis.read.radar import open_radars

TRIALS = 60
MOST_BYTES = 300 * 2**20
# What a library's exception leaves in a message.
JARGON = r"Error\b|Errno|object|NoneType|index \d|could not|invalid literal|unpack requires"


def first_scan(path, settings):
    series = open_radars(context(path.parent, radar=path, **settings))[0]
    scans = series.stored(0, 1)
    series.close()
    if np.isnan(scans.values).all() and scans.problems:
        raise InputError(scans.problems[0].en, "")
    return series, scans.values


def damaged(content, trial, rng):
    if trial % 3 == 0:
        return content[: rng.integers(1, len(content))]
    if trial % 3 == 1:
        size = int(rng.choice([1, 7, 4096]))
        return content + (bytes(size) if trial % 2 else rng.bytes(size))
    garbled = np.frombuffer(content, np.uint8).copy()
    places = rng.integers(0, min(len(content), rng.choice([64, 400, 10**9])), rng.integers(1, 9))
    garbled[places] = rng.integers(0, 256, len(places))
    return garbled.tobytes()


def main(path, settings):
    content, rng = path.read_bytes(), np.random.default_rng(10)
    whole, expected = first_scan(path, settings)
    tracemalloc.start()
    refused = 0
    for trial in range(TRIALS):
        # A new folder, since libraries keep what they know of a path.
        (copy := path.parent / str(trial) / path.name).parent.mkdir()
        copy.write_bytes(damaged(content, trial, rng))
        try:
            series, values = first_scan(copy, settings)
        except InputError as error:
            assert path.name in str(error) and not re.search(JARGON, str(error)), (trial, error)
            refused += 1
        else:
            # A garbled value cannot be told from rain, but a cut or padded file must not change.
            if trial % 3 < 2 and series.mesh == whole.mesh:
                changed = np.isfinite(values) & (values != expected)
                assert changed.sum() <= path.suffix.count("csv"), trial  # the number that was cut
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < MOST_BYTES and refused >= 15


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30,) * 2)
    main(Path(sys.argv[1]), json.loads(sys.argv[2]))

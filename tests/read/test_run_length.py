import numpy as np
import pytest

from zr_gis.read.radar.grid.run_length import levels_in


def packed(levels, lengths, highest):
    codes = []
    for level, length in zip(levels, lengths, strict=True):
        codes.append(level)
        more = length - 1
        while more:
            more, digit = divmod(more, 255 - highest)
            codes.append(highest + 1 + digit)
    return np.array(codes, np.uint8)


@pytest.mark.parametrize("highest", [3, 98, 250])
def test_any_window_holds_the_cells_that_were_packed(highest):
    rng = np.random.default_rng(highest)
    levels = rng.integers(0, highest + 1, 3000)
    lengths = rng.choice([1, 2, 7, 158, 300, 70_000], 3000, p=[0.5, 0.2, 0.2, 0.05, 0.045, 0.005])
    lengths[-1] += -lengths.sum() % 500
    field, codes = levels.repeat(lengths).reshape(-1, 500), packed(levels, lengths, highest)
    windows = [(0, len(field), 0, 500), (0, 1, 0, 1), (len(field) - 1, len(field), 499, 500)]
    for _ in range(200):
        rows, columns = (np.sort(rng.choice(size + 1, 2, replace=False)) for size in field.shape)
        windows.append((*rows, *columns))
    for top, bottom, left, right in windows:
        firsts = 500 * np.arange(top, bottom) + left
        found, counts = levels_in(codes, highest, field.size, firsts, right - left)
        assert np.array_equal(found.repeat(counts), field[top:bottom, left:right].ravel())
    with pytest.raises(ValueError, match="the runs cover"):
        levels_in(codes[1:] if codes[1] <= highest else codes[:-9], highest, field.size, firsts, 1)

"""JMA's radar products and Japan's standard meshes, whichever format they come in."""

import re
from dataclasses import dataclass

import numpy as np

from ...units import MM, MM_PER_H, RainUnit


@dataclass(frozen=True)
class Product:
    name: str
    unit: RainUnit
    span_s: int
    gauge_adjusted: bool = False


ANALYSED_RAIN = Product("解析雨量", MM, 3600, gauge_adjusted=True)
WORLD_DATUM_SINCE = np.datetime64("2003-05-31T15:00:01")  # for 解析雨量; June 2003 in Japan
# By parameter number, in GRIB2's discipline 0 and category 1.
PRODUCTS = {
    200: ANALYSED_RAIN,
    201: Product("全国合成レーダー", MM_PER_H, 600),
    203: Product("全国合成レーダー", MM_PER_H, 300),
}
# Cells to a degree of longitude and of latitude: 5 km, 2.5 km, 1 km and 250 m.
LATTICES = ((16, 20), (32, 40), (80, 120), (320, 480))


def product_named(name: str) -> Product | None:
    """The product that wgrib2 gives such a name.

    >>> product_named("var0_1_200_surface").name
    '解析雨量'
    """
    number = re.match(
        r"var0_(?:\d+_\d+_34_)?1_(\d+)|var discipline=0 center=34 .*parmcat=1 parm=(\d+)", name
    )
    return PRODUCTS.get(int(number[1] or number[2])) if number else None

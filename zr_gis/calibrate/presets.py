"""Named relations: the standard one, and Table 1 of the paper."""

from ..errors import InputError
from ..zr import STANDARD, ZR

_MESHES = ("U", "K", "GY", "HO", "all")
# (B, beta) for each of the meshes above.
_TABLE_1 = {
    ("F", 1): ((41.9, 2.34), (110, 3.05), (3.21, 2.96), (14.6, 2.06), (71.3, 1.90)),
    ("F", 2): ((55.1, 2.17), (238, 2.25), (0.881, 3.42), (13.2, 2.09), (94.1, 1.78)),
    ("T", 1): ((326, 1.36), (592, 1.05), (63.1, 1.73), (253, 1.20), (284, 1.25)),
    ("T", 2): ((336, 1.36), (642, 1.02), (87.6, 1.63), (260, 1.20), (318, 1.22)),
    ("D", 1): ((1.07, 3.83), (225, 1.66), (5.99, 4.41), (1.89, 3.91), (8.90, 3.05)),
    ("D", 2): ((1.12, 3.70), (532, 1.39), (183, 1.87), (2.55, 3.74), (45.5, 2.37)),
    ("FTD", 1): ((33.4, 2.49), (237, 1.67), (8.12, 2.75), (74.8, 1.78), (74.7, 1.93)),
    ("FTD", 2): ((33.5, 2.44), (379, 1.48), (39.0, 2.13), (107, 1.67), (125, 1.73)),
}
PRESETS = {"standard": STANDARD} | {
    f"paper-{event}-{mesh}-{hours}h": ZR(*relation)
    for (event, hours), row in _TABLE_1.items()
    for mesh, relation in zip(_MESHES, row, strict=True)
}


def fixed_relation(zr: tuple[float, float] | str) -> ZR:
    """The relation that `--zr` gives.

    >>> print(fixed_relation("paper-FTD-K-1h"))
    Z = 237 R^1.67
    """
    if not isinstance(zr, str):
        return ZR(*zr)
    by_lower_name = {name.lower(): relation for name, relation in PRESETS.items()}
    if zr.lower() not in by_lower_name:
        form = "paper-{F,T,D,FTD}-{U,K,GY,HO,all}-{1h,2h}"
        raise InputError(
            "--zr: '{zr}' is not a preset. Give B,BETA, standard, or {form}.", zr=zr, form=form
        )
    return by_lower_name[zr.lower()]

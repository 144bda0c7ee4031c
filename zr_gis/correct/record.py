"""What the corrections did to each mesh over the whole period."""

import numpy as np

from ..messages.notices import Notices
from ..messages.text import Text, sentences
from .attenuation import MOST_BY_ECHO_DB
from .blockage import MOST_RESTORED
from .chain import STAGES, Tallies

STAGE_NAMES = {
    "raw": Text("As scanned"),
    "rhohv": Text("ρhv filter"),
    "blockage": Text("Blockage"),
    "attenuation": Text("Attenuation"),
    "kdp": Text("Rain from Kdp"),
}
# Of the layer `meshes`, where they apply.
COLUMNS = ("blockage", "attenuation_db", "radar", "range_km", *(f"{stage}_mm" for stage in STAGES))
_GREATEST = "attenuation_db"
_DISAGREE_DB, _LEAST_COMPARED_KM2_H = 2.0, 20.0


def summed(tallies: Tallies, hours: np.ndarray) -> Tallies:
    """Over scans that count for so many `hours` each: (2, cells), the sum and its hours."""
    return {
        name: np.stack(
            [
                np.fmax.reduce(values, initial=0)
                if name == _GREATEST
                else hours @ np.nan_to_num(values),
                hours @ np.isfinite(values),
            ]
        )
        for name, values in tallies.items()
    }


def add_to(whole: Tallies, more: Tallies) -> None:
    for name, (value, hours) in more.items():
        sums = whole.setdefault(name, np.zeros((2, len(value))))
        sums[0] = np.maximum(sums[0], value) if name == _GREATEST else sums[0] + value
        sums[1] += hours


def columns_of(sums: Tallies, radars: int) -> dict[str, np.ndarray]:
    known = {name: np.where(hours > 0, value, np.nan) for name, (value, hours) in sums.items()}
    columns = {
        f"{stage}_mm": known[stage]
        for stage in STAGES
        if stage in known and set(STAGES[1:]) & set(known)
    }
    for column, name in (("blockage", "share_blocked"), ("range_km", "range_km")):
        if name in known:
            columns[column] = known[name] / np.maximum(sums[name][1], 1e-9)
    if _GREATEST in known:
        columns[_GREATEST] = known[_GREATEST]
    if radars > 1 and sums:
        none = np.zeros_like(next(iter(sums.values())))
        weights = np.array([sums.get(f"weight {number}", none)[0] for number in range(radars)])
        columns["radar"] = np.where(weights.any(axis=0), weights.argmax(axis=0) + 1, np.nan)
    return {name: columns[name] for name in COLUMNS if name in columns}


def tell_of(
    columns: dict[str, np.ndarray],
    sums: Tallies,
    sites: tuple[str, ...],
    is_restored: bool,
    notices: Notices,
) -> None:
    if is_restored:
        raised = int((sums["raised"][0] > 0).sum()) if "raised" in sums else 0
        higher = Text("In {count} mesh(es) blocked by more, a higher sweep was used.", count=raised)
        notices.info(sentences(Text("Blocked power was restored up to a half."), raised and higher))
    if hidden := int((columns.get("blockage", np.zeros(0)) > MOST_RESTORED).sum()):
        if is_restored:
            notices.warn(
                "{count} mesh(es) are over half blocked in every sweep, and are missing.",
                count=hidden,
            )
        else:
            notices.warn(
                "{count} mesh(es) are over half blocked by the ground, so their rain is too low or "
                "reads as dry. See --correct-blockage.",
                count=hidden,
            )
    if (most_db := np.nanmax(columns.get(_GREATEST, np.zeros(0)), initial=0)) > 0:
        tell = notices.warn if most_db > 0.95 * MOST_BY_ECHO_DB else notices.info
        tell(
            "The correction of attenuation reached {most_db:.1f} dB. Large ones are uncertain.",
            most_db=float(most_db),
        )
    for name, (db_h, hours) in sorted(sums.items()):
        if name.startswith("difference") and hours.sum() >= _LEAST_COMPARED_KM2_H:
            one, other = (sites[int(number)] for number in name.split()[1:])
            db = float(db_h.sum() / hours.sum())
            tell = notices.warn if abs(db) >= _DISAGREE_DB else notices.info
            tell(
                "Where they overlap, radar {one} reads {db:+.1f} dB against radar {other}. "
                "Neither was adjusted.",
                one=one,
                db=db,
                other=other,
            )

"""Calibrating by the study's method."""

from dataclasses import dataclass, field

import numpy as np

from ..calibrate.best.align import SHIFTS_M
from ..calibrate.best.train import Observations, Trained, train
from ..calibrate.choose import choose_fits, marked_applied, named_fit
from ..calibrate.daily import daily_factors
from ..calibrate.fits import ALL, Fit, Schedule
from ..calibrate.paper import fit_table
from ..calibrate.presets import fixed_relation
from ..errors import InputError
from ..notices import Notices
from ..pair.join import mean_by_mesh
from ..pair.windows import windows_of
from ..rainfall.fields import Calibration
from ..records import DailyTotals
from ..study import Study
from ..times import Hours
from ..zr import STANDARD
from .first_pass import AtGauges


@dataclass(frozen=True, eq=False)
class Pairs:
    """The gauges that lie in the mesh, beside the radar. Only the `usable` are learnt from."""

    at: AtGauges
    seen: Observations
    usable: np.ndarray
    cells: np.ndarray
    labels: list[str]  # of their meshes
    folds: np.ndarray

    def paper_fits(self, gauges: np.ndarray, window_h: int, by_mesh: bool) -> list[Fit]:
        chosen = np.flatnonzero(gauges)
        first, gauge_mm = mean_by_mesh(self.seen.gauge_mm[:, chosen], self.cells[chosen])
        windows = windows_of(self.at.moments.of(chosen[first]), gauge_mm, window_h)
        if not by_mesh:
            return fit_table(windows, (), self.seen.events, ("paper",))
        return fit_table(windows, [self.labels[gauge] for gauge in chosen[first]], self.seen.events)


@dataclass(frozen=True, eq=False)
class Calibrated:
    method: str  # the one applied, which a fallback may have changed
    calibration: Calibration
    fits: list[Fit] = field(default_factory=list)
    trained: Trained | None = None


def method_of(study: Study) -> str:
    """The method asked for, or the default; settings that contradict it are refused."""
    default = "fixed" if study.zr or not study.gauges else "paper" if study.apply_fit else "best"
    method = study.method or default
    if method != "fixed" and not study.gauges:
        raise InputError(
            f"--method {method} needs rain gauges. Give --gauges, or use --method fixed.",
            f"--method {method} には雨量計が必要です。--gauges を指定するか --method fixed "
            "にしてください。",
        )
    for flag, value, owner in (
        ("--zr", study.zr, "fixed"),
        ("--apply-fit", study.apply_fit, "paper"),
    ):
        if value and method != owner:
            raise InputError(
                f"{flag} belongs to --method {owner}, not {method}. Remove one of them.",
                f"{flag} は --method {owner} 用で、{method} では使えません。"
                "どちらかを外してください。",
            )
    fixed_relation(study.zr or "standard")
    return method


def by_fixed(zr: tuple[float, float] | str | None, fits: list[Fit], notices: Notices) -> Calibrated:
    relation = fixed_relation(zr or "standard")
    notices.info(
        f"Rain follows the fixed relation {relation}"
        + ("." if zr else ", the standard one (see --zr)."),
        f"固定の関係式 {relation} で雨量を求めます"
        + ("。" if zr else "（標準値。--zr で変更可）。"),
    )
    row = Fit(ALL, ALL, 1, "fixed", relation.b, relation.beta, applied=True)
    return Calibrated("fixed", Calibration(Schedule(relation)), [*fits, row])


def by_paper(
    fits: list[Fit], study: Study, events: dict[str, slice], notices: Notices
) -> Calibrated:
    if study.apply_fit:
        chosen = named_fit(fits, study.apply_fit, study.window_h, notices)
        schedule, applied = Schedule(chosen.relation), [chosen]
    else:
        schedule, applied = choose_fits(fits, study.window_h, events, notices)
    for fit in applied:
        numbers = f"{fit.relation}, rho = {fit.rho:.2f}, n = {fit.n}"
        notices.info(
            f"Applied the fit {fit.event}/{fit.mesh} ({fit.window_h} h): {numbers}; {fit.n_zero} "
            "windows without rain or echo could not enter.",
            f"同定結果 {fit.event}/{fit.mesh}（{fit.window_h} 時間）を適用: {numbers}。"
            f"雨量またはエコーが 0 の {fit.n_zero} 区間は回帰に含めません。",
        )
    if not applied:
        return by_fixed(None, fits, notices)
    return Calibrated("paper", Calibration(schedule), marked_applied(fits, applied))


def by_best(pairs: Pairs, fits: list[Fit], notices: Notices) -> Calibrated:
    trained = train(pairs.seen, pairs.usable)
    adjustment, count = trained.adjustment, int(pairs.usable.sum())
    if count < 5:
        notices.warn(
            f"Only {count} gauge(s) can be used: the correction rests largely on defaults"
            + (
                ", and gauges are neither screened nor used to align the radar."
                if count < 3
                else "."
            ),
            f"使える雨量計が {count} 地点しかなく、補正は既定値に大きく依存します。"
            + ("雨量計の自動点検と位置ずれの補正は行いません。" if count < 3 else ""),
        )
    for fit in trained.fits:
        if fit.flag:
            notices.warn(
                f"Radar and gauges never both had rain in event '{fit.event}'; {fit.relation} is "
                "assumed.",
                f"イベント「{fit.event}」にはレーダと雨量計の両方に降雨がある時間がなく、"
                f"{fit.relation} を仮定します。",
            )
    if silent := int(np.isnan(adjustment.gauge_mm).all(axis=1).sum()):
        notices.warn(
            f"In {silent} hour(s) no gauge reported; there the result is the calibrated radar "
            "alone.",
            f"雨量計のデータがない {silent} 時間は、較正したレーダだけによる値です。",
        )
    rain_mm = np.nansum(adjustment.radar_mm, axis=1) + 1e-12
    east, north = np.average(adjustment.shift_weights @ SHIFTS_M, 0, rain_mm).round(-2) / 1000 + 0
    merging = adjustment.merging
    range_km, nugget = merging.correlation.range_km, merging.correlation.nugget
    notices.info(
        f"best: {trained.schedule.overall}. On average the radar is read {east:+.1f} km east and "
        f"{north:+.1f} km north of each place. Residuals: range {range_km:.0f} km, nugget "
        f"{nugget:.2f}, radar's weight {1 - merging.smoothing:.2f}, multiplicative share "
        f"{merging.multiplicative:.2f}.",
        f"best: {trained.schedule.overall}。位置ずれの補正は平均で東へ {east:+.1f} km、北へ "
        f"{north:+.1f} km。残差: レンジ {range_km:.0f} km、ナゲット {nugget:.2f}、レーダの重み "
        f"{1 - merging.smoothing:.2f}、比率補正の割合 {merging.multiplicative:.2f}。",
    )
    return Calibrated(
        "best", Calibration(trained.schedule, adjustment), fits + trained.fits, trained
    )


def by_daily_totals(
    daily: DailyTotals, radar_mm: np.ndarray, hours: Hours, notices: Notices
) -> Calibrated | None:
    factors = daily_factors(daily, radar_mm, hours)
    if np.isnan(factors).all():
        return None
    span, left = f"{np.nanmin(factors):.2f}–{np.nanmax(factors):.2f}", int(np.isnan(factors).sum())
    notices.warn(
        "The gauges give only daily totals, so each day's radar rain is scaled by one factor "
        f"({span}); "
        f"{left} hour(s) outside complete days are not adjusted.",
        f"雨量計が日雨量だけのため、レーダ雨量を日ごとに一律の倍率（{span}）で補正します。"
        f"1 日分がそろわない {left} 時間は補正しません。",
    )
    row = Fit(ALL, ALL, 1, "fixed", STANDARD.b, STANDARD.beta, applied=True)
    return Calibrated(
        "best", Calibration(Schedule(STANDARD), factors=np.nan_to_num(factors, nan=1)), [row]
    )

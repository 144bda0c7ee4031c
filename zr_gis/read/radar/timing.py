"""Which span of time each scan stands for."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...times import clock_phase_s, to_minute
from ...zones import span_seconds
from ..context import Context
from .base import RadarFile

_USUAL_STEP_S = 300
_LONGEST_SCAN_STEP_S = 900
_GAPS_IN_A_REGIME = 25


@dataclass(frozen=True, eq=False)
class Timing:
    starts: np.ndarray
    durations_s: np.ndarray
    step_s: int
    scan_of_frame: np.ndarray  # -1 for a frame that is not used


def time_frames(times: np.ndarray, first: RadarFile, context: Context) -> Timing:
    """Spans for frames stamped `times`, in any order, of files like `first`."""
    if first.elevation_deg is not None:
        times = _to_minutes(times)
    stamps, scan_of_frame = np.unique(times, return_inverse=True)
    gaps = np.diff(stamps).astype(int)
    step_s = _step(gaps, first, context)
    end_stamped = _is_end_stamped(first, context)
    if first.quantity == "amount" or first.span_s:
        kept = _abutting(stamps, step_s, context)
        scan_of_frame = np.where(kept, np.cumsum(kept) - 1, -1)[scan_of_frame]
        stamps = stamps[kept]
        durations = np.full(len(stamps), step_s)
    else:
        usual = np.full(len(gaps), step_s)
        if not context.study.step and first.quantity != "counts" and len(gaps) > _GAPS_IN_A_REGIME:
            usual = _local_steps(gaps, step_s)
        # A scan stands until the next, unless the gap is so long that one must be missing.
        reach = np.where(gaps <= 1.5 * usual, gaps, usual)
        durations = np.insert(reach, 0 if end_stamped else len(reach), step_s)
    starts = stamps - durations.astype("timedelta64[s]") if end_stamped else stamps
    return Timing(starts, durations, step_s, scan_of_frame)


def _to_minutes(times: np.ndarray) -> np.ndarray:
    """Antennas start a few seconds early or late; very fast radars keep their seconds."""
    gaps = np.diff(np.unique(times)).astype(int)
    return times if len(gaps) and np.median(gaps) < 120 else to_minute(times)


def _step(gaps: np.ndarray, first: RadarFile, context: Context) -> int:
    usual_s = int(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else None
    stated = context.study.step
    if first.span_s:
        step_s = first.span_s
    elif stated:
        step_s = span_seconds(stated, "--step")
    elif first.quantity == "counts":
        step_s = min(usual_s or _USUAL_STEP_S, _USUAL_STEP_S)
        if usual_s and usual_s > step_s:
            context.notices.warn(
                f"Counts stand for 5 minutes each, but these are {usual_s / 60:g} minutes apart. "
                "If no scans are missing, give --step.",
                f"カウント値は 5 分間の値ですが {usual_s / 60:g} 分間隔です。欠測でなければ --step "
                "を"
                "指定してください。",
            )
    elif first.quantity == "amount":
        if usual_s is None:
            raise first.file.error(
                "does not say how long its amount took to fall. Give --step, e.g. 1h.",
                "積算時間が記録されていません。--step（例: 1h）を指定してください。",
            )
        step_s = int(gaps.min())
        context.notices.info(
            f"Each radar amount is taken to cover {step_s / 60:g} minutes, as they are spaced "
            "(--step).",
            f"レーダの各雨量は時刻の間隔から {step_s / 60:g} 分間の積算値とみなします（--step）。",
        )
    elif usual_s is None or usual_s > 3600:
        step_s = _USUAL_STEP_S
        context.notices.info(
            "The scan interval cannot be told; each scan stands for 5 minutes (--step).",
            "観測間隔を判断できないため、各スキャンは 5 分間を代表するものとします（--step）。",
        )
    else:
        step_s = usual_s
        if step_s > _LONGEST_SCAN_STEP_S:
            context.notices.warn(
                f"Scans are {step_s / 60:g} minutes apart and each stands for all that time. If "
                "scans are missing, give the true interval with --step.",
                f"スキャンは {step_s / 60:g} 分間隔で、それぞれがその間を代表します。欠測であれば "
                "--step に本来の間隔を指定してください。",
            )
    if not 0 < step_s <= 3600:
        raise InputError(
            f"A radar step of {step_s / 60:g} minutes cannot give hourly rain. It must be an hour "
            "or less; if steps are missing, give the true one with --step.",
            f"レーダの時間間隔 {step_s / 60:g} 分では時間雨量を求められません。1 "
            "時間以下が必要です。"
            "欠測があるだけなら --step に本来の間隔を指定してください。",
        )
    return step_s


def _is_end_stamped(first: RadarFile, context: Context) -> bool:
    if first.end_stamped is not None:
        return first.end_stamped
    if context.study.stamp:
        return context.study.stamp == "end"
    if first.quantity == "amount":
        context.notices.info(
            "Radar amounts are taken to end at their time stamps; if they start there, give "
            "--stamp start.",
            "レーダ雨量の時刻は積算の終了時刻とみなします。開始時刻なら --stamp start を指定して"
            "ください。",
        )
    return first.quantity == "amount"


def _abutting(stamps: np.ndarray, span_s: int, context: Context) -> np.ndarray:
    """Of overlapping periods, the fullest series that abuts; the clock's own if it is as full."""
    if (np.diff(stamps).astype(int) >= span_s).all():
        return np.ones(len(stamps), bool)
    phases = (stamps.astype(int) - clock_phase_s(stamps[0], context.study.tz)) % span_s
    values, counts = np.unique(phases, return_counts=True)
    kept = phases == values[(counts >= 0.9 * counts.max() - 1).argmax()]
    context.notices.info(
        f"Radar periods overlap; the {kept.sum()} that are {span_s // 60} minutes apart are used "
        f"and the other {(~kept).sum()} are not, so that no rain counts twice.",
        f"レーダの積算期間が重なるため、{span_s // 60} 分おきの {kept.sum()} 個だけを使い、"
        f"残り {(~kept).sum()} 個は二重計上を避けるため使いません。",
    )
    return kept


def _local_steps(gaps: np.ndarray, step_s: int) -> np.ndarray:
    """The usual gap about each scan, for radars that change their schedule."""
    from scipy.ndimage import median_filter

    local = median_filter(gaps, _GAPS_IN_A_REGIME, mode="mirror")
    return np.where(local <= _LONGEST_SCAN_STEP_S, local, step_s)

"""B and beta fitted on equation (7) itself: volume is kept and dry hours count."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...conventions import WET_MM
from ...machine.columns import column_groups
from ...pair.correlation import correlation_of, pair_sums
from ...zr import STANDARD, ZR
from ..fits import ALL, Fit, Schedule

# Hourly means of (Z/200)^p are kept for these p; any other follows by interpolation.
POWERS = np.array([1.0, 0.8, 1 / STANDARD.beta, 0.35])
STANDARD_POWER = 2
_BETAS = np.round(np.arange(1.0, 2.801, 0.05), 2)
_BLOCK_H = 6
PAIRS_PER_INDEPENDENT = 4  # wet gauge-hours that are worth one independent sample
_DRAWS = 200


@dataclass(frozen=True)
class _Prior:
    relation: ZR
    beta_spread: float
    log_volume_spread: float


class _Pairs(NamedTuple):
    """Some gauge-hours with rain or echo."""

    spell: np.ndarray  # of _BLOCK_H hours
    gauge: np.ndarray
    logs: np.ndarray
    rain: np.ndarray
    expected: np.ndarray  # by the prior


def scheduled_mm(means: np.ndarray, schedule: Schedule) -> np.ndarray:
    """Equation (7), from the means (POWERS, hours, places) of (Z/200)^p."""
    rates = np.empty(means.shape[1:])
    for relation, hours in schedule.split(0, len(rates)).items():
        rates[hours] = _rate(_logs(means[:, hours]), relation)
    return rates


def _logs(means: np.ndarray) -> np.ndarray:
    # Without an echo every power's mean is 0; NaN stays NaN.
    return np.log(np.maximum(means, 1e-30))


def _rate(logs: np.ndarray, relation: ZR) -> np.ndarray:
    power = 1 / relation.beta
    weights = np.linalg.solve(np.vander(POWERS).T, power ** np.arange(len(POWERS))[::-1])
    rate = np.exp(np.tensordot(weights, logs, 1)) * (STANDARD.b / relation.b) ** power
    return np.where(rate < 1e-20, 0, rate)


def fit_relations(
    means: np.ndarray, gauge_mm: np.ndarray, events: dict[str, slice], with_intervals: bool
) -> list[Fit]:
    """The overall fit, drawn toward the standard values, then each event's, drawn toward it."""
    overall = _fit(means, gauge_mm, _Prior(STANDARD, 0.2, 0.7), with_intervals)
    prior = _Prior(overall.relation, 0.15, 0.3)
    return [overall] + [
        replace(_fit(means[:, rows], gauge_mm[rows], prior, with_intervals), event=event)
        for event, rows in events.items()
    ]


def _fit(means: np.ndarray, gauge_mm: np.ndarray, prior: _Prior, with_intervals: bool) -> Fit:
    def pieces() -> Iterator[_Pairs]:
        for some in column_groups(len(gauge_mm), gauge_mm.shape[1]):
            own, rain = means[:, :, some], gauge_mm[:, some]
            wet = np.isfinite(own[0] + rain) & ((own[0] > 0) | (rain > 0))
            (hour, gauge), logs = np.nonzero(wet), _logs(own[:, wet])
            expected = _rate(logs, prior.relation)
            yield _Pairs(hour // _BLOCK_H, gauge + some.start, logs, rain[wet], expected)

    totals, spells = np.zeros(4), set()
    for pairs in pieces():
        rained, both = pairs.rain > 0, (pairs.rain > 0) & (pairs.expected > 0)
        totals += pairs.rain.sum(dtype=float), pairs.expected.sum(), rained.sum(), both.sum()
        spells.update(np.unique(pairs.spell).tolist())
    rain_mm, expected_mm, rainy, agreeing = totals
    fit = Fit(
        ALL,
        ALL,
        1,
        "best",
        prior.relation.b,
        prior.relation.beta,
        n=int((np.isfinite(means[0]) & np.isfinite(gauge_mm)).sum()),
        applied=True,
    )
    if not agreeing:
        return replace(fit, flag="few_pairs")
    # Blocks of hours are resampled whole; a short period has only its gauges to resample.
    by_spell = len(spells) > 3
    count = len(gauge_mm) // _BLOCK_H + 1 if by_spell else gauge_mm.shape[1]
    sums = np.zeros((count, 7, len(_BETAS)))
    for pairs in pieces():
        _add_sums(sums, pairs.spell if by_spell else pairs.gauge, pairs, rain_mm / expected_mm)
    sums = sums[sums[:, 1:3, 0].any(axis=1)]
    doubt = _volume_doubt(sums[:, 1, 0], sums[:, 2, 0], rainy)
    relation = _solve(sums.sum(axis=0), prior, doubt)
    parts = [pair_sums(_rate(pairs.logs, relation), pairs.rain) for pairs in pieces()]
    rho = float(np.nan_to_num(correlation_of(np.sum(parts, axis=0))))
    fit = replace(fit, b=relation.b, beta=relation.beta, rho=rho)
    if not with_intervals or len(sums) < 4:
        return fit
    draws = np.random.default_rng(0).multinomial(
        len(sums), np.full(len(sums), 1 / len(sums)), _DRAWS
    )
    drawn = [_solve(totals, prior, doubt) for totals in np.tensordot(draws, sums, 1)]
    low, high = np.percentile([(one.b, one.beta) for one in drawn], [5, 95], axis=0)
    return replace(fit, b_low=low[0], b_high=high[0], beta_low=low[1], beta_high=high[1])


def _add_sums(sums: np.ndarray, block: np.ndarray, pairs: _Pairs, ratio: float) -> None:
    """To (blocks, terms, betas): all that `_solve` needs."""
    rain, expected = pairs.rain, pairs.expected
    weight = 1 / (1 + ratio * expected)  # errors grow with the rain
    for row, term in enumerate((rain + expected >= WET_MM, rain, expected, weight * rain**2)):
        sums[:, row] += np.bincount(block, term, len(sums))[:, None]
    for column, beta in enumerate(_BETAS):
        radar = _rate(pairs.logs, ZR(STANDARD.b, beta))
        for row, term in enumerate((radar, weight * radar * rain, weight * radar**2), 4):
            sums[:, row, column] += np.bincount(block, term, len(sums))


def _volume_doubt(rain: np.ndarray, expected: np.ndarray, rained: float) -> float:
    """The variance of the log of the ratio of volumes, from its scatter over blocks."""
    misses = rain / rain.sum() - expected / expected.sum()
    scatter = (misses**2).sum() * len(misses) / max(len(misses) - 1, 1)
    return float(scatter + 0.25 / rained + 0.25 / (rain.sum() + expected.sum()))


def _solve(sums: np.ndarray, prior: _Prior, doubt: float) -> ZR:
    count, rain, expected, rain_squared, radar, product, radar_squared = sums
    if not (rain[0] > 0 and expected[0] > 0):
        return prior.relation
    scale = rain / radar
    misfit = rain_squared - 2 * scale * product + scale**2 * radar_squared
    independent = max(count[0] / PAIRS_PER_INDEPENDENT - 1, 0)
    cost = independent * np.log(np.maximum(misfit, 0) + 1e-9 * rain_squared)
    cost += ((_BETAS - prior.relation.beta) / prior.beta_spread) ** 2
    belief = np.exp((cost.min() - cost) / 2)
    beta = float(belief @ _BETAS / belief.sum())
    trust = prior.log_volume_spread**2 / (prior.log_volume_spread**2 + doubt)
    volume = expected[0] * (rain[0] / expected[0]) ** trust
    factor = volume / np.exp(np.interp(beta, _BETAS, np.log(radar)))
    return ZR(float(STANDARD.b / factor**beta), beta)

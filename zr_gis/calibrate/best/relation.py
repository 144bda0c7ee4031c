"""B and beta fitted on equation (7) itself: volume is kept and dry hours count."""

from dataclasses import dataclass, replace

import numpy as np

from ...conventions import WET_MM
from ...pair.clock import correlation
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
    paired = np.isfinite(means[0] + gauge_mm)
    wet = paired & ((means[0] > 0) | (gauge_mm > 0))
    hour, gauge = np.nonzero(wet)
    logs, rain = _logs(means[:, wet]), gauge_mm[wet]
    expected = _rate(logs, prior.relation)
    fit = Fit(
        ALL,
        ALL,
        1,
        "best",
        prior.relation.b,
        prior.relation.beta,
        n=int(paired.sum()),
        applied=True,
    )
    if not ((rain > 0) & (expected > 0)).any():
        return replace(fit, flag="few_pairs")
    # Blocks of hours are resampled whole; a short period has only its gauges to resample.
    _, block = np.unique(hour // _BLOCK_H, return_inverse=True)
    if block.max() < 3:
        _, block = np.unique(gauge, return_inverse=True)
    sums = _block_sums(logs, rain, expected, block)
    doubt = _volume_doubt(rain, expected, block)
    relation = _solve(sums.sum(axis=0), prior, doubt)
    rho = float(correlation(_rate(logs, relation), rain))
    fit = replace(fit, b=relation.b, beta=relation.beta, rho=rho)
    if not with_intervals or len(sums) < 4:
        return fit
    draws = np.random.default_rng(0).multinomial(
        len(sums), np.full(len(sums), 1 / len(sums)), _DRAWS
    )
    drawn = [_solve(totals, prior, doubt) for totals in np.tensordot(draws, sums, 1)]
    low, high = np.percentile([(one.b, one.beta) for one in drawn], [5, 95], axis=0)
    return replace(fit, b_low=low[0], b_high=high[0], beta_low=low[1], beta_high=high[1])


def _block_sums(
    logs: np.ndarray, rain: np.ndarray, expected: np.ndarray, block: np.ndarray
) -> np.ndarray:
    """(blocks, terms, betas): all that `_solve` needs, and all of it adds up over blocks."""
    weight = 1 / (1 + expected * rain.sum() / expected.sum())  # errors grow with the rain
    shared = [
        np.bincount(block, term)
        for term in (rain + expected >= WET_MM, rain, expected, weight * rain**2)
    ]
    columns = []
    for beta in _BETAS:
        radar = _rate(logs, ZR(STANDARD.b, beta))
        terms = (radar, weight * radar * rain, weight * radar**2)
        columns.append(shared + [np.bincount(block, term) for term in terms])
    return np.transpose(columns)


def _volume_doubt(rain: np.ndarray, expected: np.ndarray, block: np.ndarray) -> float:
    """The variance of the log of the ratio of volumes, from its scatter over blocks."""
    misses = np.bincount(block, rain / rain.sum() - expected / expected.sum())
    scatter = (misses**2).sum() * len(misses) / max(len(misses) - 1, 1)
    return float(scatter + 0.25 / (rain > 0).sum() + 0.25 / (rain.sum() + expected.sum()))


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

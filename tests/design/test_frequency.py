"""The fits, against published figures, other libraries and simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from zr_gis.design.distributions import DISTRIBUTIONS
from zr_gis.design.frequency import analyse
from zr_gis.design.intervals import middle_90, possible_rain
from zr_gis.design.rarity import Curve
from zr_gis.design.series import mann_kendall

PERIODS = [2, 5, 10, 30, 50, 100, 150, 200]
AT_100 = PERIODS.index(100)


@pytest.fixture(scope="module")
def sample(samples):
    return lambda name: pd.read_csv(samples / f"frequency/{name}.csv")


@pytest.fixture(scope="module")
def daily(sample):
    table = sample("daily_maxima")
    return {name: rows.set_index("year").rain_mm for name, rows in table.groupby("station")}


def fits_of(rain_mm):
    return analyse(np.array(rain_mm, float), PERIODS, 100).fits


def parameters(fit):
    return np.concatenate(fit.parameters).tolist()


def test_published_fits_of_real_stations(sample, daily):
    published = sample("published_fits").set_index(["station", "method", "quantity"]).value
    for station, rain_mm in daily.items():
        expected_mm = published[station, "Gev L-moments", "T100"]
        assert fits_of(rain_mm)["Gev"].rain_mm[AT_100] == pytest.approx(expected_mm, abs=1e-4)
    _, scale, a = parameters(fits_of(daily["京都"].loc[1950:2024])["SqrtEt"])
    expected = [published["京都", "SqrtEt likelihood", name] for name in "ab"]
    assert [a, 1 / scale] == pytest.approx(expected, rel=1e-4)


def test_usaces_textbook_series(sample):
    fits = fits_of(sample("textbook_series").query("series == 'lmoments31'").value)
    assert parameters(fits["Gev"]) == pytest.approx([1543.933, 218.1148, 0.1068473], rel=1e-5)
    assert parameters(fits["Gumbel"])[:2] == pytest.approx([1533.69, 199.4332], rel=1e-5)
    assert parameters(fits["Exp"])[:2] == pytest.approx([1372.333, 276.4731], rel=1e-5)


def test_every_figure_of_a_separate_implementation(sample, daily):
    choshi, compared = sample("duration_maxima"), 0
    keys = ["station", "duration", "first", "last"]
    for (station, duration, first, last), rows in sample("worked_fits").groupby(keys):
        if duration == "day":
            fits = fits_of(daily[station].loc[first:last])
        else:
            fits = fits_of(choshi[choshi.duration_h == int(duration[:-1])].rain_mm)
        for row in rows[rows.method.isin(list(DISTRIBUTIONS))].itertuples():
            # Choshi's hours skew to the left, which LN3PM cannot; the other drops the sign.
            has_fit = np.isfinite(row.slsc) and (duration, row.method) != ("1h", "LN3PM")
            assert (row.method in fits) == has_fit
            if fit := fits.get(row.method):
                assert fit.slsc == pytest.approx(row.slsc, abs=1e-5)
                found = [*fit.rain_mm, fit.jackknife_mm[AT_100], fit.jackknife_error_mm[AT_100]]
                expected = [getattr(row, f"T{period}") for period in PERIODS]
                expected += [row.jackknife_T100, row.jackknife_error_T100]
                assert found == pytest.approx(expected, abs=0.01, nan_ok=True), row
                compared += 1
    assert compared > 110


def test_lmoments3_agrees():
    distr = pytest.importorskip("lmoments3.distr")  # it is not installed under Wine
    rain_mm = stats.genextreme(-0.1, 100, 30).rvs(60, random_state=1)
    fits, p = fits_of(rain_mm), 1 - 1 / np.array(PERIODS)
    # Its Gev solves for k exactly, where Japanese practice has a formula of two terms.
    for name, theirs, within in [
        ("Exp", "exp", 1e-9),
        ("Gumbel", "gum", 1e-7),
        ("Gev", "gev", 2e-3),
    ]:
        other = getattr(distr, theirs)
        assert fits[name].rain_mm == pytest.approx(
            other.ppf(p, **other.lmom_fit(rain_mm)), rel=within
        )
    normal = distr.nor.lmom_fit(np.log(rain_mm))
    assert fits["LN2LM"].rain_mm == pytest.approx(np.exp(distr.nor.ppf(p, **normal)))


def test_the_rule_of_adoption_and_its_trap(daily):
    """From the worked figures: Nagoya's least errors are those of fits that do not pass."""
    kyoto, nagoya = (analyse(daily[name].to_numpy(), PERIODS, 100) for name in ("京都", "名古屋"))
    assert (kyoto.adopted.distribution, kyoto.is_unsteady(100)) == ("SqrtEt", False)
    assert (nagoya.adopted.distribution, nagoya.is_unsteady(100)) == ("Iwai", True)
    assert [nagoya.status(name) for name in ("LN3PM", "Gev", "LogP3")] == [
        "failed",
        "poor",
        "passes",
    ]
    assert analyse(daily["名古屋"].to_numpy(), PERIODS, 100, "LN3PM") is None


@pytest.mark.filterwarnings("error")
def test_a_record_without_spread_has_no_fit_and_an_odd_one_does_not_raise():
    assert analyse(np.full(20, 50.0), PERIODS, 100) is None
    for rain_mm in ([50] * 19 + [51], [1] + [200] * 19, [0.1] * 10 + [900] * 2):
        found = analyse(np.array(rain_mm, float), PERIODS, 100)
        assert not found.adopted.passes and np.isfinite(found.adopted.high_mm).all()


def sqrt_et_quantile(p):
    rain_mm = np.linspace(0, 2000, 20_001)
    t = np.sqrt(0.6 * rain_mm)
    return np.interp(p, np.exp(-200 * (1 + t) * np.exp(-t)), rain_mm)


TRUE_QUANTILES = {
    "Exp": stats.expon(60, 45).ppf,
    "Gumbel": stats.gumbel_r(100, 35).ppf,
    "SqrtEt": sqrt_et_quantile,
    "Gev": stats.genextreme(-0.12, 100, 30).ppf,
    "LogP3": lambda p: np.exp(stats.pearson3(0.4, 4.6, 0.35).ppf(p)),
    "Iwai": stats.lognorm(0.5, 35, 70).ppf,
    "LN2PM": stats.lognorm(0.35, 0, 100).ppf,
}


@pytest.mark.parametrize("name", TRUE_QUANTILES)
def test_an_interval_holds_the_true_rain_nine_times_in_ten(name):
    quantile, p = TRUE_QUANTILES[name], (0.9, 0.99)
    records = np.sort(quantile(np.random.default_rng(1).random((600, 30))))
    intervals = [middle_90(possible_rain(DISTRIBUTIONS[name].family, one, p)) for one in records]
    low_mm, high_mm = np.stack(intervals, axis=1)
    for misses in (quantile(p) < low_mm, quantile(p) > high_mm):
        assert misses.mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.03)


def test_the_adopted_interval_allows_for_the_choice():
    """The rule mostly adopts a stiffer curve than this, whose own interval holds 3 times in 4."""
    quantile = TRUE_QUANTILES["Gev"]
    records = quantile(np.random.default_rng(1).random((200, 50)))
    adopted = [analyse(one, [100], 100).adopted for one in records]
    held = [fit.low_mm[0] < quantile(0.99) < fit.high_mm[0] for fit in adopted]
    assert np.mean(held) == pytest.approx(0.9, abs=0.06)


def test_the_trend_is_kendalls(daily):
    for name, rain_mm in daily.items():
        trend = mann_kendall(rain_mm.to_numpy())
        assert trend.p == pytest.approx(stats.kendalltau(rain_mm.index, rain_mm).pvalue, abs=0.002)
        assert (trend.is_significant and trend.z > 0) == (name == "京都")


def test_rarity_inverts_the_curve_and_does_not_guess_beyond_it():
    true, periods = stats.genextreme(-0.1, 100, 30), np.array(PERIODS, float)
    rain_mm = true.isf(1 / periods)
    found = Curve(periods, rain_mm, 0.9 * rain_mm, 1.2 * rain_mm).rarities(np.array([50, 230, 900]))
    assert [str(found[0].period), str(found[2].period)] == ["<2", ">200"]
    expected = 1 / true.sf(230 / np.array([1, 1.2, 0.9]))
    assert [period.years for period in found[1]] == pytest.approx(expected, rel=0.02)

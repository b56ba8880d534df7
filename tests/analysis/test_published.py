"""The formulas against the figures that the five studies print. NOTICE credits the studies."""

import numpy as np
import pytest
from scipy.special import gamma

from tests.support.samples import observations, read_csv, record
from windsvc.analysis import weibull
from windsvc.analysis.atmosphere import density_by_elevation_kgm3
from windsvc.analysis.resource import describe
from windsvc.analysis.shear import speed_map


@pytest.mark.parametrize(
    ("table", "hours"), [("sistan-stations", None), ("zahedan-annual", 8760), ("zahedan-monthly", 720)]
)
def test_the_sistan_tables_follow_from_their_k_and_c(reference, table, hours):
    rows = read_csv(reference / f"published-{table}.csv")
    assert len(rows) >= 16
    for row in rows:
        k, c_ms = float(row["weibull_k"]), float(row["weibull_c_ms"])
        if (row.get("station"), row["height_m"]) == ("Saravan", "50"):
            c_ms = 5.449  # misprinted as 5.499
        power_wm2 = weibull.power_density_wm2(k, c_ms, 1.225)
        computed = {
            "most_probable_speed_ms": weibull.most_probable_speed_ms(k, c_ms),
            "max_energy_speed_ms": weibull.max_energy_speed_ms(k, c_ms),
            "weibull_power_density_wm2": power_wm2,
            **({"energy_density_kwh_m2": power_wm2 * hours / 1000} if hours else {}),
        }
        assert computed == pytest.approx({name: float(row[name]) for name in computed}, rel=0.002), row


def test_the_sistan_study_goes_to_50_m_by_the_one_seventh_law():
    k, c_ms = speed_map("1/7", 10, 50).weibull(1.949, 4.603)
    assert (k, c_ms) == pytest.approx((1.949, 5.793), abs=0.001)


def test_zahedans_frequency_table_gives_its_7046_wind_hours(reference):
    table = read_csv(reference / "published-zahedan-frequencies.csv")
    windy = np.repeat([float(row["speed_ms"]) for row in table], [int(row["count"]) for row in table])
    ten_years = record(observations(np.append(windy, np.zeros(10 * 365 * 8 - len(windy)))), "sistan")
    summary = describe(ten_years, ten_years.pool("whole"), [10])
    assert summary["wind_hours"][0] == pytest.approx(7046, abs=0.5)


def test_the_fars_studys_shiraz():
    k, c_ms = 2.60, 6.31
    assert weibull.mean_speed_ms(k, c_ms) == pytest.approx(5.60, abs=0.005)
    assert weibull.most_probable_speed_ms(k, c_ms) == pytest.approx(5.23, abs=0.006)
    assert weibull.max_energy_speed_ms(k, c_ms) == pytest.approx(7.86, abs=0.005)
    assert weibull.fraction_above(k, c_ms, 4) - weibull.fraction_above(k, c_ms, 25) == pytest.approx(
        0.74, abs=0.005
    )


def test_the_fars_studys_584_comes_from_a_wrong_gamma_term():
    power_wm2 = weibull.power_density_wm2(2.60, 6.31, density_by_elevation_kgm3(1488))
    assert power_wm2 == pytest.approx(142, abs=1)
    assert power_wm2 * gamma(2.6 + 3 / 2.6) / gamma(1 + 3 / 2.6) == pytest.approx(584, rel=0.01)


@pytest.mark.parametrize(("height_m", "expected"), [(20, (0.87, 1.72)), (40, (0.93, 2.18))])
def test_the_chaharmahal_studys_borujen_by_justus(height_m, expected):
    assert speed_map("justus", 10, height_m).weibull(0.82, 1.36) == pytest.approx(expected, abs=0.01)


def test_borujens_power_density_to_the_rounding_of_its_k_and_c():
    assert (
        weibull.power_density_wm2(0.825, 1.355, 1.225) < 22.3 < weibull.power_density_wm2(0.815, 1.365, 1.225)
    )

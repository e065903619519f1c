import numpy as np
import pytest
from scipy import stats

from meshspec.errors import InputError
from meshspec.plant.calibration import calibrate
from tests.support.layouts import layout_of, real_file


def survey(folder, distances, seed=0):
    rssi = -45 - 28 * np.log10(distances) + np.random.default_rng(seed).normal(0, 5, len(distances))
    rows = "".join(f"{d},{r}\n" for d, r in zip(distances, rssi, strict=True))
    (folder / "survey.csv").write_text("distance_m,rssi_dbm\n" + rows)
    return folder / "survey.csv", rssi


@pytest.mark.parametrize(
    ("name", "expected"),
    [("iotlab_grenoble_links", (3.30, -52.9, 7.2)), ("ble_office_links", (1.40, -62.4, 6.3))],
)
def test_real_surveys(name, expected):
    fit = calibrate(real_file(f"surveys/{name}.csv"))
    assert (
        round(fit.exponent, 2),
        round(fit.rssi_at_1m_dbm, 1),
        round(fit.sigma_db, 1),
    ) == expected


def test_the_fit_agrees_with_scipy(tmp_path):
    distances = np.geomspace(2, 80, 25)
    path, rssi = survey(tmp_path, distances)
    fit, peer = calibrate(path), stats.linregress(-10 * np.log10(distances), rssi)
    assert fit.exponent_ci95 == pytest.approx(stats.t.interval(0.95, 23, peer.slope, peer.stderr))
    assert fit.rssi_at_1m_dbm == pytest.approx(peer.intercept)
    assert ["too weak to be heard" in warning for warning in fit.warnings] == [True]


def test_the_intervals_hold_the_truth_about_95_times_in_100(tmp_path):
    fits = [calibrate(survey(tmp_path, np.geomspace(2, 80, 8), seed)[0]) for seed in range(200)]
    for name, truth in (("exponent_ci95", 2.8), ("sigma_db_ci95", 5)):
        held = sum(getattr(fit, name)[0] < truth < getattr(fit, name)[1] for fit in fits)
        assert 180 <= held <= 198


def test_the_lines_paste_into_a_spec(tmp_path):
    path, rssi = survey(tmp_path, np.geomspace(2, 80, 25))
    fit = calibrate(path, power_dbm=8)
    layout = layout_of(tmp_path, fit.spec_lines + '[terminals.t]\ncount = 1\nradio = "surveyed"')
    at_the_edge = fit.rssi_at_1m_dbm - 10 * fit.exponent * np.log10(layout.radios[0].range_m)
    assert at_the_edge == pytest.approx(rssi.min() + 1.645 * fit.sigma_db, abs=0.7)


def test_readings_piled_at_the_receivers_floor_get_a_warning(tmp_path):
    rows = "".join(f"{d},{max(-50 - 2 * d, -90)}\n" for d in range(1, 39))
    (tmp_path / "survey.csv").write_text("distance_m,rssi_dbm\n" + rows)
    assert "50% of the links read -90 dBm" in calibrate(tmp_path / "survey.csv").warnings[0]


def test_distances_come_from_both_ends(tmp_path):
    path = tmp_path / "survey.csv"
    path.write_text("tx_x,tx_y,rx_x,rx_y,RSSI\n0,0,3,4,-50\n0,0,6,8,-60\n1,1,1,8,-54\n")
    fit = calibrate(path)
    assert fit.distances_m == (5, 7, 10)
    assert "span too little" in fit.warnings[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("rssi_dbm,note\n-50,a\n", "no distances"),
        ("distance_m,rssi_dbm\n5,-50\n5,-51\n5,-52\n", "two or more distances"),
        ("distance_m,rssi_dbm\n5,-50\n0,-51\n", "survey.csv:3"),
        ("distance_m,rssi_dbm\n5,72\n", "Give dBm"),
    ],
)
def test_bad_surveys(tmp_path, text, expected):
    (tmp_path / "survey.csv").write_text(text)
    with pytest.raises(InputError, match=expected):
        calibrate(tmp_path / "survey.csv")

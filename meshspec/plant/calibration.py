"""Fits the log-distance path loss to a survey of measured links."""

import math
import os
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import chdtri, ndtri, stdtrit

from meshspec.errors import InputError, Problem
from meshspec.files.tables import Column, Row, Table, read_table
from meshspec.files.text import shown
from meshspec.plant.arrays import Floats
from meshspec.plant.notes import first_few
from meshspec.record import Interval, Record

_ENDS = {"tx": "1", "rx": "2"}
_COLUMNS = (
    Column("rssi", "number", required=True, aliases=("signal",)),
    Column("distance", "length"),
    *(
        Column(f"{end}_{axis}", "length", aliases=(f"{axis}{number}", f"{axis}_{end}"))
        for end, number in _ENDS.items()
        for axis in "xyz"
    ),
)
_LEAST_SPAN = 5.0
"""The least ratio of long links to short ones, leaving out the outer 5% at each end."""
_FEW_LINKS = 20
_MOST_AT_THE_FLOOR = 0.15
_PLACES_COVERED = 0.95


class Calibration(Record):
    """The fit `rssi = rssi_at_1m_dbm - 10 * exponent * log10(distance)`, with 95% intervals."""

    links: int
    exponent: float
    exponent_ci95: Interval
    rssi_at_1m_dbm: float
    rssi_at_1m_dbm_ci95: Interval
    sigma_db: float
    """The deviation of the measurements about the fit."""
    sigma_db_ci95: Interval
    distances_m: tuple[float, ...]
    rssi_dbm: tuple[float, ...]
    spec_lines: str
    """A `[radios.NAME]` table to paste into a spec."""
    warnings: tuple[str, ...]


def calibrate(
    path: str | os.PathLike[str],
    *,
    columns: Mapping[str, str | int] | None = None,
    sheet: str | None = None,
    units: str = "m",
    power_dbm: float | None = None,
    radio: str = "surveyed",
) -> Calibration:
    """Least squares of signal on log distance. The intervals take the links to be independent.

    `power_dbm` is what the survey's transmitters sent, both antennas' gains included.
    """
    table = read_table(path, _COLUMNS, names=columns, sheet=sheet, units=units)
    distances, rssi = _measurements(table, shown(path))
    design = np.column_stack([np.ones(len(rssi)), -10 * np.log10(distances)])
    fit = np.linalg.lstsq(design, rssi)[0]
    freedom = len(rssi) - 2
    sigma = math.sqrt(np.sum((rssi - design @ fit) ** 2) / freedom)
    errors = sigma * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    at_1m_ci, exponent_ci = fit[:, None] + np.outer(errors, (-1, 1)) * stdtrit(freedom, 0.975)
    at_1m, exponent = fit.tolist()
    return Calibration(
        links=len(rssi),
        exponent=exponent,
        exponent_ci95=exponent_ci.tolist(),
        rssi_at_1m_dbm=at_1m,
        rssi_at_1m_dbm_ci95=at_1m_ci.tolist(),
        sigma_db=sigma,
        sigma_db_ci95=(sigma * np.sqrt(freedom / chdtri(freedom, (0.025, 0.975)))).tolist(),
        distances_m=distances.tolist(),
        rssi_dbm=rssi.tolist(),
        spec_lines=_spec_lines(radio, exponent, at_1m, sigma, power_dbm, float(rssi.min())),
        warnings=(*map(str, table.warnings), *_warnings(distances, rssi, exponent)),
    )


def _measurements(table: Table, file: str) -> tuple[Floats, Floats]:
    """Distances and signals, sorted, so that the order of the rows changes nothing."""
    if "distance" not in table.present and not table.present >= {"tx_x", "tx_y", "rx_x", "rx_y"}:
        fix = "Add a column distance_m, or both ends' positions: tx_x, tx_y, rx_x and rx_y."
        raise InputError(Problem("The survey gives no distances.", fix, file))
    if problems := [problem for row in table.rows for problem in _row_problems(row)]:
        raise InputError(first_few(problems, len(problems)))
    links = np.array(sorted((_distance(row), row["rssi"]) for row in table.rows)).reshape(-1, 2)
    if len(links) < 3 or links[-1, 0] < links[0, 0] * 1.001:
        message = "A fit needs at least three links, at two or more distances."
        raise InputError(Problem(message, "Measure more links, near and far.", file))
    return links[:, 0], links[:, 1]


def _distance(row: Row) -> float | None:
    if row["distance"] is not None:
        return row["distance"]
    axes = "xy" if None in (row["tx_z"], row["rx_z"]) else "xyz"
    first, second = ([row[f"{end}_{axis}"] for axis in axes] for end in _ENDS)
    return None if None in first + second else math.dist(first, second)


def _row_problems(row: Row) -> Iterator[Problem]:
    distance = _distance(row)
    if distance is None:
        fix = "Give it, or both ends' positions."
        yield row.problem("distance", "This link has no distance.", fix)
    elif distance <= 0:
        yield row.problem("distance", "A link's length must be above 0.", "Correct or delete it.")
    if not -200 <= row["rssi"] <= 20:
        fix = "Give dBm, such as -72, and leave out links that were not heard."
        yield row.problem("rssi", "No receiver measures this signal.", fix)


def _warnings(distances: Floats, rssi: Floats, exponent: float) -> Iterator[str]:
    near, far = np.percentile(distances, (5, 95))
    if far < near * _LEAST_SPAN:
        yield (
            f"The distances span too little: nine links in ten lie between {near:.3g} and "
            f"{far:.3g} m. Measure links ten times as long as the shortest, or the exponent is "
            "a guess."
        )
    if len(rssi) < _FEW_LINKS:
        yield f"{len(rssi)} links are few. Measure at least {_FEW_LINKS}."
    elif (floored := float(np.mean(rssi < rssi.min() + 0.5))) > _MOST_AT_THE_FLOOR:
        yield (
            f"{floored:.0%} of the links read {rssi.min():.0f} dBm, which looks like the lowest "
            "that the receivers report. Their true signal may be weaker."
        )
    if exponent < 2:
        yield (
            f"An exponent of {exponent:.2f} is below free space's 2. Corridors and metal rooms can "
            f"do that, but do not trust a range beyond the longest link, {distances[-1]:.3g} m."
        )
    yield (
        "Links too weak to be heard are missing from a survey, which flatters the fit: the true "
        f"exponent may be higher. The weakest signal here is {rssi.min():.0f} dBm."
    )


def _spec_lines(
    radio: str, exponent: float, at_1m: float, sigma: float, power: float | None, weakest: float
) -> str:
    sent = "as surveyed, antenna gains included"
    if power is None:
        power, sent = 0.0, "assumed; leave it if you use the survey's radios"
    lines = {
        f"exponent = {exponent:.2f}": "consider it for interference.exponent too",
        f"loss_at_1m_db = {power - at_1m:.1f}": "",
        f"power_dbm = {power:g}": sent,
        f"sensitivity_dbm = {weakest:.0f}": "the weakest signal heard; check the data sheet",
        f"fade_margin_db = {sigma * ndtri(_PLACES_COVERED):.1f}": (
            f"enough for {_PLACES_COVERED:.0%} of places at the edge of range"
        ),
    }
    body = (f"{line:<26}# {remark}" if remark else line for line, remark in lines.items())
    return "\n".join([f"[radios.{radio}]", 'path_loss = "log_distance"', *body]) + "\n"

"""The `calibrate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from meshspec.cli.options import AsJson, NoPicture, Open, PictureOut, Quiet, reports_folder
from meshspec.cli.results import Picture
from meshspec.cli.terminal import Line, faint, strong, table, terminal
from meshspec.errors import InputError, Problem

if TYPE_CHECKING:
    from meshspec.plant.calibration import Calibration


def calibrate(
    survey: Annotated[
        Path,
        typer.Argument(
            metavar="SURVEY",
            help="A table of links: rssi_dbm, and distance_m or tx_x, tx_y, rx_x and rx_y.",
        ),
    ],
    as_json: AsJson = False,
    power_dbm: Annotated[
        float | None,
        typer.Option(
            "--power-dbm", metavar="DBM", help="What the survey's radios sent, gains included."
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="FIELD=HEADER",
            help="The header, or the number, of a field's column. Repeatable.",
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The workbook's sheet.")
    ] = None,
    units: Annotated[
        str, typer.Option("--units", metavar="m|ft", help="Of lengths whose header names none.")
    ] = "m",
    out: PictureOut = None,
    no_picture: NoPicture = False,
    launch: Open = False,
    quiet: Quiet = False,
) -> None:
    """Fit the path loss to a survey of measured links.

    It prints the fit and the lines to paste into a spec, and plots the fit, by default as
    reports/<survey's name>/calibration.png.

    \b
    Examples:
      meshspec calibrate survey.csv --power-dbm 8
      meshspec calibrate survey.xlsx --column rssi=Level --column distance=3 --json
    """
    from meshspec.planning.store import json_text
    from meshspec.plant import calibration

    if units not in ("m", "ft"):
        raise InputError(
            Problem("There is no such unit.", "Use m or ft.", key="--units", value=units)
        )
    if power_dbm is not None and not -100 <= power_dbm <= 100:
        message, fix = "No radio sends this power.", "Give dBm, such as 8."
        raise InputError(Problem(message, fix, key="--power-dbm", value=f"{power_dbm:g}"))
    picture = Picture(out, reports_folder(survey) / "calibration.png", [survey])
    names = dict(map(_column, columns or ()))
    fit = calibration.calibrate(
        survey, columns=names, sheet=sheet, units=units, power_dbm=power_dbm
    )
    if as_json:
        terminal.print_json(json_text(fit.model_dump(mode="json")))
    else:
        terminal.say(*_fit_lines(fit, survey))
        terminal.say(*fit.spec_lines.splitlines(), always=True)
        terminal.note("")
    terminal.warn(fit.warnings)
    if not no_picture:
        from meshspec.report.pictures import calibration_plot

        picture.write(lambda kind: calibration_plot(fit, kind=kind), launch=launch)


def _column(option: str) -> tuple[str, str | int]:
    field, _, header = (part.strip() for part in option.partition("="))
    if not field or not header:
        message, fix = "This must be a field, an equals sign and a header.", "Write rssi=Level."
        raise InputError(Problem(message, fix, key="--column", value=option))
    return field, int(header) if header.isdecimal() and len(header) < 6 else header


def _fit_lines(fit: "Calibration", survey: Path) -> list[Line]:
    rows = [
        (name, strong(f"{value:.2f}"), faint(f"{low:.2f} to {high:.2f}"))
        for name, value, (low, high) in (
            ("exponent", fit.exponent, fit.exponent_ci95),
            ("sigma_db", fit.sigma_db, fit.sigma_db_ci95),
            ("rssi_at_1m_dbm", fit.rssi_at_1m_dbm, fit.rssi_at_1m_dbm_ci95),
        )
    ]
    span = f"{min(fit.distances_m):.3g} to {max(fit.distances_m):.3g} m"
    return [
        [strong(str(survey)), f": {fit.links:,} links of {span}"],
        "",
        *table(rows, "<><", ["", "fit", "95% interval"]),
        "",
        "Paste this into the spec, and name the radio in [mesh] or in a population:",
        "",
    ]

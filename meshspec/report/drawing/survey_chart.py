"""The chart of a path-loss fit."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from meshspec.plant.calibration import Calibration
from meshspec.report import palette
from meshspec.report.drawing import charts
from meshspec.report.drawing.style import PAGE_WIDTH, styled
from meshspec.report.wording import counted, number


@styled()
def survey_chart(fit: Calibration) -> Figure:
    """The measured links, the fitted line, and one deviation to each side of it."""
    figure = charts.new_chart(PAGE_WIDTH, 320)
    axes = figure.add_subplot(xscale="log")
    low, high = fit.exponent_ci95
    axes.set_title(f"Path-loss exponent {fit.exponent:.2f} (95% interval: {low:.2f} to {high:.2f})")
    ends = np.array([min(fit.distances_m), max(fit.distances_m)])
    fitted = fit.rssi_at_1m_dbm - 10 * fit.exponent * np.log10(ends)
    band = fitted - fit.sigma_db, fitted + fit.sigma_db
    measured = palette.Mark("circle", 2.2 if fit.links < 300 else 1.3, f"{palette.BLUE}a0")
    keys = {
        counted(fit.links, "measured link"): charts.plot_marks(
            axes, [fit.distances_m, fit.rssi_dbm], measured
        ),
        f"Fit: {fit.rssi_at_1m_dbm:.1f} dBm at 1 m": axes.plot(ends, fitted, color=palette.RED)[0],
        f"One deviation: {fit.sigma_db:.1f} dB": axes.fill_between(
            ends, *band, color=palette.AMBER, alpha=0.18, lw=0
        ),
    }
    charts.label_axis(axes.yaxis, "Signal, dBm", 8)
    axes.set_xlabel("Distance, m (log scale)")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ends[1] > 5 * ends[0] else "all"))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 3)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    charts.add_legend(figure, keys, 3)
    return figure

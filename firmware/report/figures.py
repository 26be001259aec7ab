"""The look that all charts share."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, RED, AMBER, GREEN, GREY = "#1f6fb2", "#c62828", "#e08a00", "#2e7d32", "#9aa3ab"


def new_figure(title: str, labels: Sequence[str], *, height: float = 2.2) -> tuple[Figure, list[Axes]]:
    """Stacked plots with one x axis, a plot for each of the y labels."""
    import matplotlib
    from matplotlib.figure import Figure

    # A unit's name is the user's text, and "$" in it is no formula.
    matplotlib.rcParams.update({"text.parse_math": False, "font.size": 9, "svg.fonttype": "none"})
    figure = Figure(figsize=(9, 0.6 + height * len(labels)), layout="constrained")
    plots = list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0])
    plots[0].set_title(title, loc="left", fontweight="bold")
    for plot, label in zip(plots, labels, strict=True):
        plot.set_ylabel(label)
        plot.grid(axis="y", color="#e6e9ec")
        plot.set_axisbelow(True)
        plot.spines[["top", "right"]].set_visible(False)
    return figure, plots


def label_dates(plot: Axes, timezone: tzinfo | None = None) -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator(timezone, minticks=3)  # type: ignore[no-untyped-call]
    plot.xaxis.set_major_locator(locator)
    plot.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, timezone))  # type: ignore[no-untyped-call]


def save_figure(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)

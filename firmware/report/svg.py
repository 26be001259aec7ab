"""A chart as inline SVG, small enough to read on a phone."""

from __future__ import annotations

import logging
import re
from datetime import tzinfo
from io import StringIO
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from firmware.report.wording import Wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_log = logging.getLogger(__name__)

# In a page, its style sheet would apply everywhere, and its groups' ids would repeat.
_UNWANTED = re.compile(r'<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', re.DOTALL)


def inline_svg(figure: Figure, words: Wording, zone: tzinfo) -> Markup:
    """The figure has one plot of values against time, and no names: the page sets those as text beside the chart."""
    figure.set_size_inches(3.7, 2.1)
    try:
        _label(figure.axes[0], words, zone)
        figure.savefig(text := StringIO(), format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    except (ValueError, OverflowError) as error:
        # One device's wild dates must not keep the fleet's findings from the crew.
        _log.warning("a chart is left out: %s", error)
        return Markup("<p>{}</p>").format(words("undrawn"))
    svg = text.getvalue()
    return Markup(" ".join(_UNWANTED.sub("", svg[svg.index("<svg") :]).split()))


def _label(plot: Axes, words: Wording, zone: tzinfo) -> None:
    """Matplotlib's own labels follow the computer's locale, and not the report's language."""
    from matplotlib import dates

    first, last = plot.get_xlim()
    locator = dates.AutoDateLocator(zone, minticks=2, maxticks=5, interval_multiples=False)  # type: ignore[no-untyped-call]

    def date_label(value: float, _: float) -> str:
        time = dates.num2date(value, zone)  # type: ignore[no-untyped-call]
        if last - first > 150:
            return f"{words.month(time.month)} {time.year}"
        return f"{time.day} {words.month(time.month)}" + (f"\n{time:%H:%M}" if last - first < 3 else "")

    plot.xaxis.set_major_locator(locator)
    plot.xaxis.set_major_formatter(date_label)
    plot.locator_params("y", nbins=5, steps=[1, 2, 5, 10])
    step = float(np.diff(plot.get_yticks())[0])
    decimals = max(0, int(np.ceil(-np.log10(step) - 1e-6)))
    plot.yaxis.set_major_formatter(lambda value, _: words.number(value + 0.0, decimals))

"""The plot settings of a report's page, which looks the same whoever makes it."""

import matplotlib as mpl

from maxmetro.plots.style import use_style


def use_page_style() -> None:
    """Drop the user's matplotlibrc, apart from its fonts: names in other scripts need those."""
    fonts = mpl.rcParams.find_all(r"^font\.(family|serif|sans-serif)$")
    mpl.rcdefaults()
    mpl.rcParams.update(fonts)
    use_style()

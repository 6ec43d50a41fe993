from io import BytesIO

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import maxmetro as mm
from maxmetro import plots
from maxmetro.plots.station_names import StationNames
from maxmetro.plots.style import literal, png

AWKWARD = ["$5 or $6", r"$\nosuch$ a_b^c", "Champs-Élysées", "Łódź Żabieniec", "Охотный Ряд"]


def bare():
    ax = plots.subplots(height_in=2.5)
    ax.set(xlim=(0, 10), ylim=(0, 10), xticks=[], yticks=[], frame_on=False)
    return ax


def ink(ax):
    """How dark each pixel is, by x and y."""
    return 1 - imread(BytesIO(png(ax)))[::-1, :, 0].T


@pytest.mark.parametrize("side", ["left", "right", "bottom"])
def test_a_name_is_drawn_beside_its_place_and_inside_the_picture(side):
    ax = bare()
    StationNames(ax, side, {7: "Champs-Élysées-Clemenceau", 3: " ", 1: "\u200b", 11: "Beyond"})
    dark = ink(ax) > 0.5
    x, y = np.nonzero(dark)
    (at_x, at_y), box = ax.transData.transform((7, 7)), ax.bbox
    off, out = {
        "left": (y - at_y, box.x0 - x),
        "right": (y - at_y, x - box.x1),
        "bottom": (x - at_x, box.y0 - y),
    }[side]
    assert np.abs(off).max() < 12
    assert 2 < out.min() < 10 and out.max() > 150
    assert not dark[[0, -1]].any() and not dark[:, [0, -1]].any()


@pytest.mark.parametrize("name", AWKWARD)
def test_a_name_has_the_letters_of_a_plain_label(name):
    def centred(ax):
        """The ink in bands along the name, which hinting moves little."""
        along = ink(ax).sum(axis=1)
        along = along[np.flatnonzero(along)[0] : np.flatnonzero(along)[-1] + 1]
        return len(along), [band.sum() / along.sum() for band in np.array_split(along, 8)]

    ours, plain = bare(), bare()
    StationNames(ours, "left", {5: literal(name)}, size_pt=30)
    plain.text(0, 5, name, size=30, parse_math=False)
    (width, bands), (plain_width, plain_bands) = centred(ours), centred(plain)
    assert width == pytest.approx(plain_width, rel=0.02)
    assert bands == pytest.approx(plain_bands, abs=0.015)


def test_in_a_vector_file_the_names_are_text():
    ax, file = plots.trip_map(pd.DataFrame(1.0, AWKWARD, AWKWARD), 10), BytesIO()
    with mpl.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(file, format="svg")
    assert [file.getvalue().decode().count(f">{name}</text>") for name in AWKWARD] == [2] * 5


def test_the_names_follow_the_font_and_the_colour_of_other_text():
    def drawn(settings):
        with mpl.rc_context(settings):
            ax = bare()
            StationNames(ax, "left", {5: "Mill"})
            return png(ax)

    fonts = {"font.family": "serif"}, {"font.sans-serif": ["DejaVu Sans Mono"]}
    assert len({*map(drawn, [{}, *fonts, {"text.color": "red"}])}) == 4


def test_a_title_of_an_axis_clears_the_names():
    ax = bare()
    names = StationNames(ax, "left", {5: "Champs-Élysées-Clemenceau"}, ticks=True)
    title = ax.set_ylabel("station")
    png(ax)
    assert 0 <= title.get_window_extent().x0 < title.get_window_extent().x1
    assert title.get_window_extent().x1 <= names.get_window_extent().x0


def test_a_line_with_no_station_has_no_strip_map():
    with pytest.raises(mm.InputError, match="names no station"):
        plots.strip_map(mm.Line([""] * 4, 30, 0, 10))

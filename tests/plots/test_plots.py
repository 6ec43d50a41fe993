import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import loop, plots
from maxmetro.plots.style import png

toy = mm.read_line("toy-ring")


def test_a_curve_passes_through_the_exact_corners():
    (line,) = plots.curve(mm.diagram(toy.all_stop()).even).lines
    np.testing.assert_allclose(line.get_xydata(), [[0, 0], [6, 36], [9.5, 36], [12, 0]])


def test_holds_are_drawn_where_trains_wait():
    def held_at_blocks(trains):
        strokes = plots.time_space(loop.simulate(toy, trains)).collections[-1].get_segments()
        return {stroke[0, 1] for stroke in strokes}

    assert held_at_blocks(3) == set()
    assert 5 in held_at_blocks(5)


@pytest.mark.parametrize(
    "draw",
    [
        plots.ring,
        plots.strip_map,
        lambda line: plots.cycle(line, 5),
        lambda line: plots.time_space(loop.simulate(line, 5)),
        lambda line: plots.held(loop.simulate(line, 5)),
        lambda line: plots.graph([[1]], line.stations[:1]),
        lambda line: plots.trip_map(pd.DataFrame(1, line.stations, line.stations), 10),
    ],
)
def test_a_name_is_not_read_as_mathematics(draw):
    line = toy.replace(station=[name and rf"$\nosuch$ {name}" for name in toy.station])
    assert png(draw(line)).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "cause"), [({"order": ["a"]}, "lacks 'b'"), ({"colours": ["red"]}, "only 1 colour")]
)
def test_every_word_needs_a_place_in_the_key(options, cause):
    rows = pd.DataFrame({"trains": [1, 2], "imbalance": 0, "phase": ["a", "b"]})
    with pytest.raises(mm.InputError, match=cause):
        plots.by_pair(rows, "phase", **options)


def written_on(ax):
    """The weights on an event graph, whether each is bold, and the number of tokens."""
    labels = [text for text in ax.texts if text.get_bbox_patch()]
    weights = np.array([float(text.get_text()) for text in labels])
    bold = np.array([text.get_fontweight() == "bold" for text in labels], bool)
    return weights, bold, len(ax.collections[2].get_offsets())


def test_a_small_event_graph_has_every_weight_and_token():
    weights, bold, tokens = written_on(plots.cycle(toy, 5))
    assert weights.sum() == toy.travel_s(5).sum() + 2 * toy.separation_s.sum()
    assert (len(weights), tokens, weights[bold].sum()) == (48, 24, 700)


@pytest.mark.parametrize("trains", range(1, 12))
def test_a_small_panel_has_the_critical_cycle_and_its_ratio_is_the_headway(trains):
    ax = plots.subplots(2, 2, height_in=6.4)[0, 0]
    occupied = np.arange(toy.blocks) < trains
    weights, bold, tokens = written_on(plots.cycle(toy, trains, ax, occupied=occupied))
    assert bold.all()
    assert weights.sum() / tokens == pytest.approx(loop.simulate(toy, trains).headway_s)


def test_a_large_event_graph_has_only_some_block_numbers():
    ax = plots.cycle(mm.read_line("paris-1"), 55)
    assert not len(written_on(ax)[0])
    assert {"1", "11", "161"} <= {text.get_text() for text in ax.texts}

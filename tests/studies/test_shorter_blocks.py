import pytest

import maxmetro as mm
from maxmetro.studies.signals import cut, slowed, three_aspect_per_h

RING = mm.read_line("toy-ring")


def test_halves_keep_the_lap_and_shorten_the_window():
    result = mm.diagram(cut(RING.all_stop(), 2), clear_blocks=3)
    assert result.headway_s(1) == pytest.approx(600)
    assert result.headway_s(7) == pytest.approx(3 * 20 + 30)
    with pytest.raises(mm.InputError, match="all-stop"):
        cut(RING, 2)


@pytest.mark.parametrize("trains", range(1, 12))
def test_three_aspects_lie_between_two_diagrams(trains):
    least, most = (mm.diagram(each).frequency_per_h(trains) for each in (slowed(RING, 1.5), RING))
    assert three_aspect_per_h(RING, trains, 1, laps=100) == pytest.approx(most, rel=5e-3)
    assert 0.995 * least <= three_aspect_per_h(RING, trains, 1.5, laps=100) <= 1.005 * most

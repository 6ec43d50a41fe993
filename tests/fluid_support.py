"""Corridors for the tests of the fluid models."""

from hypothesis import strategies as st

from maxmetro.fluid import Corridor, Profile

TOY = Corridor(
    stations=6,
    spacing_km=2,
    speed_km_h=60,
    gap_km=0.5,
    lag_h=60 / 3600,
    buffer_h=30 / 3600,
    boarding_per_h=36_000,
)
loads = st.floats(0, 0.6)


def level(per_h):
    return Profile([0], [per_h])


@st.composite
def corridors(draw):
    spacing_km = draw(st.floats(0.5, 4))
    return Corridor(
        stations=draw(st.integers(1, 4)),
        spacing_km=spacing_km,
        speed_km_h=draw(st.floats(30, 100)),
        gap_km=spacing_km * (draw(st.integers(20, 100)) / 100),
        lag_h=draw(st.integers(10, 90)) / 3600,
        buffer_h=draw(st.integers(0, 40)) / 3600,
        boarding_per_h=36_000,
    )

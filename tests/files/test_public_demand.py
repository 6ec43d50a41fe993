"""Demand as BART, London Underground and Bengaluru's metro publish it.

`pytest tests/files/test_public_demand.py -s` prints the gravity model's errors.
"""

import warnings
from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import gtfs
from maxmetro.files.demand_file import read_names
from maxmetro.files.demand_forms.names import Names
from maxmetro.files.name_matches import matches, names_in, names_text
from maxmetro.model.distances import distances_km
from maxmetro.passengers.routes import split
from support import PUBLIC_DATA, needs_public_data

pytestmark = needs_public_data
OD = PUBLIC_DATA / "od"
BART = OD / "bart-2017-01.xlsx"
BOTH, ENTRIES = ("entries", "exits"), ("entries",)
VICTORIA = [
    "Brixton",
    "Stockwell",
    "Vauxhall",
    "Pimlico",
    "Victoria",
    "Green Park",
    "Oxford Circus",
    "Warren Street",
    "Euston",
    "King's Cross St. Pancras",
    "Highbury & Islington",
    "Finsbury Park",
    "Seven Sisters",
    "Tottenham Hale",
    "Blackhorse Road",
    "Walthamstow Central",
]


def there_and_back(stations):
    return mm.Line([*stations, *stations[-2:0:-1]], 60, 20, 30)


@cache
def bart_line(route):
    return gtfs.import_gtfs(PUBLIC_DATA / "gtfs" / "bart-2018.zip", [route]).line


def bart_matches(line, known_as):
    codes = names_in(BART, "Weekday OD", Names(line.stations, known_as, True))
    return matches(codes, line.stations, known_as)


def busiest_link(line, demand):
    flows = split(line, demand, trains=10)
    return (flows.boarding_per_h + flows.staying_per_h).sum(axis=0).max()


def estimate_and_error(line, truth, folder, columns, mean_trip_km=None):
    """The demand estimated from the true trips' counts, and its busiest link's error in percent."""
    trips = truth.to_frame()
    counts = pd.DataFrame({"entries": trips.sum(axis=1), "exits": trips.sum()})
    counts[list(columns)].to_csv(folder / "counts.csv", index_label="station", float_format="%.4f")
    with warnings.catch_warnings(action="error"):
        estimate = mm.read_demand(folder / "counts.csv", line, mean_trip_km=mean_trip_km)
    return estimate, 100 * (busiest_link(line, estimate) / busiest_link(line, truth) - 1)


def test_the_notes_quote_the_gravity_models_errors_on_barts_true_trips(tmp_path):
    errors, said, names = defaultdict(list), {}, tmp_path / "names.csv"
    known_as = read_names(OD / "bart-station-names.xls")
    for line in map(bart_line, ["01", "03", "05", "07", "11"]):
        names.write_text(names_text(bart_matches(line, known_as)))
        truth = mm.read_demand(
            BART, line, sheet="Weekday OD", rows="destinations", only_line=True, names=names
        )
        true_km = np.average(distances_km(line.general), weights=truth.passengers_per_h)
        for columns, has_mean in product([BOTH, ENTRIES], [True, False]):
            mean_km = true_km if has_mean else None
            estimate, error = estimate_and_error(line, truth, tmp_path, columns, mean_km)
            errors[columns, has_mean].append(error)
            said[columns, has_mean] = " ".join(estimate.notes)
    for case, found in errors.items():
        print(case, np.round(found, 1))
        assert f" {min(found):.0f} to {max(found):.0f}% too high" in said[case]


def test_entries_alone_miss_the_direction_of_a_peak(tmp_path):
    line = there_and_back(VICTORIA)
    truth = mm.read_demand(
        OD / "london-rods.csv", line, column="morning", hours="7-10", only_line=True
    )
    trips = pd.read_csv(OD / "london-rods.csv").query("origin != destination")
    on_line = trips.origin.isin(VICTORIA) & trips.destination.isin(VICTORIA)
    assert truth.total_per_h == pytest.approx(trips.morning[on_line].sum() / 3)
    errors = [estimate_and_error(line, truth, tmp_path, each)[1] for each in (BOTH, ENTRIES)]
    assert np.round(errors).tolist() == [10, -19]


def test_londons_counts_by_quarter_hour_add_up_to_its_own_peak_column():
    def read(**options):
        return mm.read_demand(
            OD / "london-2017-entries.csv",
            there_and_back(VICTORIA),
            exits=OD / "london-2017-exits.csv",
            only_line=True,
            hours="07:00-10:00",
            **options,
        )

    by_quarter = read()
    assert by_quarter.passengers_per_h == pytest.approx(read(column="AM Peak").passengers_per_h)
    peak = pd.read_csv(OD / "london-2017-entries.csv", skiprows=6, index_col=1)["AM Peak"]
    assert by_quarter.to_frame().loc["Brixton"].sum() == pytest.approx(peak["Brixton"] / 3)
    everyone = peak.drop("Total").sum() / 3
    assert by_quarter.total_per_h + by_quarter.off_line_per_h == pytest.approx(everyone)


def test_bengalurus_hours_are_averaged_over_its_dates():
    path, line = OD / "bengaluru-2025-hourly.csv.gz", there_and_back(["Trinity", "Indiranagar"])
    demand = mm.read_demand(path, line, hours="8-10", only_line=True)
    trips = pd.read_csv(path).query("Hour in (8, 9)")
    by_pair = trips.groupby(["Origin Station", "Destination Station"]).Ridership.sum() / (2 * 4)
    assert demand.to_frame().at["Trinity", "Indiranagar"] == by_pair["Trinity", "Indiranagar"]
    assert demand.total_per_h + demand.left_out_per_h == pytest.approx(by_pair.sum())
    assert "4 dates, from 2025-08-04 to 2025-08-07" in " ".join(demand.notes)


def test_barts_codes_find_the_feeds_stations():
    line = bart_line("03")
    spelt = bart_matches(line, read_names(OD / "bart-station-names.xls"))
    station = {each.code: each.station for each in spelt}
    assert sorted(filter(None, station.values())) == sorted(line.stations)
    assert (station["BK"], station["WS"]) == ("Downtown Berkeley", "Warm Springs/South Fremont")
    assert station["OW"] == station["OA"] == ""
    bare = {each.code: each for each in bart_matches(line, {})}
    assert {code for code, each in bare.items() if each.station} == {"12", "19"}
    assert "Lake Merritt" in bare["LM"].candidates

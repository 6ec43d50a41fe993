"""Offering the line's station for each name in a demand."""

import pytest

import maxmetro as mm
from maxmetro.cli.match_names import match_names
from maxmetro.files.name_matches import LIKELY, NONE, UNSURE, matches


@pytest.mark.parametrize(
    ("name", "station"),
    [
        ("Highbury & Islington", "Highbury and Islington Underground Station"),
        ("42nd Street - Times Square", "Times Sq - 42 St"),
        ("CHATELET LES HALLES", "Châtelet"),
        ("Totenham Hale", "Tottenham Hale"),
        ("Saint-Paul", "St Paul (Le Marais)"),
        ("Centrum", "Centrum 01"),
    ],
)
def test_other_spellings_are_likely(name, station):
    (found,) = matches([name], [station, "Mill"], {})
    assert (found.station, found.match) == (station, LIKELY)


@pytest.mark.parametrize(
    ("names", "stations", "match"),
    [
        (["South Hayward"], ["Hayward"], UNSURE),
        (["Bank / Monument"], ["Bank", "Monument"], UNSURE),
        (["Edgware Road (Bak)", "Edgware Road (Cir)"], ["Edgware Road"], UNSURE),
        (["PL"], ["Civic Center/UN Plaza", "Powell St."], UNSURE),
        (["23 St"], ["28 St"], NONE),
        (["Ealing Common", "Ealing"], ["Ealing"], NONE),
    ],
)
def test_a_doubtful_name_gets_no_station(names, stations, match):
    found = next(each for each in matches(names, stations, {}) if each.code == names[0])
    assert (found.station, found.match) == ("", match)


def test_the_names_file_is_what_the_reader_takes(tmp_path, capfd):
    line, demand, names = (tmp_path / f"{name}.csv" for name in ("line", "demand", "names"))
    rows = "".join(f"{name},60,20,30\n" for name in ("Mill Road", "Park", "Harbour"))
    line.write_text(f"station,run_s,dwell_s,separation_s\n{rows}")
    demand.write_text("from,to,trips\nMill Rd,Park,50\nZoo,Park,5\n=1+1,Park,2\n")
    with pytest.raises(mm.InputError, match="maxmetro match-names"):
        mm.read_demand(demand, mm.read_line(line))
    match_names(str(line), str(demand), names)
    assert "Nothing is matched to Harbour." in capfd.readouterr().out
    assert "\n'=1+1,," in names.read_text()
    read = mm.read_demand(demand, mm.read_line(line), names=names, only_line=True)
    assert (read.to_frame().at["Mill Road", "Park"], read.off_line_per_h) == (50, 7)
    with pytest.raises(mm.InputError, match=r"row 3, .*Zoo.*left empty in the names file"):
        mm.read_demand(demand, mm.read_line(line), names=names)
    with pytest.raises(mm.InputError, match="this is an input"):
        match_names(str(line), str(demand), demand)

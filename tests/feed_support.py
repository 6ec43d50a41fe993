"""Small GTFS feeds for the tests."""

LINK_S = 120


def clock(time_s):
    return f"{time_s // 3600}:{time_s // 60 % 60:02}:{time_s % 60:02}"


def feed(tmp_path, *trips, both_ways=True, **files):
    """Each trip is (route, its stops as letters), with options for its times."""
    trips = [*trips, *((route, stops[::-1], *more) for route, stops, *more in trips * both_ways)]
    rows = []
    for number, (_, stops, *more) in enumerate(trips):
        start_s, link_s, dwell_s = (*more, *(8 * 3600, LINK_S, 0)[len(more) :])
        for k, stop in enumerate(stops):
            at_s = start_s + k * link_s
            rows.append(f"{number:03},{clock(at_s - dwell_s)},{clock(at_s)},{stop},{10 * k}")
    names = sorted({stop for _, stops, *_ in trips for stop in stops})
    tables = {
        "routes": [
            "route_id,route_short_name",
            *(f"{r},{r[0]}" for r in sorted({t[0] for t in trips})),
        ],
        "trips": [
            "route_id,service_id,trip_id",
            *(f"{t[0]},NA,{k:03}" for k, t in enumerate(trips)),
        ],
        "stops": ["stop_id,stop_name", *(f"{name},{name}" for name in names)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *rows[::-1]],
        "calendar_dates": ["service_id,date,exception_type", "NA,20260105,1"],
    } | files
    for name, lines in tables.items():
        if lines:
            (tmp_path / f"{name}.txt").write_text("\n".join(lines), encoding="utf-8-sig")
    return tmp_path


def edit(folder, name, old, new):
    text = (folder / f"{name}.txt").read_text(encoding="utf-8")
    assert old in text
    (folder / f"{name}.txt").write_text(text.replace(old, new), encoding="utf-8")


def calls(line):
    return "".join(line.station)

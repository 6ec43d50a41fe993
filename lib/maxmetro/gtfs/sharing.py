"""Other routes whose trains run between the same platforms."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import pairwise

from maxmetro.errors import InputError
from maxmetro.gtfs.calendar import running_on
from maxmetro.gtfs.day import repeated_starts_s
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.plan import Plan
from maxmetro.gtfs.trips import seconds

_MOST_NAMED = 8


def sharing_note(feed: Feed, own: Collection[str], plan: Plan, date: datetime.date) -> list[str]:
    """A fault in another route's rows does not stop the import of these."""
    try:
        trains = _trains_by_route(feed, own, plan, date)
    except InputError as error:
        cause = str(error).removeprefix(f"{feed.path}, ")
        return [f"Whether other routes use the same track could not be checked: {cause}"]
    named = [f"{count} of route {route}" for route, count in trains.most_common(_MOST_NAMED)]
    more = f" and {len(trains) - len(named)} more routes" * (len(trains) > len(named))
    note = (
        f"Left out: other trains that run between the same platforms within {plan.window}, "
        f"{', '.join(named)}{more}. If they share the track, they take some of its capacity."
    )
    return [note] * bool(trains)


def _trains_by_route(
    feed: Feed, own: Collection[str], plan: Plan, date: datetime.date
) -> Counter[str]:
    """The trains of each other route of the same mode, on the link where it has the most."""
    routes = {row.text("route_id"): row for row in feed.rows("routes.txt", ["route_id"])}
    modes = {routes[route].text("route_type") for route in own}
    others = {r for r, row in routes.items() if row.text("route_type") in modes} - set(own)
    trips = {
        row.text("trip_id"): (row.text("route_id"), row.text("service_id"))
        for row in feed.rows("trips.txt", ["route_id", "trip_id", "service_id"], others)
    }
    if not trips:
        return Counter()
    services = running_on(feed, {service for _, service in trips.values()}, date)
    running = {trip for trip, (_, service) in trips.items() if service in services}
    legs = (leg for each in plan.legs for leg in each if plan.window.share(leg))
    links = {link for leg in legs for link in pairwise(leg.stops)}
    calls = defaultdict(list)
    for row in feed.rows("stop_times.txt", ["stop_id"], {at for link in links for at in link}):
        if row.text("trip_id") in running:
            call = row.value("stop_sequence"), row.text("stop_id"), seconds(row, "departure_time")
            calls[row.text("trip_id")].append(call)
    starts_s = repeated_starts_s(feed, calls)
    on_link: Counter[tuple[str, str, str]] = Counter()
    for trip, each in calls.items():
        row = routes[trips[trip][0]]
        route = row.text("route_short_name") or row.text("route_id")
        for (_, one, leave_s), (_, other, _) in pairwise(sorted(each)):
            if (one, other) in links:
                times_s = starts_s.get(trip, [leave_s])
                on_link[route, one, other] += sum(
                    plan.window.start_s <= time_s < plan.window.end_s for time_s in times_s
                )
    return +Counter({link[0]: count for link, count in on_link.most_common()[::-1]})

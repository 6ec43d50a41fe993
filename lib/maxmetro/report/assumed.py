"""What a report rests on. It lists only what its results use."""

from pathlib import Path

from maxmetro.model.demand import DemandOptions
from maxmetro.report.inputs import CAPACITIES, Inputs, capacities
from maxmetro.report.markup import Point, seconds
from maxmetro.report.request import Request
from maxmetro.report.sources import Sources

_MODEL = (
    "the track is cut into signal blocks. A block holds one train, and stays closed for its "
    "separation after that train has left. Times are fixed, no train overtakes, and each leaves as "
    "soon as it may. A real service needs a margin on top of the model's headway."
)
_GAPS = (
    "no train is held to even them out, so the branches' trains can run in pairs. Waits and loads "
    "then jump from one fleet size to the next, and a regulated service would do better."
)
_FIFO = (
    "first-come merges have no periodic timetable. So the dwells, and all that is said of "
    "passengers, are those of merges in the order of the sequence."
)


def listing(inputs: Inputs, request: Request, sources: Sources) -> list[Point]:
    line, demand = inputs.line, inputs.demand
    about_line = f"{Path(request.line).name}, with {len(line.stations)} stations."
    if not {"dwell_s"} & {*sources.assumed, *sources.measured}:
        about_line += f" Its dwells are {seconds(line.dwell_s[line.is_platform])}."
    if not {"separation_s"} & {*sources.assumed, *sources.measured}:
        about_line += f" Its separations are {seconds(line.separation_s)}."
    if line.is_skippable.any() and "brake_s" not in sources.assumed:
        saved_s = (line.brake_s + line.start_s)[line.is_skippable]
        about_line += f" A train that skips saves its dwell, and {seconds(saved_s)} of running."
    if sources.is_reconstructed:
        about_line += " Its times are reconstructed, and are not the operator's."
    found = [("The line:", about_line)]
    for lead, marks in (("Measured:", sources.measured), ("Assumed:", sources.assumed)):
        if marks:
            found.append((lead, f"{sources.in_words(marks)}."))
    found.append(("The model:", _MODEL))
    if demand is None:
        return found
    found += [("The gaps:", _GAPS)] * bool(line.branches)
    found += [("The merges:", _FIFO)] * (request.merge == "fifo")
    options, (comfort, crush) = DemandOptions(**inputs.options), capacities(request)
    about_demand = (
        f"{demand.name}{', estimated from counts by station' * demand.estimated}"
        f"{f', multiplied by {options.theta:g}' * (options.theta != 1)}: "
        f"{options.theta * demand.total_per_h:,.0f} passengers an hour, all on this line's "
        "trains. In place of the file's "
        f"dwell, a stop takes its technical time ({seconds(line.technical_s[line.is_platform])}) "
        f"and the passengers' time. They board at {options.boarding_rate:g} a second and alight "
        f"at {options.alighting_rate:g}, and each one on board adds {options.crowding:g} s."
    )
    if line.is_skippable.any() and len(set(line.sequence)) == 2:
        about_demand += (
            f" Of those who can take either service, {options.zeta:.0%} count on the first."
        )
    trains = f"{comfort:,.0f} passengers in comfort and {crush:,.0f} in a crush."
    if not request.given(*CAPACITIES):
        trains += " These figures are assumed, and suit a six-car metro train."
    trains += " Everyone boards, so a load over crush means that people would be left behind."
    return [*found, ("The demand:", about_demand), ("The trains:", trains)]

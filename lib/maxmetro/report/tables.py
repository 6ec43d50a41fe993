"""The tables behind a report that are not the model's own."""

from typing import Any

import pandas as pd

from maxmetro.report.gains import Gains
from maxmetro.report.growth import Growth
from maxmetro.report.margin import Margin


def summary(title: str, growth: Growth, gains: Gains | None, margin: Margin | None) -> pd.DataFrame:
    operation, capacity = growth.operation, growth.capacity
    row: dict[str, Any] = operation.row.to_dict() | {"useful_trains": operation.fullest["trains"]}
    if gains is not None:
        result = gains.result
        names = ("mean_travel_s", "mean_gain_s", "share_gaining", "share_losing")
        row |= {name: getattr(result, name) for name in names}
        row["largest_load"] = result.platforms["largest_load"].max()
        row["least_gain_s"], row["greatest_gain_s"] = result.gain_range_s
        row["least_travel_s"], row["greatest_travel_s"] = result.travel_range_s
        row["share_sure_to_gain"], row["share_sure_to_lose"] = (
            gains.sure_to_gain,
            gains.sure_to_lose,
        )
        row["planned_largest_load"] = growth.frame["planned_largest_load"][0]
        row["estimated"], row["off_line_per_h"] = (
            result.demand.estimated,
            result.demand.off_line_per_h,
        )
    row |= {"title": title, "capacity_basis": capacity.basis}
    row["least_capacity_per_h"], row["greatest_capacity_per_h"] = (
        end.per_h for end in capacity.ends
    )
    row["least_useful_trains"], row["greatest_useful_trains"] = capacity.useful_trains
    if margin is not None:
        row |= {"today_trains": margin.today.trains, "today_headway_s": margin.today.headway_s}
        row |= {
            "margin_s": margin.margin_s,
            "planned_headway_s": operation.headway_s * margin.stretch,
        }
    if growth.target_s is not None:
        row["trains_for_target"] = growth.trains_for_target
    if operation.inputs.demand is not None:
        row["trains_for_comfort"] = growth.trains_for_comfort
    if operation.all_stop is not None:
        row["all_stop_headway_s"] = operation.all_stop.headway_s(operation.trains)
        row["all_stop_frequency_per_h"] = operation.all_stop.frequency_per_h(operation.trains)
        if margin is not None:
            row["all_stop_planned_headway_s"] = row["all_stop_headway_s"] * margin.stretch
        if gains is not None and (before := gains.result.all_stop) is not None:
            row["all_stop_least_travel_s"], row["all_stop_greatest_travel_s"] = (
                before.travel_range_s
            )
            _, load = before.range_of(lambda each: each.platforms["largest_load"].max())
            row["all_stop_planned_largest_load"] = float(load) * growth.stretch
    return pd.DataFrame([row])


def trips(gains: Gains) -> pd.DataFrame:
    """A row for each trip that someone makes."""
    result, (least_s, greatest_s) = gains.result, gains.by_trip_s
    names = ("waiting_s", "in_vehicle_s", "travel_s", "gain_s")
    flows = result.options.theta * result.demand.to_frame().stack()
    rows = pd.DataFrame(
        {"passengers_per_h": flows} | {k: getattr(result, k).stack() for k in names}
    ).assign(least_gain_s=least_s.stack(), greatest_gain_s=greatest_s.stack())
    return rows[result.demand.to_frame().stack() > 0].reset_index()

"""The service that runs on a line today, and where that is known from."""

from dataclasses import dataclass

from maxmetro.checks import check_count, check_number


@dataclass(frozen=True)
class Today:
    """The fleet, and the mean headway on the trunk in its busier direction, within one window.

    `source` names the timetable or the records, and `window` reads like 07:30-08:30. If the model
    needs another fleet for that headway, `trains` is that fleet and `counted` is the source's own.
    """

    trains: int
    headway_s: float
    source: str = ""
    date: str = ""
    window: str = ""
    counted: int | None = None

    def __post_init__(self) -> None:
        check_count("today's trains", self.trains)
        check_number("today's headway", self.headway_s)
        if self.counted is not None:
            check_count("the trains counted", self.counted)

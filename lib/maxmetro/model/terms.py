"""The words and the unit that every model's diagram shares."""

SECONDS_PER_HOUR = 3600.0
FREE_FLOW, CAPACITY, CONGESTION = "free flow", "capacity", "congestion"
DIAGRAM_COLUMNS = ("trains", "headway_s", "frequency_per_h", "phase", "bottleneck")

"""The words and the unit that every model's diagram shares."""

SECONDS_PER_HOUR = 3600.0
FREE_FLOW, CAPACITY, CONGESTION = "free flow", "capacity", "congestion"
BRANCH_CONGESTION, DEADLOCK, NO_STEADY_STATE = "branch congestion", "deadlock", "no steady state"
DIAGRAM_COLUMNS = ("trains", "headway_s", "frequency_per_h", "phase", "bottleneck")

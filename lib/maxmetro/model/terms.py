"""The words and the unit that every model's diagram shares."""

SECONDS_PER_HOUR = 3600.0
FREE_FLOW, CAPACITY, CONGESTION = "free flow", "capacity", "congestion"
BRANCH_CONGESTION, DEADLOCK, NO_STEADY_STATE = "branch congestion", "deadlock", "no steady state"
# Frequencies that differ by less than this share are the same: about 0.01 s in a minute's headway.
SAME_FREQUENCY = 2e-4
DIAGRAM_COLUMNS = ("trains", "headway_s", "frequency_per_h", "phase", "bottleneck")

"""Keys to the exercises of appendix B."""

import pandas as pd

from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.book.results import status_by_result


def _status(statuses: list[str]) -> str:
    rows = pd.DataFrame({"source": "thesis", "item": "Table 1", "status": statuses})
    return str(status_by_result(rows).iloc[0])


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        25,
        "See the definition of the error under 'How to read a row'.",
        [
            (20, "Divide by the published value, and not by ours."),
            (-20, "Divide our value by the published one, and not the other way round."),
            (0.25, "Give it in per cent."),
        ],
    ),
    2: Algorithm(
        _status,
        lambda: [
            (["exact"],),
            (["fitted", "fitted", "differs"],),
            (["corrected", "differs"],),
            (["exact", "qualitative", "predicted"],),
            (["qualitative", "fitted", "exact"],),
            (["fitted", "corrected"],),
        ],
        "The text lists the statuses in the order in which they count.",
        [
            (
                lambda statuses: max(statuses, key=statuses.count),
                "This is not a vote. One row is enough to decide the status.",
            )
        ],
    ),
}

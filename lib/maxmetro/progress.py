"""What long work says on standard error while the user waits."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic
from typing import Any

_NOTICED_S = 2.0
_SAMPLE_S, _LONG_S = 5.0, 120.0  # after the first, work that will outlast the second says so


def on_terminal() -> bool:
    """Whether someone is watching. A notebook's kernel and a pipe are no terminals."""
    return sys.stderr is not None and sys.stderr.isatty()


def say(text: str) -> None:
    """A line that does not run into a bar."""
    from tqdm import tqdm

    tqdm.write(text, file=sys.stderr)


@contextmanager
def steps(
    total: int, unit: str, *, shown: bool, less: str, delay_s: float = 1.0
) -> Iterator[Callable[[], None]]:
    """A bar, and the function to call at each step. `less` says how to ask for less work."""
    if not shown:  # even a hidden bar takes a semaphore, which a stopped kernel would leak
        yield lambda: None
        return
    from tqdm import tqdm

    first_s, has_warned = 0.0, False

    def step() -> None:
        nonlocal first_s, has_warned
        bar.update()
        if has_warned:
            return
        if bar.n == 1:  # the first step may have had to compile
            first_s = monotonic()
        elif (taken_s := monotonic() - first_s) >= _SAMPLE_S:
            left_s = taken_s / (bar.n - 1) * (total - bar.n)
            if has_warned := left_s > _LONG_S:
                say(f"At this rate, {total:,} {unit}s will take about {_rounded(left_s)}. {less}")

    with tqdm(total=total, unit=unit, delay=delay_s) as bar:
        yield step
        bar.total = bar.n  # a search can end early


@contextmanager
def clock(doing: str) -> Iterator[None]:
    """On a terminal, the time so far of work that has no steps to count, once it is long."""
    if not on_terminal():
        yield
        return
    from tqdm import tqdm

    def tick(bar: Any) -> None:
        while not done.wait(_NOTICED_S / 4):
            bar.update(0)

    done, text = Event(), "{desc}: {elapsed}"
    with tqdm(desc=doing, bar_format=text, delay=_NOTICED_S, leave=False, miniters=0) as bar:
        thread = Thread(target=tick, args=[bar], daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def _rounded(time_s: float) -> str:
    return f"{time_s / 60:.0f} minutes" if time_s < 2 * 3600 else f"{time_s / 3600:.0f} hours"

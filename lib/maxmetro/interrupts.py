"""Ctrl-C and SIGTERM: both unwind the program, and neither cuts a short step in half."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_AGAIN_S = 0.1


def exit_on_signals() -> None:
    """Leave through every `finally`, with the status that a shell gives to that signal."""

    def leave(number: int, _frame: object) -> NoReturn:
        raise SystemExit(128 + number)

    def signal_again(dropped: Any) -> None:
        """Python drops an exception in a callback from C, and numba makes many as it compiles."""
        error = dropped.exc_value
        if isinstance(error, SystemExit) and error.code in statuses:
            timer = threading.Timer(_AGAIN_S, signal.raise_signal, [statuses[error.code]])
            timer.daemon = True
            timer.start()
        else:
            usual_hook(dropped)

    statuses: dict[object, int] = {128 + number: number for number in _SIGNALS}
    usual_hook, sys.unraisablehook = sys.unraisablehook, signal_again
    for number in _SIGNALS:
        signal.signal(number, leave)


@contextmanager
def held() -> Iterator[None]:
    """Put off these signals until the block ends. Only the main thread ever receives them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    before = {
        number: signal.signal(number, lambda number, _frame: received.append(number))
        for number in _SIGNALS
        if signal.getsignal(number) is not None  # a handler set outside Python cannot be put back
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])

"""Array types and helpers that every floor shares."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from maxmetro import progress

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.uint32]  # unsigned, which spares a compiled loop its test for a negative index

_Array = TypeVar("_Array", bound=NDArray[Any])
_Function = TypeVar("_Function", bound=Callable[..., Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that belongs to a frozen result."""
    array.setflags(write=False)
    return array


def compiled(function: _Function) -> _Function:
    """Compile a hot loop on first use, and keep the machine code on disk.

    It releases the GIL, so that threads help a sweep, and divides by zero as numpy does.
    """
    jit = partial(numba.njit, function, nogil=True, error_model="numpy")
    try:
        return cast(_Function, jit(cache=True))
    except RuntimeError:  # no folder can be written, so each run compiles anew
        return cast(_Function, jit())


class _FirstCompile(event.Listener):
    """Explains the wait, once. numba sends no event for code that it finds on disk."""

    has_spoken = False

    def on_start(self, started: Any) -> None:
        is_ours = started.data["dispatcher"].py_func.__module__.startswith("maxmetro.")
        if is_ours and not self.has_spoken and progress.on_terminal():
            _FirstCompile.has_spoken = True
            progress.say("Compiling a model for this machine. Only its first use has this wait.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstCompile())

"""`arrays.compiled`, with the two options that sweeps of this kernel need."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Release the GIL, so that threads help, and skip the checks for a division by zero."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))

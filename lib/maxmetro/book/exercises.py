"""Judging a student's attempt at an exercise. Each chapter's keys are a module of `answers`."""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from numbers import Real
from typing import Any

import numpy as np

RIGHT, WRONG, UNANSWERED = "right", "wrong", "unanswered"
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Answer:
    """A number, a word or a collection of them. Numbers may be off by `within`."""

    right: Any
    hint: str
    mistakes: Sequence[tuple[Any, str]] = ()  # a likely wrong answer, and what to say of it
    within: float = 0.0

    def judge(self, attempt: Any) -> tuple[str, str]:
        if _is_blank(attempt):
            return UNANSWERED, ""
        if _matches(attempt, self.right, self.within):
            return RIGHT, ""
        hints = (hint for wrong, hint in self.mistakes if _matches(attempt, wrong, self.within))
        return WRONG, next(hints, _form_hint(attempt, self.right) or self.hint)


@dataclass(frozen=True)
class Algorithm:
    """A function, which must return what `right` does for the arguments of every case."""

    right: Callable[..., Any]
    cases: Callable[[], Sequence[tuple[Any, ...]]]  # smallest first, since a failed one is shown
    hint: str
    mistakes: Sequence[tuple[Callable[..., Any], str]] = ()
    within: float = 0.0

    def judge(self, attempt: Any) -> tuple[str, str]:
        if attempt is ...:
            return UNANSWERED, ""
        if not callable(attempt):
            return WRONG, "Pass the function itself, with no brackets after its name."
        for place, case in enumerate(self.cases()):
            try:
                result = attempt(*deepcopy(case))
            except Exception as error:  # the student's code, whose failure is the feedback
                if "ellipsis" in str(error):
                    return UNANSWERED, ""
                return WRONG, f"Given {_short(case)}, your function raises {error!r}. {self.hint}"
            if _is_blank(result) and not place:
                return UNANSWERED, ""
            if result is None:
                return WRONG, "Your function returns nothing. Does it end with `return`?"
            expected = self.right(*deepcopy(case))
            if not _matches(result, expected, self.within):
                found = f"Given {_short(case)}, it should return {_short([expected])}"
                hint = self._hint(attempt, case)
                return WRONG, f"{found}, and not {_short([result])}. {hint}"
        return RIGHT, ""

    def _hint(self, attempt: Callable[..., Any], failed: tuple[Any, ...]) -> str:
        """Of the mistakes that explain the failed case, the one that explains most others."""

        def explains(wrong: Callable[..., Any], case: tuple[Any, ...]) -> bool:
            try:
                return _matches(attempt(*deepcopy(case)), wrong(*deepcopy(case)), self.within)
            except Exception:
                return False

        fits = {
            hint: sum(explains(wrong, case) for case in self.cases())
            for wrong, hint in self.mistakes
            if explains(wrong, failed)
        }
        return max(fits, key=fits.__getitem__, default=self.hint)


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a notebook shows under an attempt. `maxmetro mark` reads its metadata."""

    exercise: str
    outcome: str
    hint: str

    def __repr__(self) -> str:
        said = {RIGHT: "right.", WRONG: "not right yet.", UNANSWERED: "not answered yet."}
        return f"Exercise {self.exercise}: {said[self.outcome]} {self.hint}".strip()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        return {"text/plain": repr(self)}, {"exercise": self.exercise, "outcome": self.outcome}


def keys(chapter: str) -> Mapping[int, Answer | Algorithm]:
    """A chapter's keys by exercise number. An open question has none."""
    prefix = chapter.partition("_")[0].lower()
    module = f"maxmetro.book.answers.chapter_{prefix}"
    return import_module(module).KEYS if prefix.isalnum() and find_spec(module) else {}


def _plain(value: Any) -> Any:
    """Arrays, series, matrices and tuples as lists, so that the container does not matter."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _is_blank(attempt: Any) -> bool:
    attempt = _plain(attempt)
    parts = list(attempt.values()) if isinstance(attempt, dict) else attempt
    return attempt is ... or (isinstance(parts, list) and any(map(_is_blank, parts)))


def _matches(attempt: Any, right: Any, within: float) -> bool:
    attempt, right = _plain(attempt), _plain(right)
    if isinstance(right, dict):
        return (
            isinstance(attempt, dict)
            and attempt.keys() == right.keys()
            and all(_matches(attempt[key], right[key], within) for key in right)
        )
    if isinstance(right, list):
        return (
            isinstance(attempt, list)
            and len(attempt) == len(right)
            and all(_matches(*pair, within) for pair in zip(attempt, right, strict=True))
        )
    if isinstance(right, set | frozenset):
        return (
            isinstance(attempt, list | set | frozenset)
            and len(attempt) == len(right)
            and all(any(_matches(one, item, within) for one in attempt) for item in right)
        )
    if isinstance(right, str):
        return isinstance(attempt, str) and attempt.strip().casefold() == right.casefold()
    if isinstance(right, Real) and not isinstance(attempt, str):
        try:
            return bool(np.isclose(float(attempt), float(right), _ROUNDING, within + _ROUNDING))
        except (TypeError, ValueError):
            return False
    return bool(attempt == right)


def _form_hint(attempt: Any, right: Any) -> str:
    """What to say of an answer that has the wrong form."""
    attempt, right = _plain(attempt), _plain(right)
    if isinstance(right, list) and not (isinstance(attempt, list) and len(attempt) == len(right)):
        return f"The answer is a list of {len(right)} items."
    if isinstance(right, dict) and not (isinstance(attempt, dict) and set(attempt) == set(right)):
        return f"The answer is a dict with the keys {list(right)}."
    if isinstance(right, Real) and isinstance(attempt, str | list | dict):
        return "The answer is one number, with no quotes or unit."
    return ""


def _short(values: Sequence[Any]) -> str:
    texts = (" ".join(repr(_plain(value)).split()) for value in values)
    return ", ".join(text if len(text) <= 90 else f"{text[:89]}…" for text in texts)

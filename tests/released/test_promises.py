"""The names, flags and stored files of every release keep working."""

import importlib
import inspect
import json
import re
from pathlib import Path

import pytest

from released import surface
from support import ROOT

RECORDS = sorted(Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.parent.name)
def release(request):
    return json.loads(request.param.read_bytes()) | {"folder": request.param.parent}


def accepts_old_calls(old, new):
    def positional(words):
        return words[: next((k for k, word in enumerate(words) if word[0] == "*"), None)]

    def names(words):
        return [word.partition("=")[0] for word in words]

    kept = all(
        word in new or ("=" not in word and word in names(new)) for word in old if word != "*"
    )
    added = [word for word in new if word.partition("=")[0] not in names(old)]
    in_order = names(positional(new))[: len(positional(old))] == names(positional(old))
    return kept and in_order and all("=" in word or word[0] == "*" for word in added)


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("a b=1 c=2 * d=3 e=4", True),
        ("a=0 b=1 d=3", True),
        ("a * d=3", False),
        ("a b=2 * d=3", False),
        ("a * b=1 d=3", False),
        ("a c=2 b=1 * d=3", False),
        ("a b=1 * d=3 e", False),
    ],
)
def test_the_comparison_can_fail(new, is_kept):
    assert accepts_old_calls(["a", "b=1", "*", "d=3"], new.split()) == is_kept


def test_names_take_the_same_arguments_with_the_same_defaults(release):
    now = {}
    for key in release["signatures"]:
        module, name = key.split(":")
        now |= {} if "." in name else surface.signatures(module, name)
    for key, old in release["signatures"].items():
        assert key in now
        assert old is None or accepts_old_calls(old, now[key]), key


def test_flags_and_notebook_parameters_stay_with_their_defaults(release):
    now = surface.options()
    assert {key: now.get(key) for key in release["options"]} == release["options"]


def test_stored_files_give_the_same_answers(release):
    assert release["files"]
    for name, old in release["files"].items():
        sums = pytest.approx(old["sums"], rel=1e-9)
        assert surface.answers(release["folder"] / name) == old | {"sums": sums}, name


def test_every_call_that_the_docs_show_can_be_made():
    """A name in a call is its parameter's own name, and stands where the function takes it."""
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    module, wrong, count = None, [], 0
    for row in page.splitlines():
        if heading := re.match(r"## `(?:import maxmetro as )?mm([\w.]*)`|## For", row):
            module = importlib.import_module(f"maxmetro{heading[1] or ''}")
        first = re.match(r"\| `([\w.]+)` \|", row) if "## For" in page[: page.index(row)] else None
        owner = importlib.import_module(f"maxmetro.{first[1]}") if first else module
        cell = row if first else "".join(row.split("|")[1:2])
        for name, text in re.findall(r"`([\w.]+)\(([^`]*)\)`", cell):
            if first and not hasattr(owner, name.partition(".")[0]):
                continue  # another library's
            thing = owner
            for part in name.split("."):
                thing = getattr(thing, part)
            words = [word.strip() for word in text.split(",") if word.strip() not in ("", "...")]
            places = [word for word in words if "=" not in word]
            keywords = dict.fromkeys(word.partition("=")[0] for word in words if "=" in word)
            try:
                bound = inspect.signature(thing).bind(*places, **keywords).arguments
                wrong += [f"{name}: {word}" for word in places if bound.get(word) != word]
            except TypeError as error:
                wrong.append(f"{name}: {error}")
            count += 1
    assert (wrong, count > 25) == ([], True)

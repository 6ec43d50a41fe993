"""What makes the chapters a course: their order, their numbering and their exercises."""

import re
from functools import cache

import nbformat
import pytest

from maxmetro.book.contents import chapters, label
from maxmetro.book.exercises import Answer, keys
from maxmetro.book.lab import WORKING, student_copy, working_copy
from support import ROOT

CHAPTERS = chapters(ROOT / "notebooks")
CORE = ("2", "3", "4", "5a", "5b", "6")
STATEMENT = r"(?:Theorem|Proposition|Corollary|Lemma|Conjecture) \w+\.\w+"
NOT_A_PAPERS = r"(?<!'s )(?<!’s )\b"
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


@cache
def cells(path):
    return nbformat.read(path, 4).cells


def tagged(path, tag):
    return [place for place, cell in enumerate(cells(path)) if tag in cell.metadata.get("tags", ())]


def lesson(path):
    return cells(path)[: min(tagged(path, "comparison"), default=None)]


def prose(some_cells):
    parts = []
    for cell in some_cells:
        parts.append(cell.source * (cell.cell_type == "markdown"))
        parts += [o.get("data", {}).get("text/markdown", "") for o in cell.get("outputs", ())]
    return " ".join(" ".join(parts).split())


@each_chapter
def test_no_audit_interrupts_the_lesson(path):
    assert not re.search(r"book\.(check|record|finish)\(", str([c.source for c in lesson(path)]))
    headings = re.findall(r"^## (.*)", "\n".join(cell.source for cell in lesson(path)), re.M)
    assert headings[-2:] == ["Exercises", "What to remember"]


@each_chapter
def test_equations_figures_and_exercises_are_numbered_in_order(path):
    for pattern in (r"\\tag\{(.*?)\}", r"\*\*Figure (\S+)\.\*\*", r"\*\*Exercise (\S+)\*\*"):
        found = re.findall(pattern, prose(cells(path)))
        assert found == [f"{label(path.stem)}.{n}" for n in range(1, len(found) + 1)]
    for cell in cells(path):
        for output in cell.get("outputs", ()):
            if "image/png" in output.get("data", {}) and "controls" not in output.metadata:
                assert ".png>" in output.data["text/plain"], "a figure with no number"


def test_whatever_a_lesson_cites_is_in_the_book_once():
    book = " ".join(prose(cells(path)) for path in CHAPTERS)
    stated = re.findall(rf"> \*\*({STATEMENT})\*\*", book)
    assert len(stated) == len(set(stated))
    assert {"Theorem 4.3", "Theorem 5.1", "Theorem 5.4", "Corollary 6.2"} <= set(stated)
    missing = []
    for path in CHAPTERS[:-1]:  # appendix B cites the papers
        text = prose(lesson(path))
        wanted = [f"> **{name}**" for name in re.findall(NOT_A_PAPERS + STATEMENT, text)]
        wanted += [f"\\tag{{{n}}}" for n in re.findall(r"[Ee]quations? \((\w+\.\d+)\)", text)]
        wanted += [f"**{n}.**" for n in re.findall(NOT_A_PAPERS + r"Figure \w+\.\d+", text)]
        missing += [(path.stem, each) for each in set(wanted) if each not in book]
    assert not missing


@each_chapter
def test_it_has_exercises_of_each_kind_with_a_check_and_a_solution(path):
    places, kinds = tagged(path, "exercise"), []
    assert len(places) >= (5 if label(path.stem) in CORE else 3)
    for number, place in enumerate(places, start=1):
        kinds.append(re.search(r"\*\*Exercise \S+\*\* \((.*?)\)", cells(path)[place].source)[1])
        is_open = kinds[-1] == "open question"
        assert (number in keys(path.stem)) != is_open
        if not is_open:
            place += 1
            assert place in tagged(path, "attempt")
            assert f"book.attempt({number}, " in cells(path)[place].source
            assert cells(path)[place].outputs[-1].metadata.outcome == "unanswered"
        assert place + 1 in tagged(path, "solution")
        assert cells(path)[place + 1].source.startswith("<details>")
    assert {"by hand", "algorithm", "open question"} <= set(kinds)


@each_chapter
def test_each_likely_mistake_gets_its_own_hint(path):
    for key in keys(path.stem).values():
        assert key.judge(key.right) == ("right", "")
        assert key.mistakes
        for wrong, hint in key.mistakes:
            outcome, said = key.judge(wrong)
            assert outcome == "wrong"
            assert said == hint if isinstance(key, Answer) else said.endswith(hint)


def test_a_students_copy_has_skeletons_and_no_solution_output_or_audit(tmp_path):
    student_copy(tmp_path)
    for path in CHAPTERS:
        copy = tmp_path / path.name
        nbformat.validate(nbformat.read(copy, 4))
        assert tagged(copy, "attempt") == tagged(path, "attempt") != []
        assert [cells(copy)[place].source for place in tagged(path, "solution")][-1] == WORKING
        for cell in cells(copy):
            assert not cell.get("outputs")
            assert not re.search(r"<summary>Solution|book\.(check|record)\(", cell.source)
    assert student_copy(tmp_path).startswith("0 chapters")


def test_opening_a_students_folder_adds_no_solution(tmp_path):
    student_copy(tmp_path)
    deleted = tmp_path / CHAPTERS[1].name
    clean = deleted.read_bytes()
    deleted.unlink()
    working_copy(tmp_path)
    assert deleted.read_bytes() == clean

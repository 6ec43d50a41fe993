import pytest

from maxmetro import InputError
from maxmetro.book import Chapter, read_results
from maxmetro.book.build import build
from maxmetro.book.contents import chapters
from maxmetro.book.lab import working_copy
from maxmetro.book.run import ChapterError
from support import write_chapter

RECORD = """from maxmetro.book import Chapter
book = Chapter("{}", output_dir)
book.record("Table 1", "size", "predicted", 4, 5)
book.finish()"""


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_failing_cell_is_named_and_the_old_book_stays(tmp_path):
    write_chapter(tmp_path / "source" / "01_fine.ipynb", "1 + 1")
    write_chapter(tmp_path / "source" / "02_broken.ipynb", "x = 0", "1 / x")
    build(tmp_path, ["01"], tmp_path / "source")
    before = contents(tmp_path)
    with pytest.raises(ChapterError, match="02_broken failed in cell 4 of 4: ZeroDivisionError"):
        build(tmp_path, source=tmp_path / "source")
    assert contents(tmp_path) == before


def test_chapters_can_be_built_one_at_a_time(tmp_path):
    source, output = tmp_path / "source", tmp_path / "{odd} name"
    for name in ("01_one", "02_two"):
        write_chapter(source / f"{name}.ipynb", RECORD.format(name))
    before = [file.read_bytes() for file in source.iterdir()]
    assert "01_one" not in build(output, ["2"], source).read_text(encoding="utf-8")
    assert "02_two" in build(output, ["01_one"], source).read_text(encoding="utf-8")
    results = read_results(output / "results.csv")
    assert results[["chapter", "error"]].values.tolist() == [["01_one", 0.25], ["02_two", 0.25]]
    assert [file.read_bytes() for file in source.iterdir()] == before


def test_a_users_own_results_file_is_not_replaced(tmp_path):
    (tmp_path / "results.csv").write_text("my,own\n1,2\n")
    with pytest.raises(InputError, match="Choose another folder"):
        build(tmp_path, ["01"])


def test_a_copy_for_the_lab_never_replaces_a_file(tmp_path):
    (tmp_path / "01_start_here.ipynb").write_text("my notes")
    assert (working_copy(tmp_path) / "04_two_services.ipynb").is_file()
    assert (tmp_path / "01_start_here.ipynb").read_text() == "my notes"


@pytest.mark.parametrize("holds", [False, [True, False], [], None])
def test_a_claim_that_is_false_or_empty_stops_the_chapter(holds):
    with pytest.raises(AssertionError, match="Figure 1"):
        Chapter("test").check("Figure 1", "it rises", holds)


def test_a_name_in_lower_case_is_no_chapter(tmp_path):
    for name in ("01_one", "A_proof", "a_copy", "my_notes", "report"):
        (tmp_path / f"{name}.ipynb").touch()
    assert [path.stem for path in chapters(tmp_path)] == ["01_one", "A_proof"]

"""What the site makes of two small chapters. tests/browser/ has the whole book."""

import json
import os

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell

from maxmetro import InputError
from maxmetro.book.build import build
from maxmetro.book.results import COLUMNS
from maxmetro.book.site.numbered import mentions
from support import write_chapter

SHOW = """from maxmetro import plots
from maxmetro.book import Chapter
from maxmetro.book.exercises import Verdict
from maxmetro.widgets import explore
from IPython.display import Markdown, display

def bar(height=40, colour="red"):
    "A bar of some height."
    ax = plots.subplots(height_in=1)
    ax.bar([0], [height], color=colour)
    ax.set_axis_off()
    return ax

book = Chapter("01_one", output_dir)
book.show(bar(), "bar", 'A "bar": its height is $h$, as in equation (1.2).')
display(Markdown(r"So $$y = 2 \\tag{1.2}$$"), Verdict("1.1", "unanswered", ""))"""
STATED = r"""## What's new?

> **Theorem 1.A** (a bound). Let $x$ be a number. Then
>
> $$x \le x \tag{1.1}$$

**Exercise 1.1** (by hand). Prove it.

<details><summary>Solution</summary>

Take $x$.

```python
x = 1
```

</details>"""
CITING = """By Theorem
1.A, equations (1.1) and (1.2), and *Figure 1.1*. Not `Figure 1.1`, nor the
thesis's Figure 1.1. See [that](01_one.ipynb#What's-new?),
[words](../docs/glossary.md#todays-words),
[a draft](03_three.ipynb) and Lemma 3.1."""


def append(path, *cells):
    notebook = nbformat.read(path, 4)
    notebook.cells += cells
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The second chapter is built later, so the first one's page is made from what was kept."""
    folder = tmp_path_factory.mktemp("site")
    one, two, three = (
        folder / "notebooks" / f"{n}.ipynb" for n in ("01_one", "02_two", "03_three")
    )
    for path in (one, two, three):
        write_chapter(path)
    control = new_code_cell('explore(bar, height=range(1, 101), colour=["blue", "red"])')
    append(one, new_code_cell(SHOW, metadata={"tags": ["drawing"]}), control)
    append(one, new_markdown_cell(STATED))
    append(two, new_markdown_cell(CITING))
    (folder / "docs").mkdir()
    glossary = "# Glossary\n\n## Today's words\n\nSee [one](../notebooks/01_one.ipynb)."
    (folder / "docs" / "glossary.md").write_text(glossary)
    build(folder / "html", ["01"], one.parent)
    append(one, new_code_cell("1 / 0"))
    return build(folder / "html", ["02"], one.parent).parent


def article(site, name):
    return BeautifulSoup((site / f"{name}.html").read_bytes(), "html.parser").article


def test_numbers_and_headings_are_linked_across_pages(site):
    page = article(site, "02_two")
    links = {" ".join(a.text.split()): a["href"] for a in page.select("p a")}
    assert links == {
        "Theorem 1.A": "01_one.html#theorem-1-a",
        "equations (1.1)": "01_one.html#equation-1-1",
        "(1.2)": "01_one.html#equation-1-2",
        "Figure 1.1": "01_one.html#figure-1-1",
        "that": "01_one.html#What's-new?",
        "words": "docs/glossary.html#todays-words",
    }
    assert len(page.select("p a")) == len(links)
    for file, anchor in (link.split(".html#") for link in links.values()):
        assert article(site, file).find(id=anchor), anchor
    assert [each.text for each in page.select(".unlinked")] == ["a draft", "Lemma 3.1"]
    assert article(site, "docs/glossary").select_one("p a")["href"] == "../01_one.html"


def test_a_stop_stays_with_its_formula(site):
    joined = article(site, "01_one").select(".unbroken")
    assert [each.text for each in joined] == [r"\(x^2\).", r"\(h\),", r"\(x\)."]


def test_statements_figures_and_solutions_take_their_forms(site):
    page = article(site, "01_one")
    formula = page.select_one("blockquote.statement div.math")
    assert "".join(formula.text.split()) == r"(1.1)#\[x\lex\]"
    picture = page.select_one("figure img")
    assert picture["alt"].startswith('A "bar": its height is h')
    assert (site / picture["src"]).read_bytes() == (site / "figures" / "bar.png").read_bytes()
    assert page.select_one("figcaption .math") and page.select_one("figcaption a[href$='1-2']")
    assert page.select_one("details:not([class]) .math")
    assert page.select_one("details:not([class]) pre").text == "x = 1\n"
    assert "def bar" in page.select_one(".tag_drawing details").text
    assert not page.select("details figure")
    assert "not answered yet" not in page.text


def test_controls_are_in_the_page_and_frames_are_not_in_the_notebook(site):
    page = article(site, "01_one")
    assert (page.output.text, page.select_one("option[selected]").text) == ("40", "red")
    script = (site / page.script["src"]).read_text(encoding="utf-8")
    kept = json.loads(script.partition("=")[2])
    frames = kept["frames"][page.form["data-frames"]]["frames"]
    slider = page.select_one("input[type=range]")
    assert len(frames) == 2 * (int(slider["max"]) + 1) > 20
    assert page.form.img["src"] == frames[2 * int(slider["value"]) + 1]
    assert "image/png" in kept["notebook"]
    assert "image/webp" not in kept["notebook"]
    assert "hide-input" not in kept["notebook"]


def test_a_book_of_the_first_release_is_rebuilt_and_the_users_files_are_not_taken_for_it(tmp_path):
    source, output = tmp_path / "source", tmp_path / "book"
    for name in ("01_one", "02_two"):
        write_chapter(source / f"{name}.ipynb")
    (output / "_chapters").mkdir(parents=True)
    page = '<link rel="icon" href="data:,">\n<title>maxmetro</title>'
    old = dict.fromkeys(["index.html", "02_two.html", "_chapters/01_one.js"], page)
    for name, text in (old | {"results.csv": ",".join(COLUMNS)}).items():
        (output / name).write_text(text)
        os.utime(output / name, (1e9, 1e9))
    with pytest.raises(InputError, match=r"01_one\.js"):
        build(output, ["01"], source)
    (output / "_chapters" / "01_one.js").unlink()
    build(output, ["01"], source)
    assert "A section" in (output / "02_two.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "anchors"),
    [
        ("Equation (5a.12) gives Figure A.1.", "equation-5a-12 figure-a-1"),
        ("Corollaries 6.1, 6.2 and 7e.1", "corollary-6-1 corollary-6-2 corollary-7e-1"),
        ("In Figure 4.3, 2.5 s is lost (see Theorem 4.6).", "figure-4-3 theorem-4-6"),
        ("chapter 4's Theorem 4.3, the book's Figure 2.1", "theorem-4-3 figure-2-1"),
        ("The thesis's Figure 4.2 is our Figure 4.5", "figure-4-5"),
        ("After the thesis's Figures 5.6 and 5.7.", ""),
        ("the thesis's Table 4.9 and Figure 4.2", ""),
        ("the paper's Theorem 1, and its Figure 2.1", ""),
        ("Figure 4.2 of the thesis (Farrando 2023, Theorem 5.1)", ""),
        ("Farrando's Proposition 4.10, eq. 4.22 and equation 4.1", ""),
    ],
)
def test_only_the_books_own_numbers_are_mentions(text, anchors):
    assert [anchor for _, _, anchor in mentions(text)] == anchors.split()

import sympy as sp

from maxmetro.symbolic import Greatest, Least, steps

a, b, i, j = sp.symbols("a b i j")


def shown(*parts, number=""):
    return steps(*parts, number=number)._repr_markdown_()


def test_only_the_last_formula_is_numbered():
    text = shown("First.", (a, b), "Then.", ("x", a), "Done.", number="4.1")
    assert text.split("\n\n") == ["First.", "$$a = b$$", "Then.", r"$$x = a \tag{4.1}$$", "Done."]


def test_a_sum_starts_with_a_positive_term():
    assert shown(1 / (b - a)) == r"$$\frac{1}{b - a}$$"


def test_a_choice_is_written_over_its_index():
    assert (
        shown(Least(Greatest(b - a, i), j > 0)) == r"$$\min_{j > 0} \max_{i} \left(b - a\right)$$"
    )

from fractions import Fraction

from market.formulas import in_numbers, in_words, number, terms
from market.working import Source, given, lesser

A, B, C = (
    given(name, value, "kWh", Source(1, value))
    for name, value in zip("abc", (8, 3, 2), strict=True)
)


def test_a_formula_is_bracketed_only_where_it_must_be():
    assert in_words(A - (B + C)) == "a − (b + c)"
    assert in_words(A - B + C) == "a − b + c"
    assert in_words((A + B) * C / (B * C)) == "(a + b) × c ÷ (b × c)"
    assert in_numbers(lesser(A, B * C) - given("d", -1, "")) == "lesser of (8, 3 × 2) − (-1)"


def test_a_named_term_hides_its_own_formula():
    figure = (A + B).named("sum") * C
    assert (in_words(figure), in_numbers(figure), figure.value) == ("sum × c", "11 × 2", 22)
    assert [term.name for term in terms(figure)] == ["sum", "c"]


def test_an_estimate_marks_all_that_rests_on_it():
    guess = B.as_estimate("it is missing")
    assert (A + guess).estimated
    assert A.because("of the guess", guess).estimated
    assert not (A + B).estimated


def test_a_number_with_no_end_is_shown_as_cut_short():
    assert (number(Fraction(1, 3)), number(Fraction(1, 8))) == ("0.333333333…", "0.125")

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arrayview.core.teaching.formula import Formula, FormulaError, Template

VALUES = {"a": 4.0, "site": "B2"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [("-a ** 2 + 1", -15), ("1 < a <= 4 and not site == 'B1'", True), ("turn(355, a)", 9), ("a > 5 and 1 / 0", False)],
)
def test_formulas_mean_what_they_say(text, expected):
    assert Formula.parse(text, VALUES).value(VALUES.get) == expected


@pytest.mark.parametrize(
    "text",
    ["a.real", "open('x')", "[a]", "lambda: 1", "a +", "9 ** 9 ** 9", "site * 9", "a(1)", "sqrt()", "max(a, key=abs)"],
)
def test_anything_else_is_refused(text):
    with pytest.raises(FormulaError):
        Formula.parse(text, VALUES).value(VALUES.get)


@given(st.text("a019+-*/%()<=,.' e", max_size=12))
def test_no_text_raises_anything_but_a_formula_error(text):
    try:
        result = Template.parse("{" + text + "}", VALUES).filled(VALUES.get)
    except FormulaError as error:
        result = str(error)
    assert isinstance(result, str)


def test_text_gets_its_numbers_and_keeps_its_paragraphs():
    assert Template.parse("{site}\nhas {-a / 3:.1f}.\n\n{a}", VALUES).filled(VALUES.get) == "B2 has −1.3.\n\n4"

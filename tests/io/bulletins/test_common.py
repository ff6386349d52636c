from hypothesis import given, settings
from hypothesis import strategies as st

from arrayview.io.bulletins.common import fixed, fixed_column

VALUES = st.none() | st.floats(-99, 999) | st.floats(-0.01, 0.01) | st.integers(-5, 5) | st.floats()


@settings(max_examples=150, derandomize=True)
@given(st.lists(VALUES, max_size=3), st.integers(4, 9), st.integers(0, 3))
def test_a_column_of_numbers_is_spelled_as_each_would_be(values, width, decimals):
    assert fixed_column(values, width, decimals) == [fixed(value, width, decimals) for value in values]

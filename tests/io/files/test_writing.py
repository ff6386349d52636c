import csv
from io import StringIO

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from arrayview.io.files.writing import Numbers, csv_cell, write_csv

TEXTS = st.text(',"\r\n =na1é', max_size=4)
KINDS = st.floats(), st.floats(width=32).map(np.float32), TEXTS, st.booleans(), st.integers()
COLUMN = st.sampled_from([*KINDS, st.none(), st.one_of(*KINDS, st.sampled_from([0, 1, 1.0]))]).flatmap(
    lambda cells: st.lists(cells | st.none(), min_size=3, max_size=3)
)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(COLUMN, min_size=1, max_size=3))
def test_a_table_is_spelled_as_pythons_own_writer_spells_it(tmp_path_factory, columns):
    header, rows = ["a,b"] * len(columns), [*zip(*columns, strict=True), ("longer",) * 4]
    write_csv(path := tmp_path_factory.getbasetemp() / "spelled.csv", Numbers(header, iter(rows)))
    csv.writer(expected := StringIO()).writerows(map(csv_cell, row) for row in (header, *rows))
    assert path.read_bytes().decode() == expected.getvalue()

import pickle
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from arrayview.core.monitoring.arrival import Arrival, copied
from arrayview.core.packed import from_values, values_of

ARRIVAL = Arrival(time_s=5.0, phase="P", snr=3.0, channels=("XX.A..BHZ",))


def test_a_record_made_in_bulk_is_the_ordinary_frozen_one():
    for made in (from_values(Arrival, values_of(ARRIVAL)), pickle.loads(pickle.dumps(ARRIVAL))):
        assert type(made) is Arrival and made == ARRIVAL and vars(made) == asdict(ARRIVAL)
        with pytest.raises(FrozenInstanceError):
            made.phase = "S"


def test_a_quick_copy_is_that_of_replace_and_refuses_unknown_fields():
    assert copied(ARRIVAL, {"phase": "S", "snr": None}) == replace(ARRIVAL, phase="S", snr=None)
    with pytest.raises(TypeError, match="no field colour"):
        copied(ARRIVAL, {"colour": "red"})

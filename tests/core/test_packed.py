import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, replace

import pytest

from arrayview.core.magnitudes.readings import AmplitudeReading
from arrayview.core.monitoring.arrival import Arrival, copied
from arrayview.core.monitoring.records import EventRecord

ARRIVAL = Arrival(time_s=1.0, phase="P", snr=3.0, automatic={"phase": "S"})


@pytest.mark.parametrize("record", [ARRIVAL, EventRecord(id="one")])
def test_a_quick_copy_is_the_frozen_record_that_replace_gives(record):
    quick = copied(record, {"comment": "new"})
    assert type(quick) is type(record) and {quick} == {replace(record, comment="new")} and not record.comment
    with pytest.raises(FrozenInstanceError):
        quick.comment = ""
    with pytest.raises(TypeError, match="no field remark"):
        copied(record, {"remark": ""})


def test_an_arrival_behaves_in_scripts_as_one_with_a_dictionary_would():
    assert vars(ARRIVAL) == asdict(ARRIVAL) and Arrival(**vars(ARRIVAL)) == ARRIVAL
    assert pickle.loads(pickle.dumps(ARRIVAL)) == copy.deepcopy(ARRIVAL) == ARRIVAL
    assert isinstance(copied(ARRIVAL, {"amplitudes": (["IAML", 1.0, 0.5, 2.0],)}).amplitudes[0], AmplitudeReading)

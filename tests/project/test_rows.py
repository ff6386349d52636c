from contextlib import closing
from dataclasses import replace

from arrayview.core.monitoring.arrival import Arrival
from arrayview.project.project import Project


def test_a_value_that_only_one_of_many_arrivals_has_is_read_back(tmp_path):
    arrivals = [Arrival(time_s=5.0, phase="P", snr=2.0, channels=("XX.A..Z",)) for _ in range(600)]
    odd = {0: {"phase": "S"}, 1: {"quality": 0}, 256: {"snr": None}, 257: {"channels": ()}, 599: {"zero_phase": False}}
    for at, changes in odd.items():
        arrivals[at] = replace(arrivals[at], **changes)
    with closing(Project.named(tmp_path / "many.avproj")) as project:
        project.edit("add", arrivals)
    with closing(Project.open(project.path)) as again:
        assert list(map(repr, again.all(Arrival))) == list(map(repr, arrivals))

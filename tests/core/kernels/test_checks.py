"""The wrappers take arguments with the least padding that is safe, and refuse anything less."""

import pkgutil
from importlib import import_module

import numpy as np
import pytest
from numba.extending import is_jitted

from arrayview.core import kernels
from arrayview.core.earth.travel_times import travel_time_table
from arrayview.core.kernels.arrays import KernelArgumentError
from arrayview.core.kernels.beams import add_slices, convolve
from arrayview.core.kernels.descending import costs_of, descend
from arrayview.core.kernels.filtering import Lanes
from arrayview.core.kernels.fk import advance, mirrored_power, steering_table, window_products
from arrayview.core.kernels.levels import BeamTable
from arrayview.core.kernels.limiting import Limiter
from arrayview.core.kernels.misfits import checked, correct_for_ellipticity, misfits
from arrayview.core.kernels.regions import grid_trials, node_offsets_km, probabilities
from arrayview.core.kernels.sta_lta import first_states, run_sta_lta
from arrayview.core.kernels.steps import Steps
from arrayview.core.kernels.whitening import covariances_of, whitened
from arrayview.core.location.observations import Observations
from arrayview.core.monitoring.arrival import Arrival


def test_the_locators_loops_refuse_branches_and_rows_that_they_do_not_have():
    arrival = Arrival(time_s=0, phase="P", latitude=0, longitude=0)
    problem, trials = Observations.of([[arrival]], travel_time_table()).problem, np.array([[0, 1.0, 0, 10, 0, 0]])
    rows, beyond, first = misfits(problem, trials, np.array([[-1]])), len(problem.times_s), np.array([[0]])
    nodes, ellipticity = np.array([0.0, 1]), np.zeros((beyond, 2, 2, 3))
    for faulty in (
        lambda: misfits(problem, trials, first + beyond),
        lambda: misfits(problem, trials, first[:0]),
        lambda: misfits(problem, trials[:, :5].copy(), first),
        lambda: misfits(problem, trials + 1, first),
        lambda: misfits(problem, trials, first, 5),
        lambda: checked(problem._replace(options=problem.options + beyond)),
        lambda: checked(problem._replace(depths_km=problem.depths_km[1:])),
        lambda: costs_of(problem, trials * np.nan, 0),
        lambda: correct_for_ellipticity(ellipticity, nodes, nodes, trials, rows + beyond),
        lambda: correct_for_ellipticity(ellipticity, nodes, np.arange(3.0), trials, rows),
        lambda: whitened(rows, np.ones((1, 3, 2), bool), np.ones((1, 3, 1, 1))),
        lambda: covariances_of(np.ones((1, 2, 3)), np.ones((1, 4))),
        lambda: descend(problem, trials, np.ones(2), np.ones(1), 0, 1),
        lambda: grid_trials(trials, np.ones((2, 2, 5)), np.ones((1, 3, 3)), np.ones((1, 4)), 1),
        lambda: probabilities(np.ones((1, 5, 1, 3)), np.ones((1, 3, 1), bool), np.ones((1, 4, 4)), np.ones((1, 5))),
        lambda: node_offsets_km(trials, 1),
    ):
        with pytest.raises(KernelArgumentError):
            faulty()


def ones(*shape):
    return np.ones(shape, dtype=np.float32)


def filter_pieces(samples, pieces, lead, out, sections):
    Lanes(samples, pieces, lead).filter_into(out, sections)


def limit_rows(rows, edges, **others):
    Limiter(3, Steps(edges), **others).limit(rows)


def beam_means(rows, present, edges, out, **beams):
    BeamTable(**beams).write_means(rows, present, Steps(edges), out)


def tightest(wrapper):
    """Arguments with no value to spare."""
    edges = np.array([0, 8, 16])
    return {
        convolve: {"kernels": ones(2, 4), "support": ones(3, 67), "values": ones(3, 2, 64), "lead": 1},
        add_slices: {"values": ones(80), "starts": np.array([[0, 10], [3, 4]]), "totals": ones(2, 70)},
        mirrored_power: {"spectra": np.ones((4, 3, 2), np.complex64), "table": steering_table(ones(2, 3, 6))},
        window_products: {"samples": ones(2, 9), "starts": np.array([[0, 4], [4, 1]]), "matrix": ones(5, 3)},
        advance: {"values": np.ones((4, 2, 3), np.complex64), "delays_s": np.ones((4, 3)), "first_hz": 1, "step_hz": 1},
        limit_rows: {"rows": ones(3, 80), "edges": edges, "lacking": np.ones((3, 2), bool), "ahead": 1, "loudest": 2.0},
        beam_means: {
            **{"rows": ones(3, 88), "present": ones(3, 88), "kernels": ones(2, 4), "edges": edges + 3},
            **{"sites": np.array([[0, 1, 2], [2, 1, -1]]), "delays": np.array([[-3, 0, 7], [1, 2, 0]])},
            **{"coherent": np.array([True, False]), "places": np.array([2, 0]), "out": ones(3, 2)},
        },
        run_sta_lta: {
            **{"levels": ones(2, 10), "tails": ones(2, 30), "states": first_states(2), "thresholds": np.full(2, 3.0)},
            **{"start_s": 0, "sta_s": 1, "hold_s": 8, "delay": 6, "weight": 0.1, "history": ones(2, 2, 10)},
        },
        filter_pieces: {
            **{"samples": ones(50), "pieces": np.array([[0, 30, 0, 30], [30, 20, 5, 15]]), "lead": 64},
            **{"out": ones(50), "sections": np.array([[1.0, -1, 0, 1, 0, 0]] * 2)},
        },
    }[wrapper]


#: For each wrapper, the arrays that it changes.
WRITTEN = {
    convolve: ["values"],
    add_slices: ["totals"],
    mirrored_power: [],
    window_products: [],
    advance: ["values"],
    limit_rows: ["rows"],
    beam_means: ["out"],
    run_sta_lta: ["tails", "states", "history"],
    filter_pieces: ["out"],
}


@pytest.mark.parametrize("wrapper", WRITTEN)
def test_each_array_must_have_its_type_its_axes_and_be_contiguous(wrapper):
    wrapper(**tightest(wrapper))
    for name, array in tightest(wrapper).items():
        if isinstance(array, np.ndarray):
            read_only = array.copy()
            read_only.flags.writeable = False
            faulty = [
                array.real.astype(np.float16),
                array[..., None],
                np.repeat(array, 2, axis=-1)[..., ::2],
                list(array),
            ]
            for value in faulty + [read_only] * (name in WRITTEN[wrapper]):
                with pytest.raises(KernelArgumentError, match=f"`{name}`"):
                    wrapper(**tightest(wrapper) | {name: value})


@pytest.mark.parametrize(
    ("wrapper", "change", "named"),
    [
        (convolve, {"support": ones(3, 66)}, "padding"),
        (convolve, {"lead": 0}, "padding"),
        (convolve, {"lead": 2}, "padding"),
        (convolve, {"support": ones(2, 67)}, "shape"),
        (convolve, {"kernels": ones(1, 4)}, "shape"),
        (convolve, {"values": ones(3, 2, 63)}, "one vector"),
        (add_slices, {"values": ones(79)}, "outside"),
        (add_slices, {"starts": np.array([[0], [-1]])}, "outside"),
        (add_slices, {"starts": np.array([[0]])}, "shape"),
        (mirrored_power, {"table": steering_table(ones(1, 3, 6))}, "shape"),
        (mirrored_power, {"table": steering_table(ones(2, 2, 6))}, "shape"),
        (mirrored_power, {"table": ones(1, 2, 3, 5)}, "shape"),
        (window_products, {"samples": ones(2, 8)}, "outside"),
        (window_products, {"starts": np.array([[0, -1]])}, "outside"),
        (window_products, {"starts": np.array([[0, 1, 2]])}, "shape"),
        (advance, {"delays_s": np.ones((3, 3))}, "shape"),
        (limit_rows, {"edges": np.array([-1, 8, 16])}, "padding"),
        (limit_rows, {"edges": np.array([0, 900, 8])}, "rise"),
        (limit_rows, {"edges": np.array([0])}, "rise"),
        (limit_rows, {"rows": ones(3, 79)}, "padding"),
        (limit_rows, {"lacking": np.ones((3, 3), bool)}, "shape"),
        (limit_rows, {"rows": ones(2, 80)}, "shape"),
        (limit_rows, {"ahead": -1}, "negative"),
        (beam_means, {"rows": ones(3, 87), "present": ones(0, 87)}, "padding"),
        (beam_means, {"edges": np.array([2, 10, 18])}, "padding"),
        (beam_means, {"present": ones(2, 88)}, "shape"),
        (beam_means, {"kernels": ones(2, 3)}, "even"),
        (beam_means, {"sites": np.array([[0, 1, 3], [2, 1, -1]])}, "not there"),
        (beam_means, {"sites": np.array([[0, -1, 2], [2, 1, -1]])}, "first"),
        (beam_means, {"sites": np.array([[0, 1, 2], [-1, -1, -1]])}, "first"),
        (beam_means, {"coherent": np.array([True])}, "shape"),
        (beam_means, {"out": ones(2, 2)}, "not there"),
        (beam_means, {"out": ones(3, 1)}, "shape"),
        (beam_means, {"places": np.array([-1, 0])}, "not there"),
        (run_sta_lta, {"tails": ones(2, 29)}, "padding"),
        (run_sta_lta, {"levels": ones(2, 9), "history": None}, "whole"),
        (run_sta_lta, {"history": ones(2, 2, 9)}, "shape"),
        (run_sta_lta, {"delay": 7}, "padding"),
        (run_sta_lta, {"delay": -1}, "negative"),
        (run_sta_lta, {"states": first_states(1)}, "shape"),
        (run_sta_lta, {"thresholds": np.array([3.0, -1])}, "above zero"),
        (filter_pieces, {"samples": ones(49)}, "outside"),
        (filter_pieces, {"out": ones(49)}, "shape"),
        (filter_pieces, {"pieces": np.array([[0, 30, 1, 30]])}, "outside"),
        (filter_pieces, {"sections": np.empty((0, 6))}, "empty"),
        (filter_pieces, {"pieces": np.array([[0, 30, 0, 0]])}, "empty"),
        (filter_pieces, {"lead": 15}, "blocks"),
    ],
)
def test_arguments_that_would_lead_outside_an_array_are_refused(wrapper, change, named):
    with pytest.raises(KernelArgumentError, match=named):
        wrapper(**tightest(wrapper) | change)


def test_no_compiled_loop_is_public():
    modules = [import_module(f"{kernels.__name__}.{each.name}") for each in pkgutil.iter_modules(kernels.__path__)]
    loops = [name for module in modules for name, value in vars(module).items() if is_jitted(value)]
    assert loops and all(name.startswith("_") for name in loops)

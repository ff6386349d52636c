"""Earth models for ObsPy's TauP: the three that are built in, and the user's own.

The built-in ones are ak135 (Kennett et al. 1995), iasp91 (Kennett & Engdahl 1991) and PREM (Dziewonski & Anderson
1981).
"""

import copy
import hashlib
import math
import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from arrayview.core.errors import InputError

MODELS = {"ak135": "ak135", "iasp91": "iasp91", "prem": "PREM"}
#: A TauPyModel must not be used by two threads at once, nor its package be imported by two.
TAUP_LOCK = threading.Lock()

#: TauP takes a model's last depth for the planet's radius, while distances here are the Earth's.
_RADIUS_KM = (6350.0, 6390.0)
_FASTEST_KM_PER_S = 20.0
#: Tracing rays takes minutes through more points than this.
_MOST_POINTS = 3000

#: A depth in km, and the P and S velocities there in km/s.
Point = tuple[float, float, float]


@dataclass(frozen=True, repr=False)
class VelocityModel:
    """A spherical Earth model of the user's own, from the surface down to the centre.

    `points` are depths in km with their P and S velocities in km/s. Velocities change linearly between them, and a
    depth that is given twice is a discontinuity. The Moho and the boundaries of the outer and the inner core are the
    discontinuities that lie nearest to the three `boundaries_km`.
    """

    name: str
    points: tuple[Point, ...]
    boundaries_km: tuple[float, float, float] = (35.0, 2889.0, 5153.9)

    def __post_init__(self) -> None:
        if not 2 <= len(self.points) <= _MOST_POINTS:
            raise InputError(f"A model needs from 2 to {_MOST_POINTS} depths, and this one has {len(self.points)}.")
        for above, point in zip((None, *self.points), self.points, strict=False):
            check_point(point, above)
        if not _RADIUS_KM[0] <= (last_km := self.points[-1][0]) <= _RADIUS_KM[1]:
            raise InputError(
                f"The model ends at a depth of {last_km:g} km, but it must reach the Earth's centre at 6371 km. "
                "Continue a model of the crust or the mantle with the rows of a global one."
            )

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        # The results of long runs are kept under the text of their settings, so it must change with any number.
        checksum = hashlib.sha256(repr((self.points, self.boundaries_km)).encode()).hexdigest()[:12]
        return f"<VelocityModel {self.name}, {len(self.points)} depths, checksum {checksum}>"


#: One of the names in `MODELS`, or the user's own model. As text, either is its name.
EarthModel = str | VelocityModel


def check_point(point: Point, above: Point | None) -> None:
    """Refuse a point of a model that is impossible, or that cannot follow the one above it."""
    depth_km, p_km_per_s, s_km_per_s = point
    if not all(map(math.isfinite, point)):
        raise InputError("A depth or a velocity is not a finite number.")
    if above is None and depth_km != 0:
        raise InputError(f"The first depth must be 0 km, not {depth_km:g}. A model is given by depth, not by radius.")
    if above and depth_km < above[0]:
        raise InputError(f"The depth of {depth_km:g} km follows that of {above[0]:g} km. Depths must not decrease.")
    if not 0 < p_km_per_s <= _FASTEST_KM_PER_S:
        raise InputError(f"A P velocity of {p_km_per_s:g} is impossible. Velocities are in km/s.")
    if not 0 <= s_km_per_s < p_km_per_s:
        raise InputError(
            f"The S velocity, {s_km_per_s:g}, must lie from 0 to below the P velocity, {p_km_per_s:g}. "
            "The columns are depth, P velocity and S velocity."
        )
    if above is None and s_km_per_s == 0:
        raise InputError("The model starts with a fluid, but the sensors stand on its surface. Leave the ocean out.")
    if above and depth_km > above[0] and (s_km_per_s == 0) != (above[2] == 0):
        raise InputError(
            f"Between {above[0]:g} and {depth_km:g} km a solid turns into a fluid or back without a discontinuity. "
            "Give the depth of the boundary twice."
        )


def check_model(model: EarthModel) -> None:
    """Refuse a name that is no built-in model's."""
    if not isinstance(model, VelocityModel) and model not in MODELS:
        raise InputError(f"There is no Earth model '{model}'. Choose from {', '.join(MODELS)}.")


@lru_cache(maxsize=8)
def taup_model(model: EarthModel) -> Any:
    """ObsPy's `TauPyModel`, for a caller that holds `TAUP_LOCK`. An own model takes a second or two to build."""
    from obspy.taup import TauPyModel

    check_model(model)
    if isinstance(model, str):
        # Given a bare name, ObsPy would prefer a file of that name in the working folder.
        return TauPyModel(_built_in_file(model))
    taup = copy.copy(taup_model("ak135"))
    try:
        taup.model = _built(model)
    except Exception as error:  # TauP's own errors share no base class, and some are NumPy's.
        raise InputError(f"TauP cannot trace rays through the model {model}: {error}") from error
    return taup


def _built_in_file(name: str) -> str:
    from importlib.resources import files

    return str(files("obspy.taup") / "data" / f"{name}.npz")


def _built(model: VelocityModel) -> Any:
    from obspy.taup import velocity_model
    from obspy.taup.taup_create import TauPCreate
    from obspy.taup.velocity_layer import VelocityLayer

    points = np.array(model.points)
    is_thick = np.diff(points[:, 0]) > 0
    # Density and attenuation do not enter travel times, but must be positive.
    layers = np.ones(np.count_nonzero(is_thick), dtype=VelocityLayer)
    for column, name in enumerate(("depth", "p_velocity", "s_velocity")):
        layers[f"top_{name}"], layers[f"bot_{name}"] = points[:-1][is_thick, column], points[1:][is_thick, column]
    radius_km = points[-1, 0]
    velocities = velocity_model.VelocityModel(model.name, radius_km, 0, radius_km, *model.boundaries_km, True, layers)
    velocities.fix_discontinuity_depths()
    return TauPCreate(None, None).create_tau_model(velocities)


def check_rays(model: EarthModel) -> None:
    """Refuse a model through which TauP cannot trace rays. This builds the model, so later predictions are quick."""
    with TAUP_LOCK:
        taup_model(model)

"""Errors that hold: over many trials the truth lies within two of them about 95 % of the time."""

import numpy as np

from arrayview.core.estimation.spectra import Spectra
from arrayview.core.geometry import Geometry
from arrayview.core.slowness import SlownessError

_WITHIN_TWO_SIGMA = 0.97725


def scatter_variance(sum_of_squares: float, freedom: float) -> float:
    """A variance from residuals, widened by Student's t because few residuals can be small by chance."""
    from scipy.special import stdtrit

    return sum_of_squares / freedom * float(stdtrit(freedom, _WITHIN_TWO_SIGMA) / 2) ** 2


def is_excess(chi_squared: float, freedom: float) -> bool:
    """Whether residuals scatter more than their stated errors allow, at the 5 % level."""
    from scipy.special import chdtrc

    return freedom > 0 and bool(chdtrc(freedom, chi_squared) < 0.05)


def variance_factor(chi_squared: float, freedom: float) -> float:
    """By how much stated variances must grow to explain the residuals. They never shrink."""
    if is_excess(chi_squared, freedom):
        return scatter_variance(chi_squared, freedom)
    return max(1.0, chi_squared / freedom) if freedom > 0 else 1.0


def peak_error(spectra: Spectra, geometry: Geometry) -> SlownessError | None:
    """The covariance of a beam-power peak, from spectra steered to it; None without a coherent wave.

    To first order the peak is a least-squares plane through each channel's delay against the beam.
    The incoherent power predicts how much those delays scatter. The variance grows where they scatter
    more from site to site (statics) or from frequency to frequency (noise that is itself a wave).
    """
    values = spectra.values.astype(complex)
    sites = values.shape[1]
    omega = 2 * np.pi * spectra.frequencies_hz
    beam = values.mean(axis=1)
    beam_power = np.abs(beam) ** 2
    noise = np.sum(np.abs(values - beam[:, None]) ** 2, axis=1) / (sites - 1)
    weights = omega**2 * (beam_power - noise / sites)
    stiffness = weights.sum()
    if not stiffness > 0:
        return None
    offsets_km = geometry.offsets_km[:, :2] - geometry.offsets_km[:, :2].mean(axis=0)
    basis, spread_km, axes = np.linalg.svd(offsets_km, full_matrices=False)
    pulls = omega[:, None] * np.imag(values * np.conj(beam)[:, None]) / stiffness
    delays_s = pulls.sum(axis=0)
    # Statics and unequal gains repeat at all frequencies, so they are no part of the noise.
    gains = np.real(np.conj(beam) @ values) / beam_power.sum()
    explained = beam[:, None] * (gains + 1j * np.outer(omega, delays_s * stiffness / (omega**2 @ beam_power)))
    shares = omega**2 * beam_power / (omega**2 @ beam_power)
    independent = max(1 / (spectra.redundancy * np.sum(shares**2)), 1.5)
    rest = np.sum(np.abs(values - explained) ** 2, axis=1) / (sites - 1) * independent / (independent - 1)
    variance_s2 = spectra.redundancy * np.sum(omega**2 * beam_power * rest) / (2 * stiffness**2) + 1e-14
    misfit_s = delays_s - basis @ (basis.T @ delays_s)
    chi_squared = misfit_s @ misfit_s / variance_s2
    # Four sites leave one residual, for which Student's t would widen the errors sevenfold. The high
    # coherence already rules out statics that large, so the widening stops at that for two residuals.
    factor = min(variance_factor(chi_squared, sites - 3), max(1.0, scatter_variance(2 * chi_squared, 2)))
    freedom = 2 * (independent - 1)
    across_frequency = spectra.redundancy * np.sum((pulls @ basis) ** 2) * independent / variance_s2
    if is_excess(across_frequency, freedom):
        factor = max(factor, scatter_variance(across_frequency, freedom))
    return SlownessError.from_matrix(factor * variance_s2 * (axes.T / spread_km**2) @ axes)

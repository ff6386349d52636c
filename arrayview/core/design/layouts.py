"""Classic layouts, as sites on a local grid."""

import math

from arrayview.core.geometry import Site


def rings(inner_radius_km: float = 0.15, ratio: float = 2.15, counts: tuple[int, ...] = (3, 5, 7, 9)) -> list[Site]:
    """A centre and log-periodic rings A, B, ... (Schweitzer et al. 2002, eq. 9.25). The default is NORES."""
    sites = [Site("A0", offset_km=(0.0, 0.0))]
    for ring, count in enumerate(counts):
        radius_km = inner_radius_km * ratio**ring
        for index in range(count):
            # Every other ring is turned by half a step, so that no sites line up along a radius.
            angle = 2 * math.pi * (index + 0.5 * (ring % 2)) / count
            offset_km = (radius_km * math.sin(angle), radius_km * math.cos(angle))
            sites.append(Site(f"{chr(ord('A') + ring)}{index + 1}", offset_km=offset_km))
    return sites


def cross(spacing_km: float = 2.5, count: int = 10, east_at: int = 7, north_at: int = 3) -> list[Site]:
    """A west-east arm R and a south-north arm B that share one site, as at Yellowknife."""
    red = [Site(f"R{i}", offset_km=((i - east_at) * spacing_km, 0.0)) for i in range(count)]
    blue = [Site(f"B{i}", offset_km=(0.0, (i - north_at) * spacing_km)) for i in range(count) if i != north_at]
    return blue + red

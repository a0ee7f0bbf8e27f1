"""Exact cross sections of a spheroid, by the null-field method, in the units of exact.py."""
from collections.abc import Sequence

import numpy as np

from exact import Array, CrossSections, SphereSurface, harmonics, radial


def waves(n: Array, angular: Sequence[Array], wavenumber: complex, r: Array, outgoing: bool) -> tuple[Array, Array]:
    """N and M on a meridian, and their curls, by component, wave and point."""
    outward, across, along = angular
    f, df = radial(n[:, None], wavenumber * r, outgoing)
    electric = np.sqrt(n * (n + 1))[:, None] * f / (wavenumber * r) * outward + df * along
    return np.concatenate([electric, f * across], axis=1), wavenumber * np.concatenate([f * across, electric], axis=1)


def spheroid(index: complex, across: float, along: float, direction: Sequence[float], polarization: Sequence[float],
             degree: int = 10) -> CrossSections:
    """Its semi-axis `along` lies on z. The method suits small spheroids of moderate aspect."""
    cosine, weight = np.polynomial.legendre.leggauss(16 * degree)
    sine = np.sqrt(1 - cosine**2)
    r = 1 / np.hypot(sine / across, cosine / along)
    normal = weight * r**2 * np.array([1 + 0 * r, r**2 * sine * cosine * (across**-2 - along**-2), 0 * r])

    def reaction(first: tuple[Array, Array], second: tuple[Array, Array]) -> Array:
        """The flux of U x curl V + curl U x V."""
        turned = [np.cross(normal[:, None], part, axis=0) for part in first]
        return np.asarray(sum(np.einsum("cip,cjp->ij", u, v) for u, v in zip(turned, second[::-1])))

    extinction = scattering = 0.0
    for order in range(-4, 5):
        n = np.arange(max(abs(order), 1), degree + 1)
        angular = harmonics(order, n, cosine)
        inside = waves(n, angular, index, r, False)
        regular, outgoing = (reaction(waves(n, [part.conj() for part in angular], 1, r, kind), inside)
                             for kind in (False, True))
        incident = SphereSurface(order, n, degree / 2, 4 * degree).plane_wave(0, np.array(direction),
                                                                              np.array(polarization))
        scattered = regular @ np.linalg.solve(outgoing, incident)
        extinction += np.vdot(incident, scattered).real
        scattering += np.vdot(scattered, scattered).real
    return CrossSections(extinction, extinction - scattering, scattering)

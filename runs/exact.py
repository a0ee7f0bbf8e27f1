"""Exact cross sections of layered spheres and of pairs of spheres, for a plane wave with the time factor exp(-iwt).

Lengths are size parameters (times the wavenumber in the host), and indices are relative to the host.
"""
from collections.abc import Sequence
from math import factorial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import lpmv, spherical_jn, spherical_yn

Array = NDArray[Any]


class CrossSections(NamedTuple):
    extinction: float
    absorption: float
    scattering: float


def radial(n: Array, z: Any, outgoing: bool) -> tuple[Array, Array]:
    """The spherical Bessel or Hankel function f, and (z f)' / z."""
    value, slope = spherical_jn(n, z), spherical_jn(n, z, derivative=True)
    if outgoing:
        value, slope = value + 1j * spherical_yn(n, z), slope + 1j * spherical_yn(n, z, derivative=True)
    return value, value / z + slope


def mie_coefficients(n: Array, indices: Sequence[complex], sizes: Sequence[float]) -> tuple[Array, Array]:
    """a and b of a sphere whose layers are given from the outside in.

    In each layer a wave is j - c h. The ratio of its tangential E and H carries c across a surface.
    """
    layers = [1 + 0j, *map(complex, indices)]
    coefficients = []
    for power in (-1, 1):
        c = np.zeros(len(n), complex)
        for outer, inner, size in reversed(list(zip(layers, layers[1:], sizes))):
            (j, dj), (h, dh) = radial(n, inner * size, False), radial(n, inner * size, True)
            ratio = (inner / outer)**power * (dj - c * dh) / (j - c * h)
            (j, dj), (h, dh) = radial(n, outer * size, False), radial(n, outer * size, True)
            c = (dj - ratio * j) / (dh - ratio * h)
        coefficients.append(c)
    return coefficients[0], coefficients[1]


def layered_sphere(indices: Sequence[complex], sizes: Sequence[float]) -> CrossSections:
    n = np.arange(1, int(sizes[0] + 4 * sizes[0]**(1 / 3)) + 5)
    a, b = mie_coefficients(n, indices, sizes)
    extinction = 2 * np.pi * np.sum((2 * n + 1) * (a + b).real)
    scattering = 2 * np.pi * np.sum((2 * n + 1) * (abs(a)**2 + abs(b)**2))
    return CrossSections(extinction, extinction - scattering, scattering)


def harmonics(order: int, n: Array, cosine: Array) -> tuple[Array, Array, Array]:
    """The orthonormal vector harmonics Y r, X and r x X at phi = 0, by (r, theta, phi) component, degree and point."""
    m, degree, sine = abs(order), n[:, None], np.sqrt(1 - cosine**2)
    scale = np.array([[np.sqrt((2 * d + 1) / (4 * np.pi) * factorial(d - m) / factorial(d + m))] for d in n])
    value = scale * lpmv(m, degree, cosine)
    below = scale * np.where(degree > m, lpmv(m, np.maximum(degree - 1, m), cosine), 0)
    root = np.sqrt(degree * (degree + 1))
    tau, pi = (degree * cosine * value - (degree + m) * below) / sine / root, order * value / sine / root
    zero = 0 * value
    return np.array([value, zero, zero]), np.array([zero, 1j * pi, -tau]), np.array([zero, tau, 1j * pi])


class SphereSurface:
    """Finds the regular waves N and M of one azimuthal order that a field holds, from its values on a meridian."""

    def __init__(self, order: int, n: Array, size: float, points: int) -> None:
        self.order, self.n, self.size = order, n, size
        self.cosine, weight = np.polynomial.legendre.leggauss(points)
        _, across, along = harmonics(order, n, self.cosine)
        self.duals = [2 * np.pi * weight * harmonic.conj() for harmonic in (across, along)]

    def expand(self, field: Array, curl: Array) -> Array:
        """Each is given by component, column and point. Using both avoids the zeros of the radial functions."""
        j, dj = (part[:, None] for part in radial(self.n, self.size, False))

        def magnetic(first: Array, second: Array) -> Array:
            across = np.einsum("cnp,ckp->nk", self.duals[0], first)
            along = np.einsum("cnp,ckp->nk", self.duals[1], second)
            return np.asarray((j * across + dj * along) / (j * j + dj * dj))

        return np.concatenate([magnetic(curl, field), magnetic(field, curl)])

    def translation(self, height: float) -> Array:
        """From the outgoing waves of a centre that lies this far below."""
        sine = np.sqrt(1 - self.cosine**2)
        x, z = self.size * sine, self.size * self.cosine + height
        r = np.hypot(x, z)
        outward, across, along = harmonics(self.order, self.n, z / r)
        h, dh = radial(self.n[:, None], r, True)
        electric = np.sqrt(self.n * (self.n + 1))[:, None] * h / r * outward + dh * along
        cos_turn, sin_turn = (z * self.cosine + x * sine) / r, (x * self.cosine - z * sine) / r
        waves = [np.array([0 * w[0], cos_turn * w[1] + sin_turn * w[0], w[2]]) for w in (electric, h * across)]
        return self.expand(np.concatenate(waves, axis=1), np.concatenate(waves[::-1], axis=1))

    def plane_wave(self, height: float, direction: Array, polarization: Array) -> Array:
        """For a sphere whose centre lies at this height."""
        phi = np.linspace(0, 2 * np.pi, len(self.cosine), endpoint=False)[:, None]
        cosine, sine = self.cosine + 0 * phi, np.sqrt(1 - self.cosine**2) + 0 * phi
        units = np.array([[sine * np.cos(phi), sine * np.sin(phi), cosine],
                          [cosine * np.cos(phi), cosine * np.sin(phi), -sine],
                          [-np.sin(phi) + 0 * sine, np.cos(phi) + 0 * sine, 0 * sine]])
        phase = self.size * np.tensordot(direction, units[0], 1) + height * direction[2] - self.order * phi
        field, curl = ((np.einsum("cxap,x->cap", units, vector) * np.exp(1j * phase)).mean(1, keepdims=True)
                       for vector in (polarization, 1j * np.cross(direction, polarization)))
        return self.expand(field, curl)[:, 0]


def sphere_pair(indices: Sequence[complex], sizes: Sequence[float], heights: Sequence[float],
                direction: Sequence[float], polarization: Sequence[float], degree: int = 20) -> CrossSections:
    """Two spheres on the z axis, by multipoles up to a degree. The wave's two vectors have length 1."""
    extinction = absorption = 0.0
    most = min(degree, int(max(sizes) + 4 * max(sizes)**(1 / 3)) + 2)
    for order in range(-most, most + 1):
        n = np.arange(max(abs(order), 1), degree + 1)
        first, second = (SphereSurface(order, n, size, 4 * degree) for size in sizes)
        incident = np.concatenate([surface.plane_wave(height, np.array(direction), np.array(polarization))
                                   for surface, height in zip((first, second), heights)])
        response = np.concatenate([part for m, x in zip(indices, sizes) for part in mie_coefficients(n, [m], [x])])
        none, distance = np.zeros((2 * len(n), 2 * len(n))), heights[0] - heights[1]
        coupling = np.block([[none, first.translation(distance)], [second.translation(-distance), none]])
        root = np.sqrt(response)
        scaled = np.linalg.solve(np.eye(len(root)) + root[:, None] * coupling * root, root * incident)
        extinction += np.vdot(incident, root * scaled).real
        absorption += np.sum(abs(scaled)**2 * (response.real / abs(response) - abs(response)))
    return CrossSections(extinction, absorption, extinction - absorption)

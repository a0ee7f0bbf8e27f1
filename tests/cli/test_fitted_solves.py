"""Fitted boundaries: the solver's steps, and what is observed of a solution, against exact answers."""
import mie
import numpy as np
import pytest
from stored_fields import read_fields

GOLD = "-shape sphere -shape_radius 0.04 -wavelength 0.5486 -material 0.43+2.455i -medium 1.33"
GOLD_INDEX, GOLD_WAVENUMBER, GOLD_RADIUS = (0.43 + 2.455j) / 1.33, 2 * np.pi * 1.33 / 0.5486, 0.04
ONE_WAVE = "-polarization 1,0,0"


@pytest.mark.parametrize("options, most", [
    (f"{GOLD} -grid 16", 70),
    ("-shape sphere -shape_radius 0.01 -wavelength 0.4305 -material 0.04+2.462i -medium 1.33 -grid 16", 250),
    ("-shape sphere -shape_radius 2 -wavelength 8.56 -material 5.2+2.8i -grid 16", 60),
    ("-shape layered_sphere -shape_radius 0.06 -shape_fractions 0.7 -wavelength 0.6595 -material 0.14+3.697i,1.45 "
     "-medium 1.33 -grid 16", 400),
    ("-shape layered_sphere -shape_radius 1.5 -shape_fractions 0.7 -wavenumber 1 -material 1.1,3.5+0.01i -grid 18", 32),
], ids=["gold", "silver", "rain", "gold_shell", "coated_silicon"])
def test_strong_materials_take_few_steps(sundog, options, most):
    run = sundog(options, ONE_WAVE)
    assert run.result["iterations"] <= most and "double precision" not in run.stderr


@pytest.mark.parametrize("options", [
    "-shape hexprism -shape_radius 15 -shape_length 3 -material 1.6 -grid 77 -pc_circulant_levels 2",
    "-shape cylinder -shape_radius 1 -shape_length 60 -material 2 -grid 6 -pc_circulant_levels 1",
], ids=["plate", "fibre"])
def test_blocks_follow_the_true_thickness(sundog, options):
    fitted, staircase = (sundog(options, "-wavenumber 1 -direction 1,0,0 -polarization 0,0,1 -boundary", boundary)
                         .result["steps"] for boundary in ("fitted", "staircase"))
    assert fitted <= 1.15 * staircase


def test_own_inverses_even_out_unlike_materials(sundog):
    options = f"-shape layered_sphere -shape_radius 2 -shape_fractions 0.6 -wavenumber 1 -material 1.01,1.2 {ONE_WAVE}"
    own, none = sundog(options).result, sundog(options, "-pc_type none").result
    assert "own inverse" in own["method"] and own["steps"] < 0.5 * none["steps"]
    assert own["Cext"] == pytest.approx(none["Cext"], rel=1e-4)


def test_negative_absorption_is_marked(sundog):
    run = sundog("-shape sphere -shape_radius 130nm -wavelength 3um -material 1.6+18.6i -boundary staircase", ONE_WAVE)
    assert run.result["Qabs"] < 0 and "absorption is negative" in run.stderr
    gain = sundog("-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5-0.01i", ONE_WAVE, status=None)
    assert "absorption is negative" not in gain.stderr


def relative_errors(found, places):
    exact = mie.field(GOLD_INDEX, GOLD_WAVENUMBER * GOLD_RADIUS, GOLD_WAVENUMBER * places)
    return np.linalg.norm(found - exact, axis=1) / np.linalg.norm(exact, axis=1)


def test_field_of_a_gold_sphere_is_mies(sundog, tmp_path):
    """At the default grid: the centre, and one voxel outside in 300 directions."""
    voxel = sundog(GOLD, ONE_WAVE).result["voxel_size"]
    directions = np.vstack([np.eye(3), np.random.default_rng(1).normal(size=(300, 3))])
    outside = (GOLD_RADIUS + voxel) * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    np.savetxt(tmp_path / "points.txt", np.vstack([[0, 0, 0], outside]))
    found = read_fields(sundog(GOLD, ONE_WAVE, "-fields_points points.txt"))
    errors = relative_errors(found.points_E, found.points)
    assert errors.max() < 0.02


def test_cut_voxels_have_the_field_of_their_centres(sundog):
    found = read_fields(sundog(GOLD, ONE_WAVE, "-fields", ranks=2))
    places = found.position.reshape(-1, 3)
    inside = np.linalg.norm(places, axis=1) < GOLD_RADIUS
    assert np.array_equal(found.center_domain.ravel() > 0, inside) and found.inside.sum() > inside.sum()
    cut = found.inside.ravel() & ~inside
    assert relative_errors(found.E.reshape(-1, 3)[cut], places[cut]).max() < 0.05


@pytest.mark.parametrize("particle", [
    "-shape layered_sphere -shape_radius 1 -shape_fractions 0.6 -material 1.3,2+0.5i",
    "-shape hexprism -shape_radius 1 -shape_length 1.3 -material 1.5",
])
def test_points_and_box_agree_and_moments_give_the_extinction(sundog, tmp_path, particle):
    options = f"{particle} -wavenumber 1 -grid 12 -direction 0.6,0,0.8 -polarization 0,1,0 -ksp_rtol 1e-9"
    run = sundog(options, "-fields -fields_margin 0.3", ranks=3)
    box = read_fields(run)
    chosen = slice(None, None, 7)
    np.savetxt(tmp_path / "points.txt", box.position.reshape(-1, 3)[chosen])
    points = read_fields(sundog(options, "-fields_points points.txt", ranks=2))
    np.testing.assert_allclose(points.points_E, box.E.reshape(-1, 3)[chosen], atol=1e-5)
    phases = np.exp(-1j * box.position[box.inside] @ [0.6, 0, 0.8])
    assert 4 * np.pi * (phases @ box.moments[:, 1]).imag == pytest.approx(run.result["Cext"], rel=1e-7)


def test_force_and_torque_on_a_sphere_are_mies(sundog):
    result = sundog(GOLD, "-polarization 1,i,0 -force").result
    extinction, scattering, _, g = np.array(mie.efficiencies(GOLD_INDEX, GOLD_WAVENUMBER * GOLD_RADIUS))
    area = np.pi * GOLD_RADIUS**2
    assert result["Cpr"] == pytest.approx([0, 0, (extinction - g * scattering) * area], rel=0.01, abs=1e-8)
    assert result["Ctorque"] == pytest.approx([0, 0, (extinction - scattering) * area], rel=0.01, abs=1e-8)


def test_torque_is_about_the_true_centroid(sundog, tmp_path):
    (tmp_path / "spheres.txt").write_text("0 0 0 1\n0 0 1.7 0.5\n")
    result = sundog("-shape cluster -shape_spheres spheres.txt -wavenumber 0.1 -material 1.3 -grid 9 -force", ONE_WAVE)
    assert result.result["torque_origin"] == pytest.approx([0, 0, 1.7 / 9 - 0.6], abs=2e-3)


def test_small_sphere_feels_a_gaussian_beam_as_one_dipole(sundog):
    """Its force across the beam is 2 pi Re(alpha) times the gradient of the intensity."""
    radius, waist, offset, m = 0.02, 3, 1.5, 2
    result = sundog(f"-shape sphere -shape_radius {radius} -wavelength 1 -material {m} -force -polarization 0,1,0",
                    f"-beam gaussian -beam_waist {waist} -beam_center {offset},0,0").result
    slope = 4 * offset / waist**2 * np.exp(-2 * offset**2 / waist**2)
    assert result["Cpr"][0] == pytest.approx(2 * np.pi * radius**3 * (m * m - 1) / (m * m + 2) * slope, rel=0.015)


def test_decay_beside_a_small_sphere_follows_the_static_series_or_warns(sundog):
    """For a dipole normal to the surface (Gersten and Nitzan 1981), 18 and 4 voxels away."""
    m, wavenumber = 0.62 + 2.081j, 1e-3
    n = np.arange(1, 60)
    response = n * (m * m - 1) / (n * m * m + n + 1)
    for distance in 3.25, 1.5:
        run = sundog(f"-shape sphere -shape_radius 1 -wavenumber {wavenumber} -material 0.62+2.081i -grid 16",
                     f"-beam dipole -beam_center 0,0,{distance} -beam_moment 0,0,1")
        rates = run.result["decay_rates"]
        quenching = 1.5 / wavenumber**3 * np.sum((n + 1)**2 * response.imag / distance**(2 * n + 4))
        assert rates["radiative"] == pytest.approx(abs(1 + 2 * response[0] / distance**3)**2, rel=0.01)
        assert (rates["nonradiative"] == pytest.approx(quenching, rel=0.03)) != ("the dipole is within" in run.stderr)

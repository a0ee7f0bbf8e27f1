"""Incident fields other than the plane wave."""
import json

import numpy as np
import pytest
from stored_fields import read_fields

SETTINGS = "-material 1.31+0.001i,1.7+0.2i -ksp_rtol 1e-10"
BAR = "-shape box -shape_sides 2,1,1 -grid 2 -wavelength 30 -material 1.5"


@pytest.fixture(scope="module")
def adda(root):
    return json.loads((root / "tests/data/twist-beams.json").read_text())


@pytest.mark.parametrize("case, options", [("gaussian", "-beam_waist 600nm"),
                                           ("gaussian_oblique", "-beam_waist 0.5 -direction 0.6,0.5,0.62")])
def test_gaussian_beam_agrees_with_adda(sundog, twist, adda, case, options):
    run = sundog(twist, SETTINGS, "-beam gaussian -beam_center 0.1,-0.15,0.2", options)
    for found, name in zip(run.result["polarizations"], "XY"):
        assert {key: found[key] for key in ("Cext", "Cabs")} == pytest.approx(adda[case][name], rel=1e-7)
    mueller = np.array(run.table("mueller").tolist())[:, 3:]
    np.testing.assert_allclose(mueller, np.array(adda[case]["mueller"])[:, 1:], atol=1e-7)


def test_dipole_agrees_with_adda(sundog, twist, adda):
    """ADDA tunes the polarizability to a wave along the moment."""
    result = sundog(twist, SETTINGS, "-beam dipole -beam_center 0.1,-0.4,0.25 -beam_moment 1,2,2",
                    "-direction 1,2,2").result
    rates = result["decay_rates"]
    found = {"Cext": result["Cext"], "Cabs": result["Cabs"], "Total": rates["total"], "Radiat": rates["radiative"],
             "Nonrad": rates["nonradiative"]}
    assert found == pytest.approx(adda["dipole"]["X"], rel=1e-7)


def test_radiative_rate_is_the_power_that_reaches_infinity(sundog, twist, tmp_path):
    cosine, weight = np.polynomial.legendre.leggauss(16)
    phi = np.arange(32) * np.pi / 16
    sphere = [(np.sqrt(1 - c * c) * np.cos(p), np.sqrt(1 - c * c) * np.sin(p), c) for c in cosine for p in phi]
    np.savetxt(tmp_path / "far.txt", 1e7 * np.array(sphere))
    run = sundog(twist, SETTINGS, "-beam dipole -beam_center 0,0.33,0.1 -beam_moment 1,2i,1+i -fields_points far.txt")
    power = np.repeat(weight, 32) @ np.sum(abs(1e7 * read_fields(run).points_E)**2, axis=1) * np.pi / 16
    assert power / (8 * np.pi / 3 / (2 * np.pi)**2) == pytest.approx(run.result["decay_rates"]["radiative"], rel=1e-6)


def test_a_quenched_emitter_keeps_its_radiative_rate(sundog):
    options = ("-shape sphere -shape_radius 2nm -grid 8 -wavelength 520nm -material 0.62+2.08i "
               "-beam dipole -beam_center 0,0,4nm -beam_moment 0,0,1 -ksp_rtol")
    rough, fine = (sundog(options, tolerance).result["decay_rates"] for tolerance in (1e-4, 1e-10))
    assert fine["nonradiative"] > 1000 * fine["radiative"]
    assert rough == pytest.approx(fine, rel=1e-3)


def test_a_plane_wave_from_a_file_equals_the_built_in_one(sundog, twist, tmp_path):
    plane = sundog(twist, SETTINGS, "-polarization 1,0,0 -fields -save_centers centers.txt")
    centers = np.random.default_rng(2).permutation(np.loadtxt(tmp_path / "centers.txt"))
    field = np.exp(2j * np.pi * centers[:, 2:]) * [1, 0, 0]
    np.savetxt(tmp_path / "beam.txt", np.hstack([centers.round(5), field.view(float)]))
    read = sundog(twist, SETTINGS, "-beam file -beam_file beam.txt -fields", ranks=2)
    for key in ("Cext", "Cabs", "Cback", "g"):
        assert read.result[key] == pytest.approx(plane.result[key], rel=1e-8)
    total, part = read_fields(plane), read_fields(read)
    incident = np.exp(2j * np.pi * total.position[..., 2:]) * [1, 0, 0]
    np.testing.assert_allclose(part.E + incident * ~part.inside[..., None], total.E, atol=1e-8)
    assert "scattered field alone" in read.output


def test_doubtful_beams_get_a_warning(sundog):
    assert "under half a wavelength" in sundog(BAR, "-beam gaussian -beam_waist 10 -dry_run").output
    assert "misses" in sundog(BAR, "-beam gaussian -beam_waist 20 -beam_center 400,0,0 -dry_run").output
    assert "within two voxels" in sundog(BAR, "-boundary staircase -beam dipole -beam_center 0,0,1 -beam_moment 0,0,1",
                                         "-dry_run").output


@pytest.mark.parametrize("options, words", [
    ("-beam dipole -beam_center 0,0,0.5 -beam_moment 1,0,0", "on or inside a voxel"),
    ("-beam gaussian -beam_waist 10nm", "less than a voxel"),
    ("-beam file -beam_file beam.txt", "lacks is 0.5 0 0"),
    ("-beam file -beam_file beam.txt -force", "-beam file does not give"),
])
def test_refusals_reach_the_user(sundog, tmp_path, options, words):
    (tmp_path / "beam.txt").write_text("-0.5 0 0  1 0  0 0  0 0\n")
    assert words in sundog.refusal(BAR, options)

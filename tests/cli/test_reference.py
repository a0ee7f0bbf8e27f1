"""Whole runs against values from elsewhere: ADDA's for the twist, Mie theory, and the readings of public files."""
import json
import math

import mie
import numpy as np
import pytest

TWO_MATERIALS = "-material 1.31+0.001i,1.7+0.2i"
ELEMENTS = [f"s{row}{column}" for row in "1234" for column in "1234"]
TWIST_CASES = {
    "ldr": (1e-7, 1, TWO_MATERIALS),
    "oblique": (1e-7, 2, f"{TWO_MATERIALS} -direction 1,2,3"),
    "euler": (1e-7, 3, f"{TWO_MATERIALS} -orientation 20,50,110"),
    "cm": (1e-6, 1, f"{TWO_MATERIALS} -polarizability cm"),
    "rrc": (1e-6, 1, f"{TWO_MATERIALS} -polarizability rrc"),
    "cldr": (1e-6, 1, f"{TWO_MATERIALS} -polarizability cldr -direction 1,2,3"),
    "fcd": (1e-6, 1, f"{TWO_MATERIALS} -polarizability fcd -interaction fcd"),
    "igt_so": (1e-6, 1, f"{TWO_MATERIALS} -polarizability igt_so -interaction igt_so"),
    "force": (1e-6, 1, f"{TWO_MATERIALS} -force"),
    "anisotropic": (1e-6, 1, "-material 1.3:1.4+0.01i:1.5+0.02i,1.7+0.2i:1.6+0.1i:1.8 -polarizability rrc"),
}


@pytest.fixture(scope="module")
def adda(root):
    return json.loads((root / "tests/data/twist.json").read_text())


@pytest.mark.parametrize("case", TWIST_CASES)
def test_twist_agrees_with_adda(sundog, twist, adda, case):
    tolerance, ranks, options = TWIST_CASES[case]
    run = sundog(twist, options, "-ksp_rtol 1e-11", ranks=ranks)
    for name, ours in zip("XY", run.result["polarizations"]):
        for key, value in adda[case][name].items():
            assert ours[key] == pytest.approx(value, abs=tolerance * np.linalg.norm(value)), (name, key)
    assert run.result["Cext"] == pytest.approx((adda[case]["X"]["Cext"] + adda[case]["Y"]["Cext"]) / 2, rel=tolerance)
    table, expected = run.table("mueller"), np.array(adda[case]["mueller"])
    assert list(table["theta"]) == list(expected[:, 0])
    difference = np.array([table[name] for name in ELEMENTS]).T - expected[:, 1:]
    assert np.max(abs(difference) / expected[:, 1:2]) < tolerance


def test_polarization_turns_with_the_orientation(sundog, twist, adda):
    run = sundog(twist, TWO_MATERIALS, "-orientation 20,50,110 -polarization 0,1,0 -ksp_rtol 1e-10")
    assert run.result["Cext"] == pytest.approx(adda["euler"]["Y"]["Cext"], rel=1e-7)
    mueller = np.array(adda["euler"]["mueller"])  # Y lies in the plane phi = 90
    assert run.table("stokes")["I"] == pytest.approx(mueller[:, 1] + mueller[:, 2], rel=1e-6)
    assert "polarizations" not in run.result and not (run.folder / "mueller.csv").exists()


def test_spheres_approach_mie_theory(sundog):
    m, x = 1.5 + 0.05j, 2.5
    exact = np.array(mie.efficiencies(m, x))
    errors = []
    for grid in (10, 20, 40):
        result = sundog(f"-shape sphere -shape_radius {x} -wavenumber 1 -material 1.5+0.05j -grid {grid}").result
        ours = np.array([result["Qext"], result["Qsca"], result["Cback"] / (math.pi * x**2), result["g"]])
        errors.append(abs(ours / exact - 1))
    assert np.all(errors[2][:3] < errors[0][:3] / 4)
    assert np.all(errors[2] < [2e-4, 2e-4, 2e-3, 2e-4])  # the backscatter is near a minimum


def test_gold_sphere_in_water(sundog, public_files):
    run = sundog("-shape sphere -shape_radius 40nm -wavelength 548.6nm -medium 1.33 -grid 48 -material",
                 public_files / "rii_Au_Johnson.yml", "-boundary staircase")
    assert run.result["Qext"] == pytest.approx(6.291, abs=5e-4)
    assert run.result["materials"] == [pytest.approx([0.43, 2.455])]


@pytest.mark.parametrize("name, grid, sites", [
    ("dd7_coral_aggregate.dat", [19, 29, 58], [1085]),
    ("dd7_icedb_rosette.txt", [28, 28, 30], [2549]),
    ("dd7_ddabench_helix.dat", [10, 10, 30], [1516]),
    ("dd7_slabdisk_target.out", [18, 16, 16], [640, 2560]),
    ("dd6_adda_ellipsoid.dat", [16, 8, 4], [280]),
    ("adda_box.geom", [10, 8, 6], [480]),
    ("adda_coated.geom", [16, 16, 16], [2036, 140]),
    ("adda_noheader.adda", [16, 16, 16], [2176]),
])
def test_public_shape_files_solve(sundog, public_files, name, grid, sites):
    materials = ["1.31+0.01i", "1.6+0.1i"][:len(sites)]
    run = sundog("-shape_file", public_files / name, "-voxel_size 40nm -wavelength 1 -material", ",".join(materials))
    result = run.result
    assert (result["grid"], result["dipoles"], result["converged"]) == (grid, sum(sites), True)
    assert all(f"m = {index}, {count} voxels" in run.stdout for index, count in zip(materials, sites))
    assert result["Cext"] == pytest.approx(result["Cabs"] + result["Csca"], rel=1e-4)


def test_public_file_with_repeated_sites_is_refused(sundog, public_files):
    line = sundog.refusal("-shape_file", public_files / "dd6_icedb_melting_duplicates.dat",
                          "-voxel_size 40nm -wavelength 1 -material 1.3,1.4")
    assert ("8" in line and "11" in line) or ("12" in line and "15" in line)


def test_units_and_host_only_rescale(sundog):
    plain = sundog("-shape sphere -shape_radius 1.5 -wavenumber 1 -material 1.5+0.1i -grid 8").result
    wavelength = 299792458e6 / 94e9
    radius = 1.5 * wavelength / (2 * math.pi * 1.2)
    radar = sundog(f"-shape sphere -shape_radius {radius / 1000!r}mm -frequency 94GHz -medium 1.2",
                   "-material 1.8+0.12i -grid 8").result
    assert (radar["wavelength"], radar["eq_radius"]) == pytest.approx((wavelength, radius), rel=1e-12)
    for key in ("Qext", "Qabs", "Qsca", "g"):
        assert radar[key] == pytest.approx(plain[key], rel=1e-6)
    assert radar["Cback"] == pytest.approx(plain["Cback"] * (radius / 1.5)**2, rel=1e-6)


def test_domain_with_the_index_of_the_host_is_void(sundog, tmp_path):
    common = "-wavelength 2 -medium 1.33 -ksp_rtol 1e-9 -boundary staircase"
    shell = sundog("-shape layered_sphere -shape_radius 0.5 -shape_fractions 0.6 -grid 10 -material 1.6,1.33", common,
                   "-save_shape shell.geom")
    assert "void" in shell.stdout
    sites = [line.split()[:3] for line in (tmp_path / "shell.geom").read_text().splitlines() if line[0].isdigit()]
    assert len(sites) == shell.result["dipoles"] and ["5", "5", "5"] not in sites
    (tmp_path / "hollow.geom").write_text("".join(" ".join(site) + "\n" for site in sites))
    hollow = sundog("-shape_file hollow.geom -material 1.6 -voxel_size", repr(shell.result["voxel_size"]), common)
    assert hollow.result["Cext"] == pytest.approx(shell.result["Cext"], rel=1e-7)


def test_results_do_not_depend_on_the_ranks(sundog):
    plate = "-shape hexprism -shape_radius 4 -shape_length 1 -wavenumber 1 -material 1.6+0.01i -direction -1,2,3"
    one, five = (sundog(plate, "-ksp_rtol 1e-10 -ntheta 9", ranks=ranks) for ranks in (1, 5))
    assert five.summary["ranks"] == 5 and five.stdout.count("Qext") == 1
    for key in ("Cext", "Cabs", "Csca", "Cback", "g"):
        assert five.result[key] == pytest.approx(one.result[key], rel=1e-8)
    ours, expected = five.table("mueller"), one.table("mueller")
    assert all(np.all(abs(ours[name] - expected[name]) < 1e-7 * expected["s11"]) for name in ELEMENTS)

"""The defaults against exact solutions, and the warnings where they fall short. runs/accuracy has the slow cases."""
import json
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = json.loads((ROOT / "tests/data/accuracy.json").read_text())
exact = runpy.run_path(str(ROOT / "runs/exact.py"))
KEYS = ("Cext", "Cabs", "Csca")
WARNING = "may be over 3% off"
GOLD = "-wavelength 0.7045 -medium 1.33 -material 0.13+4.103i"


def sections(result):
    return [result[key] for key in KEYS]


def options_of(name, folder):
    np.savetxt(folder / "dimer.txt", CASES["gold_dimer"]["spheres"])
    return CASES[name]["options"]


@pytest.mark.parametrize("name", ["gold_small", "gold_peak", "gold_red", "silicon", "drizzle", "dust", "coated_soot",
                                  "ice_sphere", "ice_spheroid", "ice_plate", "ice_block"])
def test_defaults_are_within_a_percent(sundog, tmp_path, name):
    run = sundog(options_of(name, tmp_path), "-ntheta 18 -phi 0")
    assert sections(run.result) == pytest.approx(sections(CASES[name]), rel=0.01)
    if "s11" in CASES[name]:
        assert np.sqrt(np.mean((run.table("mueller")["s11"] / CASES[name]["s11"] - 1)**2)) < 0.02
    assert not run.summary["warnings"]


@pytest.mark.parametrize("name", ["silver", "gold_rod", "gold_dimer", "gold_shell", "rain", "wet_hail"])
def test_slower_default_cases_raise_no_alarm(sundog, tmp_path, name):
    assert not sundog(options_of(name, tmp_path), "-dry_run").stderr


def test_the_exact_solutions_are_those_of_other_codes():
    k = 2 * np.pi * 1.33 / 0.5821
    pair = exact["sphere_pair"]([(0.29 + 2.863j) / 1.33] * 2, [0.03 * k] * 2, [-0.036 * k, 0.036 * k], (1, 0, 0),
                                (0, 0, 1), 16)
    assert np.array(pair) / k**2 == pytest.approx(sections(CASES["gold_dimer"]), rel=1e-5)
    k = 2 * np.pi / 8560
    coated = exact["layered_sphere"]([5.2 + 2.8j, 1.78 + 0.003j], [1500 * k, 1200 * k])
    assert np.array(coated) / k**2 == pytest.approx(sections(CASES["wet_hail"]), rel=1e-5)


def test_the_lattice_does_not_resonate_in_a_metal(sundog):
    """Without detuning, the absorption is over 20% too high."""
    result = sundog("-shape sphere -shape_radius 0.4 -wavenumber 1 -material 0.1+3.6i -grid 16 -ksp_rtol 1e-3").result
    assert sections(result) == pytest.approx(exact["layered_sphere"]([0.1 + 3.6j], [0.4]), rel=0.01)


def test_a_high_index_core_does_not_absorb_at_its_surface(sundog):
    """With L and the tensors' symmetric parts taken as for other layers, it absorbs 10% too much."""
    run = sundog("-shape layered_sphere -shape_radius 0.13 -shape_fractions 0.7 -wavenumber 1 -grid 28",
                 "-material 1.78+0.003i,7.3+2.7i")
    assert sections(run.result) == pytest.approx(exact["layered_sphere"]([1.78 + 0.003j, 7.3 + 2.7j], [0.13, 0.091]),
                                                 rel=0.05)


@pytest.mark.parametrize("indices", [[1.4, 1, 1.7 + 0.2j], [1.2 + 0.1j, 1.8, 1.4 + 0.02j], [1, 1.6 + 0.1j, 1.3]])
def test_three_layers_may_be_thin_or_hollow(sundog, indices):
    materials = ",".join(f"{complex(m).real}+{complex(m).imag}i" for m in indices)
    run = sundog("-shape layered_sphere -shape_radius 1.5 -shape_fractions 0.7,0.64 -wavenumber 1 -grid 24 -material",
                 materials, ranks=2)
    assert sections(run.result) == pytest.approx(exact["layered_sphere"](indices, [1.5, 1.05, 0.96]), rel=0.01)


def test_unlike_spheres_side_by_side(sundog, tmp_path):
    (tmp_path / "pair.txt").write_text("0 0 -1 1 1\n0 0 0.75 0.7 2\n")
    run = sundog("-shape cluster -shape_spheres pair.txt -wavenumber 1 -material 1.5,1.8+0.6i -direction 1,0,0",
                 "-polarization 0,0,1")
    truth = exact["sphere_pair"]([1.5, 1.8 + 0.6j], [1, 0.7], [-1, 0.75], (1, 0, 0), (0, 0, 1), 12)
    assert sections(run.result) == pytest.approx(truth, rel=0.005)


def test_a_small_anisotropic_sphere_absorbs_as_a_dipole(sundog):
    indices = [1.5 + 0.1j, 2 + 0.5j, 1.2 + 0.3j]
    run = sundog("-shape sphere -shape_radius 0.01 -wavenumber 1 -material 1.5+0.1i:2+0.5i:1.2+0.3i -grid 8")
    for m, found in zip(indices, run.result["polarizations"]):
        assert found["Cabs"] == pytest.approx(4e-6 * np.pi * ((m * m - 1) / (m * m + 2)).imag, rel=2e-3)


def test_a_metal_spectrum_has_one_lattice(sundog):
    options = "-shape sphere -shape_radius 0.06 -medium 1.33 -ksp_rtol 0.09 -material"
    table = ROOT / "runs/examples/gold.csv"
    grids = [result["grid"] for result in sundog(options, table, "-wavelength 0.52,0.75").results]
    assert grids[0] == grids[1] > sundog(options, table, "-wavelength 0.52").result["grid"]


@pytest.mark.parametrize("options, words", [
    (f"-shape sphere -shape_radius 0.05 {GOLD} -boundary staircase", "use -boundary fitted"),
    ("-shape_file twist.geom -voxel_size 0.005 -wavelength 1 -material 3.7,1.5", "give the true shape"),
    ("-shape sphere -shape_radius 0.13 -wavelength 3 -material 1.6+18.6i", "skin depth"),
    (f"-shape cluster -shape_spheres close.txt {GOLD}", "gap"),
    (f"-shape box -shape_sides 0.05,0.05,0.05 {GOLD}", "edges"),
    (f"-shape layered_sphere -shape_radius 0.05 -shape_fractions 0.8 {GOLD},1.45 -grid 16", "layers"),
    ("-shape sphere -shape_radius 0.15 -wavelength 0.775 -material 3.7+0.008i -grid 12", "coarse"),
])
def test_a_doubtful_result_is_warned_of_in_one_line(sundog, tmp_path, options, words):
    (tmp_path / "twist.geom").symlink_to(ROOT / "tests/data/twist.geom")
    (tmp_path / "close.txt").write_text("0 0 0 0.03\n0 0 0.0602 0.03\n")
    (line,) = [line for line in sundog(options, "-dry_run").stderr.splitlines() if WARNING in line]
    assert words in line


def test_a_staircase_box_tells_its_true_sides(sundog):
    box = "-shape box -shape_sides 1,1,0.14 -wavenumber 1 -material 1.5 -dry_run -voxel_size"
    assert "0.956 x 0.956 x 0.153 um, not 1 x 1 x 0.14" in sundog(box, "0.04 -boundary staircase").stderr
    assert not sundog(box, "0.02 -boundary staircase").stderr and not sundog(box, "0.04").stderr

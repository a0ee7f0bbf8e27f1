"""Sweeps, groups of ranks, and what a study plans before it solves."""
import re
import resource

import numpy as np
import pytest
from conftest import PROGRAM

KEYS = ["Cext", "Cabs", "Csca", "Cback", "Qext", "g"]
EGG = "-shape ellipsoid -shape_radii 0.1,0.13,0.16 -ntheta 6 -ksp_rtol 1e-8"
SPHERE = "-shape sphere -shape_radius 1 -wavenumber 1"


def assert_same(results, expected, tolerance=1e-6):
    assert len(results) == len(expected)
    for result, reference in zip(results, expected):
        assert result["grid"] == reference["grid"]
        for key in ["wavelength", "voxel_size", *KEYS]:
            assert result[key] == pytest.approx(reference[key], rel=tolerance, abs=1e-14), key


def mueller(run):
    return np.loadtxt(run.folder / "mueller.csv", delimiter=",", skiprows=1)[:, 3:19]


def assert_same_matrices(found, expected):
    assert np.all(abs(found - expected) <= 1e-6 * expected[:, :1])


@pytest.fixture
def glass(tmp_path):
    (tmp_path / "glass.csv").write_text("wavelength (um),n,k\n0.4,1.7,0.02\n0.6,1.6,0.015\n0.8,1.55,0.01\n")
    return "-material glass.csv"


def test_rows_of_a_spectrum_equal_single_runs_and_take_fewer_steps(sundog, glass):
    sweep = sundog(EGG, glass, "-grid 8 -wavelength 0.5:0.55:6")
    single = sundog(EGG, glass, "-grid 8 -wavelength 0.55")
    assert_same(sweep.results[-1:], single.results)
    assert_same_matrices(mueller(sweep)[-14:], mueller(single))
    assert sweep.results[-1]["steps"] < 0.8 * single.result["steps"]


def test_wavelengths_run_fastest_and_each_size_has_its_own_grid(sundog, glass):
    common = f"{EGG} {glass} -voxels_per_wavelength 14"
    sweep = sundog(common, "-wavelength 0.7,0.5,0.5 -eq_radius 0.1,0.15")
    assert [(row["wavelength"], round(row["eq_radius"], 9)) for row in sweep.results] == [
        (wavelength, radius) for radius in (0.1, 0.15) for wavelength in (0.7, 0.5, 0.5)]
    assert_same(sweep.results[4:], 2 * sundog(common, "-wavelength 0.5 -eq_radius 0.15").results)


def test_voxel_sizes_scale_a_voxel_list(sundog, twist):
    sizes = sundog(twist, "-material 1.5,1.3 -ksp_rtol 1e-8 -voxel_size 0.04,0.05").results
    waves = sundog(twist, "-material 1.5,1.3 -ksp_rtol 1e-8 -voxel_size 0.04 -wavelength 0.8").results
    assert sizes[1]["Qext"] == pytest.approx(waves[0]["Qext"], rel=1e-6)


@pytest.mark.parametrize("study, splits", [
    ("-wavelength 0.45:0.75:5 -direction 1,2,3", [(3, 2), (2, "auto")]),
    ("-wavelength 0.7 -average random -average_order 4", [(3, 2)]),
    ("-wavelength 0.6,0.7 -average horizontal -direction 1,0,2 -polarizability ldr", [(4, 4)]),
])
def test_the_answer_does_not_depend_on_the_groups(sundog, glass, study, splits):
    alone = sundog(EGG, glass, "-grid 6", study)
    for ranks, groups in splits:
        shared = sundog(EGG, glass, "-grid 6", study, "-groups", groups, ranks=ranks)
        assert shared.summary["groups"] == (ranks if groups == "auto" else groups)
        assert_same(shared.results, alone.results)
        assert_same_matrices(mueller(shared), mueller(alone))


def test_a_failed_point_is_marked_and_the_others_are_kept(sundog, tmp_path):
    (tmp_path / "odd.csv").write_text("wavelength (um),n,k\n0.5,1.02,0\n0.6,3.5,0\n0.7,1.02,0\n")
    common = f"{EGG} -grid 8 -material odd.csv -pc_type none -ksp_max_it 8"
    run = sundog(common, "-wavelength 0.5,0.6,0.7", ranks=2, status=3)
    assert [row["converged"] for row in run.results] == [True, False, True]
    assert "-ksp_max_it" in run.results[1]["advice"]
    assert_same(run.results[2:], sundog(common, "-wavelength 0.7").results)
    run = sundog(common, "-wavelength 0.6 -average random -groups 2", ranks=2, status=3)
    assert run.result["Cext"] is None and "-ksp_max_it" in run.result["advice"]


def test_one_solve_serves_both_polarizations_where_a_quarter_turn_allows(sundog, tmp_path):
    blade = [(2, 0, 0), (2, 1, 0), (2, 1, 1), (1, 0, 0)]
    turns = [(x, y, z) for u, v, z in blade for x, y in [(u, v), (-v, u), (-u, -v), (v, -u)]]
    (tmp_path / "fan.geom").write_text("".join(f"{x} {y} {z}\n" for x, y, z in turns))
    common = "-shape_file fan.geom -voxel_size 0.4 -wavenumber 1 -material 1.6+0.1i -phi 0,35 -force -ksp_rtol 1e-10"
    quick, plain = sundog(common), sundog(common, "-symmetry none")
    assert set(quick.table("convergence")["wave"]) == {0} and set(plain.table("convergence")["wave"]) == {0, 1}
    assert_same_matrices(mueller(quick), mueller(plain))
    for found, expected in zip(quick.result["polarizations"], plain.result["polarizations"]):
        assert found["Cpr"] == pytest.approx(expected["Cpr"], rel=1e-7, abs=1e-10)
    assert set(sundog(common, "-material 1.6:1.5:1.6").table("convergence")["wave"]) == {0, 1}


@pytest.mark.parametrize("options, words", [
    ("-wavelength 0.5,0.6,0.9", "0.9"),
    ("-wavelength 0.5 -material 1.33 -medium 1.33", "index of the host"),
    ("-wavelength 0.7,0.1 -material 1.5 -grid 3 -interaction fcd", "too large for the wavelength 0.1"),
    ("-wavelength 0.5 -groups 2", "-groups"),
])
def test_every_point_is_checked_before_any_is_solved(sundog, glass, options, words):
    assert words in sundog.refusal(EGG, glass, options)


def test_coarse_voxels_get_one_warning(sundog):
    run = sundog(SPHERE, "-material 2 -grid 6 -wavenumber 1,2,3 -dry_run")
    assert len(re.findall(r"warning: \|m\|kd", run.output)) == 1


def test_a_run_that_does_not_fit_is_refused_with_both_figures(sundog):
    huge = "-shape box -shape_sides 1,1,1 -wavenumber 1 -material 1.5 -grid 200 -pc_circulant_levels 1"
    line = sundog.refusal(huge)
    assert re.search(r"needs [\d.e+]+ [GTP]B of memory, but .* [\d.]+ [MGT]B: the blocks of the 1-level", line)
    run = sundog(huge, "-dry_run")
    assert re.search("20. x 20. x 20.", run.stdout) and "needs" in run.output


@pytest.mark.parametrize("options, ranks", [("-grid 72", 1), ("-grid 48 -wavenumber 1:1.1:12 -groups 2", 2)])
def test_the_forecast_is_within_a_fifth_of_the_peak(sundog, options, ranks):
    if b"__asan_init" in PROGRAM.read_bytes():
        pytest.skip("the address sanitizer takes memory of its own")
    summary = sundog(SPHERE, "-material 1.1 -ksp_rtol 1e-2", options, ranks=ranks).summary
    assert summary["forecast_memory_bytes"] == pytest.approx(summary["peak_memory_bytes"], rel=0.2)


@pytest.mark.parametrize("radius", [20, 50])
def test_a_run_that_is_far_too_large_is_refused_before_its_lattice_is_made(sundog, radius):
    """Making that lattice would go past the limit on processor time."""
    line = sundog.refusal(f"-shape sphere -shape_radius {10 * radius} -wavelength 5.32 -material 1.59 -medium 1.33",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (4, 4)))
    assert re.search(r"needs at least [\d.]+ [GT]B of memory, but .* [\d.]+ [MGT]B", line)


def test_rows_of_a_sweep_over_voxel_sizes_are_told_apart(sundog):
    run = sundog("-shape sphere -shape_radius 0.3 -wavelength 2 -material 1.5 -voxel_size 0.1,0.05 -ntheta 1 -phi 0")
    for name in "mueller", "convergence":
        table = run.table(name)
        assert table.dtype.names[-2:] == ("eq_radius", "voxel_size")
        assert sorted(set(table["voxel_size"]), reverse=True) == [result["voxel_size"] for result in run.results]


def test_the_host_may_be_a_table(sundog, tmp_path):
    (tmp_path / "host.csv").write_text("wavelength (um),n,k\n0.5,1.34,1e-9\n0.7,1.3,1e-9\n0.9,1.3,0.02\n")
    common = f"{EGG} -grid 8 -material 1.7+0.1i"
    run = sundog(common, "-medium host.csv -wavelength 0.5,0.6")
    assert [result["medium"] for result in run.results] == pytest.approx([1.34, 1.32]) and "absorbs" not in run.stderr
    assert_same(run.results[1:], sundog(common, "-medium 1.32 -wavelength 0.6").results)
    assert "at 0.9 um the host absorbs" in sundog(common, "-medium host.csv -wavelength 0.6,0.9 -dry_run").stderr
    assert "anisotropic" in sundog.refusal(common, "-medium 1.3:1.3:1.4 -wavelength 0.6")

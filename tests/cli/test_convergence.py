"""How many steps the solver takes. The bounds are 1.3 times those of a NumPy model of the same method."""
import pytest

PRISM = "-shape hexprism -wavenumber 1 -voxels_per_wavelength 10 -volume_correction false"
OBLIQUE = "-direction 0.6,0.5,0.62"
GOLD = "-wavelength 550nm -material 0.43+2.45i"


@pytest.mark.parametrize("options, levels, model", [
    (f"{PRISM} -shape_radius 20 -shape_length 2 -material 2 -direction 1,0,0 -polarization 0,0,1", 2, 28),
    (f"{PRISM} -shape_radius 10 -shape_length 5 -material 1.78 {OBLIQUE}", 2, 32),
    (f"{PRISM} -shape_radius 7 -shape_length 14 -material 1.78 {OBLIQUE} -polarization 0.5,-0.6,0", 3, 57),
    (f"-shape sphere -shape_radius 8 -wavenumber 1 -material 1.5 {OBLIQUE}", 3, 31),
    (f"-shape sphere -shape_radius 40nm -grid 32 {GOLD}", 3, 58),
], ids=["plate", "tilted", "column", "sphere", "gold"])
def test_defaults_converge_in_tens_of_steps(sundog, options, levels, model):
    result = sundog(options).result
    assert f"{levels}-level" in result["method"]
    assert result["iterations"] <= 1.3 * model


@pytest.mark.parametrize("particle", ["-shape box -shape_sides 9,9,9 -grid 30 -material 1.313", "grain"])
def test_preconditioner_nearly_halves_the_steps(sundog, root, particle):
    if particle == "grain":
        particle = f"-shape_file {root}/runs/grain.geom -voxel_size 0.2 -material 1.6+0.001i"
    options = f"{particle} -wavenumber 1 -polarization 1,0,0"
    three, none = (sundog(options, more).result["steps"] for more in ("-pc_circulant_levels 3", "-pc_type none"))
    assert three < 0.65 * none


def test_single_precision_changes_no_result(sundog):
    options = f"{PRISM} -shape_radius 8 -shape_length 2 -material 1.6 {OBLIQUE} -pc_circulant_levels 2"
    mixed, double = (sundog(options, more).result
                     for more in ("", "-mat_precision double -pc_circulant_precision double"))
    assert mixed["residual"] <= 1e-5 and mixed["iterations"] <= double["iterations"] + 2
    assert mixed["Qext"] == pytest.approx(double["Qext"], rel=2e-5)


def test_single_precision_is_given_up_on_a_hard_problem(sundog):
    run = sundog("-shape sphere -shape_radius 4 -wavenumber 1 -material 3.5 -grid 40 -pc_circulant_levels 3",
                 "-boundary staircase")
    assert run.result["converged"] and "double precision" in run.stderr


def test_damping_helps_a_metal(sundog):
    options = "-shape sphere -shape_radius 0.3 -wavenumber 1 -grid 14 -material 0.15+3.6i"
    assert sundog(options).result["steps"] < 0.8 * sundog(options, "-pc_circulant_damping 0").result["steps"]


@pytest.mark.parametrize("options, method", [
    ("-shape sphere -shape_radius 0.05 -grid 60 -material 1.05", "no preconditioner"),
    (f"-shape cylinder -shape_radius 1 -shape_length 300 -grid 4 -material 2 {OBLIQUE}", "1-level"),
])
def test_choice_is_reported_with_its_reason(sundog, options, method):
    lines = sundog(options, "-wavenumber 1 -dry_run").stdout.splitlines()
    (place,) = [i for i, line in enumerate(lines) if line.startswith("Method")]
    assert method in lines[place] and lines[place + 1].startswith(" ")


@pytest.mark.parametrize("m, x, aspect, none, preconditioned", [(1.2, 10, 0.1, 8, 6), (1.4, 20, 0.1, 41, 27),
                                                                (2, 10, 0.2, 133, 30)])
def test_papers_gmres_counts(sundog, root, m, x, aspect, none, preconditioned):
    options = (f"-options_file {root}/petsc-options/paper-gmres.opts -shape hexprism -shape_radius {x} "
               f"-shape_length {aspect * x} -wavenumber 1 -material {m}")
    assert abs(sundog(options, ranks=2).result["iterations"] + 1 - preconditioned) <= 2
    assert abs(sundog(options, "-pc_type none").result["iterations"] + 1 - none) <= 2


def test_papers_bicgstab_count(sundog, root):
    run = sundog(f"-options_file {root}/petsc-options/paper-bicgstab.opts -shape hexprism -shape_radius 20 "
                 "-shape_length 2 -wavenumber 1 -material 1.6")
    assert abs(2 * run.result["iterations"] + 1 - 33) <= 4


@pytest.mark.parametrize("method", ["gmres -ksp_gmres_restart 5", "fgmres", "lgmres", "bcgs", "bcgsl", "tfqmr", "gcr",
                                    "bicg", "cgs"])
def test_every_ksp_meets_the_true_residual(sundog, method):
    options = f"{PRISM} -shape_radius 4 -shape_length 1 -material 1.5+0.01i {OBLIQUE} -pc_circulant_levels 2"
    result = sundog(options, "-ksp_type", method).result
    assert result["residual"] <= 1e-5
    assert result["Qext"] == pytest.approx(sundog(options).result["Qext"], rel=1e-4)

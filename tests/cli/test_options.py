"""How options are read, what the report says, and PETSc's own switches."""
import os
import pty
import re
import shlex

import pytest

BOX = "-shape box -shape_sides 1,2,1.5 -wavenumber 1 -material 1.6+0.1i -grid 4"
PLATE = "-shape hexprism -shape_radius 5 -shape_length 1 -wavenumber 1 -material 1.6 -direction 1,0,0"
PLAIN = """# A box
-shape box -shape_sides 1,2,1.5   # in µm
-wavenumber 1 \\
  -material "1.6 + 0.1i"

-GRID 4
-direction -1,0,0
-polarization 0,-i,1
"""
YAML = """# A box
shape: box
shape:
  sides: [1, 2, 1.5]   # in µm
wavenumber: 1
material:
  - 1.6 + 0.1i
grid: 4
direction: [-1, 0, 0]
polarization: 0,-i,1
"""
WORDS = ["-shape", "box", "-shape_sides", "1,2,1.5", "-wavenumber", "1", "-material", "1.6 + 0.1i", "-grid", "4",
         "-direction", "-1,0,0", "-polarization", "0,-i,1"]


@pytest.mark.parametrize("text", [PLAIN, YAML], ids=["plain", "yaml"])
@pytest.mark.parametrize("encoding, end", [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_options_file(sundog, tmp_path, text, encoding, end):
    (tmp_path / "settings").write_bytes(text.replace("\n", end).encode(encoding))
    assert sundog("-options_file settings").summary["options"][2:] == WORDS


def test_later_option_wins(sundog, tmp_path):
    (tmp_path / "inner.opts").write_text("-grid 5 -medium 1.1 -ntheta 3")
    (tmp_path / "outer.opts").write_text("-grid 3\n-options_file inner.opts\n-medium 1.2")
    run = sundog(BOX, "-options_file outer.opts -ntheta 2 -force -force false -boundary staircase", ranks=2,
                 env={"PETSC_OPTIONS": "-grid 7 -phi 45 -snes_monitor"})
    assert (run.result["grid"][0], run.result["medium"], list(run.table("mueller")["phi"])) == (5, 1.2, [45] * 3)
    assert "Cpr" not in run.result and "-snes_monitor" not in run.summary["options"]


def test_options_of_the_summary_repeat_the_run(sundog, tmp_path):
    (tmp_path / "solver.opts").write_text("-ksp_type gmres -ksp_gmres_restart 9 -ksp_rtol 1e-3 -polarization -i,1,0")
    first = sundog(BOX, "-options_file solver.opts -ksp_type bcgs -output 'my results'",
                   env={"PETSC_OPTIONS": "-medium 1.1"})
    assert "-ksp_gmres_restart (solver.opts, line 1) has no effect" in first.stderr
    (tmp_path / "solver.opts").unlink()
    second = sundog(shlex.join(first.summary["options"]).replace("'my results'", "again"))
    assert second.results == first.results


def test_petscrc_is_not_read(sundog, tmp_path):
    (tmp_path / ".petscrc").write_text("-medium 1.5 -ksp_type nonsense")
    run = sundog(BOX)
    assert run.result["medium"] == 1 and ".petscrc" in run.stderr


def test_help_and_the_options_page_list_the_same(sundog, root):
    text = sundog("-help", output=False, ranks=2).stdout
    listed = re.findall(r"^  (-\w+)", text, re.MULTILINE)
    page = (root / "docs/options.md").read_text()
    assert sorted(listed) == sorted(re.findall(r"^\| `(-\w+)", page, re.MULTILINE))
    choices = re.findall(r"^      (\w+)", text, re.MULTILINE)
    assert {"hexprism", "dipole", "cldr", "point"} <= set(choices)
    assert [name for name in choices if f"`{name}`" not in page] == []


def test_version_and_further_help(sundog, root):
    version = re.search(r'SUNDOG_VERSION "(.*)"', (root / "include/sundog.h").read_text())[1]
    assert sundog("--version", output=False).stdout.splitlines()[0] == f"sundog {version}"
    assert "-ksp_atol" in sundog("-help petsc", output=False).stdout


def test_dry_run_gives_the_grid_of_the_paper(sundog, tmp_path):
    run = sundog("-shape hexprism -shape_radius 10 -shape_length 1 -wavenumber 1 -material 1.2",
                 "-voxels_per_wavelength 10 -volume_correction false -dry_run -save_shape plate.geom -output out")
    forecast = dict(word.split("=") for word in run.stdout.splitlines()[-1].split()[1:])
    assert (forecast["grid"], forecast["dipoles"]) == ("39x34x2", "1988") and float(forecast["peak_memory_bytes"]) > 0
    assert sum(line[0].isdigit() for line in (tmp_path / "plate.geom").read_text().splitlines()) == 1988
    assert "Qext" not in run.stdout and not run.folder.exists()


def test_dry_run_forecasts_what_would_not_fit(sundog):
    run = sundog("-shape box -shape_sides 1000,20,20 -wavenumber 1 -material 1.5 -grid 26000 -dry_run",
                 "-boundary staircase")
    assert "memory" in run.stderr and "grid=26000x520x520" in run.stdout


def test_settings_of_the_paper_stay_usable_without_its_preconditioner(sundog, root):
    row = ["-shape hexprism -shape_radius 10 -shape_length 1 -wavenumber 1 -material 1.2 -options_file",
           root / "petsc-options/paper-gmres.opts"]
    with_it, without = sundog(*row).result, sundog(*row, "-pc_type none").result
    assert with_it["dipoles"] == 1988 and with_it["iterations"] < without["iterations"]
    assert with_it["Qext"] == pytest.approx(without["Qext"], rel=1e-3)


def test_report_states_what_was_understood(sundog):
    run = sundog("-shape sphere -shape_radius 0.2um -wavelength 550nm -material 1.5-0.01i -grid 6 -boundary staircase",
                 ranks=2)
    for fact in ("radius 200 nm", "550 nm in vacuum", "m = 1.5-0.01i, 136 voxels", "6 x 6 x 6", "|m|kd = 1.07",
                 run.result["method"], f"{run.result['Qext']:.7g}"):
        assert fact in run.stdout
    assert run.stderr.count("sign convention") == 1 and "\r" not in run.stdout
    assert run.stderr.splitlines() == [f"sundog: warning: {line}" for line in run.summary["warnings"]]


def test_bare_wavelength_that_looks_like_nanometres(sundog):
    bead = "-shape sphere -shape_radius 40nm -material 1.5 -dry_run -wavelength"
    assert "write 550nm" in sundog(bead, "550").stderr and not sundog(bead, "550um").stderr


def test_petsc_switches(sundog, tmp_path):
    (tmp_path / "look.opts").write_text("-log_view\n-malloc_dump\n-options_left")
    run = sundog(PLATE, "-pc_circulant_levels 2 -ksp_view -ksp_monitor -ksp_converged_reason -options_file look.opts")
    for sign in ("type: cocg", "circulant", "KSP Residual norm", "CONVERGED_RTOL", "KSPSolve ", "no unused options"):
        assert sign in run.stdout
    assert not re.search(r"^\[ ?0\] ?\d+ bytes", run.output, re.MULTILINE)


def test_honest_stop_on_a_preconditioned_norm_passes(sundog):
    assert sundog(PLATE, "-pc_circulant_levels 2 -ksp_type gmres -ksp_pc_side left").result["converged"]


def test_bcgsl_with_a_right_preconditioner_is_not_believed(sundog):
    """PETSc 3.18 reports convergence there, with a wrong solution."""
    run = sundog(PLATE, "-pc_circulant_levels 2 -ksp_type bcgsl -ksp_pc_side right", status=None)
    assert (run.status, run.result["converged"]) == ((0, True) if run.result["residual"] < 1e-4 else (3, False))
    assert run.status == 3 or run.result["Qext"] == pytest.approx(sundog(PLATE).result["Qext"], rel=1e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_progress_line_on_a_terminal(sundog, ranks):
    ours, theirs = pty.openpty()
    process = sundog.start(PLATE, "-shape_radius 15 -wavenumber 0.9:1:500", ranks=ranks, stdout=theirs, stderr=theirs)
    os.close(theirs)
    seen = b""
    while not re.search(rb"\r +\d+%  point \d+/500, .*residual \S+, [^\r]* left[^\r]*\r*\n", seen):
        seen += os.read(ours, 4096)  # raises if the program ends first
    assert process.poll() is None
    sundog.stop_all()
    os.close(ours)


def test_openblas_starts_no_threads_and_all_cpus_stay_usable(sundog):
    def threads(wanted):
        process = sundog.start(PLATE, "-wavenumber 1:1.1:1000", env={"OPENBLAS_NUM_THREADS": wanted})
        assert process.stdout.readline().startswith("sundog")
        assert os.sched_getaffinity(process.pid) == os.sched_getaffinity(0)
        count = len(os.listdir(f"/proc/{process.pid}/task"))
        sundog.stop_all()
        return count
    assert threads("8") == threads("1")

"""What `make install` gives. `make test` installs under the build folder first."""
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PREFIX = (ROOT / os.environ.get("SUNDOG", "build/sundog")).parent / "installed"
COMPILER = shlex.split(os.environ.get("SUNDOG_COMPILER", "mpicc"))


def output_of(*command, cwd="/"):
    run = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=600,
                         env={**os.environ, "PKG_CONFIG_PATH": str(PREFIX / "lib/pkgconfig")})
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_library_exports_what_the_header_declares_and_no_more():
    header = (PREFIX / "include/sundog.h").read_text()
    declared = re.findall(r"^(?!typedef)\w[\w *]*?(Sundog\w+)\(", header, re.MULTILINE)
    symbols = output_of("nm", "--dynamic", "--defined-only", PREFIX / "lib/libsundog.so")
    assert sorted(line.split()[-1] for line in symbols.splitlines()) == sorted(declared)
    assert "SundogSolve" in declared and all(name.startswith("Sundog") for name in declared)


def test_the_soname_is_installed():
    (soname,) = re.findall(r"SONAME +(\S+)", output_of("objdump", "-p", PREFIX / "lib/libsundog.so"))
    assert re.fullmatch(r"libsundog\.so\.\d+", soname) and (PREFIX / "lib" / soname).is_file()


def test_the_example_builds_with_pkg_config_and_agrees_on_one_and_two_ranks(tmp_path):
    source = PREFIX / "share/sundog/runs/library/example.c"
    assert len(source.read_text().splitlines()) < 60
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "sundog"))
    output_of(*COMPILER, "-Wall", "-Werror", source, *flags, "-o", tmp_path / "example")
    one, two = ({name: float(value) for name, value in map(str.split, output_of(*launcher, tmp_path / "example")
                                                           .splitlines())} for launcher in ([], ["mpirun", "-n", "2"]))
    assert one["Qext"] > one["Qabs"] > 0 and one["s11(0)"] > one["s11(180)"] > 0
    assert two == pytest.approx(one, rel=1e-3)


def test_the_spectrum_example_builds_without_petsc_or_mpi(tmp_path):
    output_of("cc", *COMPILER[1:], "-std=c99", "-Wall", "-Werror", f"-I{PREFIX}/include",
              PREFIX / "share/sundog/runs/library/spectrum.c", f"-L{PREFIX}/lib", f"-Wl,-rpath,{PREFIX}/lib",
              "-lsundog", "-o", tmp_path / "spectrum")
    options = ["-shape_radius", "100nm", "-material", "1.5+0.1i", "-ksp_rtol", "1e-8"]
    found = output_of("mpirun", "-n", "2", tmp_path / "spectrum", *options).splitlines()
    output_of(PREFIX / "bin/sundog", *options, "-shape", "sphere", "-wavelength", "400nm:700nm:4", "-output", tmp_path)
    results = json.loads((tmp_path / "summary.json").read_text())["results"]
    assert [float(line.split()[-1]) for line in found] == pytest.approx([row["Qext"] for row in results], rel=1e-5)


@pytest.mark.parametrize("header", ["installed", "released"])
def test_a_program_of_release_1_builds_and_prints_the_same(tmp_path, header):
    """With the released header, it stands for a program that was compiled then."""
    source, stored = ROOT / "tests/install/released.c", ROOT / "tests/data/release-1"
    declared = re.findall(r"^PetscErrorCode (\w+)\(", (stored / "sundog.h").read_text(), re.MULTILINE)
    assert len(declared) == 27 and [name for name in declared if f"{name}(" not in source.read_text()] == []
    flags = shlex.split(output_of("pkg-config", "--cflags", "--libs", "sundog"))
    first = [f"-I{stored}"] if header == "released" else []
    output_of(*COMPILER, "-Wall", "-Werror", *first, source, *flags, "-o", tmp_path / "released")
    found = output_of("mpirun", "-n", "2", tmp_path / "released", ROOT / "tests/data/twist.geom").split()
    expected = (stored / "released.txt").read_text().split()
    assert found[::2] == expected[::2]
    assert list(map(float, found[1::2])) == pytest.approx(list(map(float, expected[1::2])), rel=1e-7, abs=1e-11)


def test_program_and_package_have_one_version():
    version = output_of("pkg-config", "--modversion", "sundog").strip()
    assert re.fullmatch(r"\d+\.\d+\.\d+", version) and version in output_of(PREFIX / "bin/sundog", "-version")


def test_the_demo_and_the_options_files_are_usable():
    data = Path(output_of("pkg-config", "--variable=datadir", "sundog").strip())
    assert "hex" in output_of(PREFIX / "bin/sundog", "-options_file", data / "runs/demo.opts", "-dry_run")
    assert sorted(os.listdir(data / "petsc-options")) == sorted(os.listdir(ROOT / "petsc-options"))


def test_the_plot_command_starts():
    assert "usage" in output_of(PREFIX / "bin/sundog-plot", "--help")


def test_the_python_package_uses_the_installed_library(monkeypatch):
    (package,) = PREFIX.glob("lib/python*/*-packages/sundog")
    assert (package / "libsundog.so").resolve() == (PREFIX / "lib/libsundog.so").resolve()
    monkeypatch.setenv("PYTHONPATH", str(package.parent))
    code = "import sundog; print(sundog.run(shape='sphere', shape_radius=0.1, material=2, wavelength=1).converged)"
    assert output_of(sys.executable, "-c", code) == "[ True]\n" and (package / "py.typed").is_file()


def test_the_man_page_has_every_option():
    page = (PREFIX / "share/man/man1/sundog.1").read_text().replace(r"\-", "-")
    options = set(re.findall(r"`(-[a-z]\w+)", (ROOT / "docs/options.md").read_text()))
    assert "-wavelength" in options and options <= set(re.findall(r"\\fB(-\w+)", page))


def test_uninstall_removes_its_own_files_alone(tmp_path):
    shutil.copytree(PREFIX, tmp_path / "opt", symlinks=True)
    other = tmp_path / "opt/bin/other"
    other.touch()
    output_of("make", "uninstall", f"DESTDIR={tmp_path}", "PREFIX=/opt", "LIBDIR=/opt/lib", cwd=ROOT)
    assert [path for path in tmp_path.rglob("*") if not path.is_dir()] == [other]


def test_a_wrong_petsc_dir_is_named_before_anything_is_built(tmp_path):
    run = subprocess.run(["make", f"BUILD={tmp_path}/build", f"PETSC_DIR={tmp_path}/nowhere"], cwd=ROOT,
                         capture_output=True, text=True)
    assert run.returncode and f"{tmp_path}/nowhere" in run.stderr and not (tmp_path / "build").exists()

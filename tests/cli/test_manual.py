"""The README and docs/*.md: their blocks run, the output that they quote is true, and their links lead somewhere.

A block's fence names its kind. `sh` and `python` are run, page by page and in order. `text output` holds lines that the
block before it prints. `text` and `c` are only shown.
"""
import os
import re
import runpy
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from conftest import ENVIRONMENT, PROGRAM, ROOT

manual = runpy.run_path(str(ROOT / "runs/manual.py"))
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
KINDS = {"sh", "python", "text output", "text", "c"}

# For a page: some text of a command, and the options that are appended to it.
SMALLER = {
    "README.md": {"hexprism": "-shape_radius 1um", "rosette": "-grid 16"},
    "fields.md": {"-fields_margin": "-shape_radius 0.4 -fields_margin 0.8"},
    "recipes.md": {"silicon-multipoles": "-grid 10 -wavelength 500nm:700nm:3"},
    "tmatrix.md": {"cylinder": "-grid 10"},
}
# The same for sundog.run(): a value of the call, and the keywords that replace its own.
SMALLER_CALLS = {
    "recipes.md": {"capsule": dict(grid=6, wavelength="600nm,700nm"),
                   "runs/examples/grain.obj": dict(eq_radius="0.1um", grid=10)},
}
# For a page: how a block starts, and why it is not run.
NOT_RUN = {
    "README.md": {"make demo": "It installs packages, and runs this test"},
    "install.md": {"make demo": "It installs into the system",
                   "make deb": "It installs into the system",
                   "pip install": "It compiles for minutes; tests/install/test_pip.py does all three",
                   "make -j 8": "It needs another PETSc"},
    "library.md": {"mpicc": "It needs an installation; tests/install/test_installed.py builds this example"},
    "paper.md": {"runs/paper": "It takes minutes and 8 GB"},
    "performance.md": {"ADDA_MPI=": "It needs ADDA, and an hour"},
}
# What takes the place of Slurm, which tests/slurm/run has for real: the job's script runs here, on one rank.
STAND_INS = {"sbatch": 'while [ "${1#--}" != "$1" ]; do shift 2; done\nexec bash "$@"', "srun": 'shift\nexec "$@"'}

NUMBER = re.compile(r"\d+(?:\.\d+)?(?:e[-+]\d+)?")


def blocks_of(page):
    return manual["blocks"](PAGES[page])


def is_run(block):
    return block.kind in ("sh", "python") and not block.text.startswith(tuple(NOT_RUN.get(block.page.name, ())))


def prose_of(path):
    return manual["FENCED"].sub("", path.read_text())


def make_checkout(folder, smaller):
    """The top of a built project, whose programs are scripts that make the runs smaller."""
    for name in "runs", "tests", "petsc-options":
        (folder / name).symlink_to(ROOT / name)
    (folder / "build").mkdir()
    for name in "python", "sundog-plot":
        (folder / "build" / name).symlink_to(PROGRAM.with_name(name))
    cases = "".join(f'*{shlex.quote(text)}*) set -- "$@" {options};;\n' for text, options in smaller.items())
    scripts = {**STAND_INS, "sundog": f'case "$*" in\n{cases}esac\nexec {shlex.quote(str(PROGRAM))} "$@"',
               "python3": f'exec {shlex.quote(sys.executable)} "$@"'}
    for name, script in scripts.items():
        (folder / "build" / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / "build" / name).chmod(0o755)


@pytest.fixture
def reader(page, tmp_path, monkeypatch, capsys):
    """Runs a block of the page, and gives what it prints."""
    make_checkout(tmp_path, SMALLER.get(page, {}))
    monkeypatch.chdir(tmp_path)
    package = str(PROGRAM.with_name("python"))
    for name, value in dict(ENVIRONMENT, PATH=f"{tmp_path}/build:{os.environ['PATH']}", PYTHONPATH=package,
                            MPLBACKEND="agg").items():
        monkeypatch.setenv(name, value)
    monkeypatch.syspath_prepend(package)
    import sundog
    full_size, names = sundog.run, {}

    def run_smaller(**keywords):
        values = [value for value in keywords.values() if isinstance(value, str)]
        for value in values:
            keywords.update(SMALLER_CALLS.get(page, {}).get(value, {}))
        return full_size(**keywords)

    def run(block):
        if block.kind == "sh":
            return manual["run_shell"](block)
        with monkeypatch.context() as patch:
            patch.setattr(sundog, "run", run_smaller)
            manual["run_python"](block, names)
        return capsys.readouterr().out
    return run


def last_place(number):
    """What a rounded number's last digit is worth. A whole number is exact."""
    return 10.0 ** Decimal(number).as_tuple().exponent if "." in number else 0


def is_same_line(quoted, printed):
    """Times and memory are free. The solver's path, and digits below its tolerance, vary with the CPU."""
    def numbers(line):
        return [float(number) for number in NUMBER.findall(line)]

    if quoted.startswith(("Memory ", "Cost ")):
        return printed.split()[:1] == quoted.split()[:1]
    if NUMBER.sub("0", quoted).split() != NUMBER.sub("0", printed).split():
        return False
    if quoted.startswith(("Solver ", "Average ")):
        return numbers(printed) == pytest.approx(numbers(quoted), rel=0.5, abs=1e-5)
    return all(found == pytest.approx(float(number), rel=2e-4, abs=1.5 * last_place(number))
               for found, number in zip(numbers(printed), NUMBER.findall(quoted)))


def check_quotation(block, output):
    """A whole report has every line. An excerpt has some, in their order."""
    quoted, printed = block.text.splitlines(), output.splitlines()
    assert not block.text.startswith("sundog ") or len(quoted) == len(printed), f"{block} is not\n{output}"
    remaining = iter(printed)
    for line in quoted:
        assert any(is_same_line(line, other) for other in remaining), f"{block} has\n{line}\nbut the run gave\n{output}"


@pytest.mark.filterwarnings("ignore:results may be over 3% off")  # of the smaller runs
@pytest.mark.parametrize("page", [page for page in PAGES if any(map(is_run, blocks_of(page)))])
def test_blocks_run_and_print_what_is_quoted(page, reader):
    output = ""
    for block in blocks_of(page):
        if block.kind == "text output":
            check_quotation(block, output)
        else:
            output = reader(block) if is_run(block) else ""
            assert "sundog: error" not in output, f"{block} gave\n{output}"


def test_the_tutorial_quotes_a_whole_report():
    assert any(block.kind == "text output" and block.text.startswith("sundog ") for block in blocks_of("tutorial.md"))


@pytest.mark.parametrize("page", PAGES)
def test_no_command_escapes(page):
    command = r"(\$ |build/)?(sundog|sundog-plot|mpirun|make|import) "
    assert [str(block) for block in blocks_of(page) if block.kind not in KINDS] == [], f"a kind is one of {KINDS}"
    assert [str(block) for block in blocks_of(page) if block.kind == "text" and re.match(command, block.text)] == []
    assert not re.search(rf"```|~~~|\n\n {{4,}}{command}", prose_of(PAGES[page]))


def test_the_tables_here_name_only_what_the_pages_have():
    for table in SMALLER, SMALLER_CALLS, NOT_RUN:
        for page, entries in table.items():
            assert [text for text in entries if not any(text in block.text for block in blocks_of(page))] == [], page


@pytest.mark.parametrize("block", [block for page in NOT_RUN for block in blocks_of(page)
                                   if block.kind == "sh" and not is_run(block)], ids=str)
def test_blocks_that_are_not_run_name_real_targets_files_and_flags(block):
    subprocess.run(["bash", "-n"], input=block.text, text=True, check=True)
    makefile = (ROOT / "makefile").read_text()
    for line in block.text.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        for path in re.findall(r"\bruns/[\w./-]+", " ".join(words)):
            assert (ROOT / path).exists()
        if "make" in words:
            for word in words[words.index("make") + 1:]:
                target, variable = re.fullmatch(r"[a-z][\w-]*", word), re.match(r"([A-Z_]+)=", word)
                assert not target or f"\n{word}:" in makefile
                assert not variable or f"$({variable[1]})" in makefile
        for script in (word for word in words if word.startswith("runs/") and os.access(ROOT / word, os.X_OK)):
            usage = subprocess.check_output([ROOT / script, "--help"], text=True)
            assert [word for word in words if word.startswith("--") and word not in usage] == []


def anchors_of(path):
    """Its headings, as GitHub names them."""
    headings = re.findall(r"^#+ (.*)", prose_of(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(path):
    """The file and the anchor of each relative link."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose_of(path)))
    parts = [target.partition("#") for target in targets if "://" not in target]
    return [(Path(os.path.normpath(path.parent / name)) if name else path, anchor) for name, _, anchor in parts]


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    assert [f"{file.name}#{anchor}" for file, anchor in links_of(PAGES[page])
            if not file.exists() or anchor and anchor not in anchors_of(file)] == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    linked = {page: {file for file, _ in links_of(path)} for page, path in PAGES.items()}
    assert set((ROOT / "docs").glob("*.md")) - linked["README.md"] == set()
    assert {*(ROOT / "docs").glob("*.png"), *(ROOT / "docs").glob("*.svg")} - set().union(*linked.values()) == set()


def test_the_gallery_has_every_shape(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "runs")
    table = re.search(r"^\| `-shape NAME` \| (.*?)\. ", PAGES["options.md"].read_text(), re.MULTILINE)[1]
    assert list(runpy.run_path(str(ROOT / "runs/gallery.py"))["SHAPES"]) == re.findall(r"`(\w+)`", table)

"""What a cluster has and a desktop seldom does: another MPI-IO, and limits on each process."""
import ctypes
import os
import re
import socket
import subprocess

import h5py
import numpy as np
import pytest

SPHERE = "-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5"
LARGE = f"{SPHERE} -grid 200 -direction 1,2,3"  # needs some GB
SANITIZED = "-fsanitize" in os.environ.get("SUNDOG_COMPILER", "")
LONG_PATH = "/".join(["long" * 40] * 2)


def arrays_in(path):
    arrays = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: arrays.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return {name: array for name, array in arrays.items() if name != "options"}


@pytest.mark.parametrize("folder, romio", [("run-12:30:00", True), ("nfs:a/b:c", False), (LONG_PATH, False)],
                         ids=["colon-romio", "colon", "long"])
def test_hdf5_files_are_written_in_a_folder_of_any_name(sundog, folder, romio):
    options = f"{SPHERE} -grid 6 -fields -checkpoint_interval 0"
    env = {"OMPI_MCA_io": "^ompio"} if romio else {}
    plain = sundog(options, ranks=2, env=env, status=None if romio else 0)
    if plain.status:
        pytest.skip("this MPI has no ROMIO")
    named = sundog(options, "-output", folder, ranks=2, env=env)
    assert sorted(path.name for path in named.folder.iterdir()) == sorted(path.name for path in plain.folder.iterdir())
    expected = arrays_in(plain.folder / "fields.h5")
    assert expected
    np.testing.assert_equal(arrays_in(named.folder / "fields.h5"), expected)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_semaphore_that_a_killed_run_left_taken_holds_nothing_up(sundog, ranks):
    """Open MPI names it after the file alone."""
    libc, name = ctypes.CDLL(None), b"/OMPIO_fields.h5.partial"
    libc.sem_open.restype = ctypes.c_void_p
    assert libc.sem_open(name, os.O_CREAT, 0o644, 0)
    try:
        run = sundog(SPHERE, "-grid 6 -fields", ranks=ranks, timeout=30)
    finally:
        libc.sem_unlink(name)
    assert arrays_in(run.folder / "fields.h5") and not run.stderr


@pytest.mark.skipif(SANITIZED, reason="the address sanitizer maps terabytes")
@pytest.mark.parametrize("flag, ranks", [("v", 1), ("v", 2), ("d", 1)])
def test_a_run_beyond_ulimit_is_refused_before_the_work(sundog, flag, ranks):
    line = sundog.refusal(LARGE, ranks=ranks, before=f"ulimit -{flag} 976563")
    assert "the run needs" in line and f"ulimit -{flag} allows 1 GB a rank" in line


@pytest.mark.skipif(SANITIZED, reason="the address sanitizer maps terabytes")
@pytest.mark.parametrize("flag, ranks", [("v", 1), ("v", 2), ("d", 1)])
def test_a_run_just_within_ulimit_ends(sundog, flag, ranks):
    """The libraries map far more than they use, and OpenBLAS hangs if it cannot map its buffer."""
    options = f"{SPHERE} -grid 24 -pc_circulant_levels 2"
    roomy = sundog(options, "-dry_run", ranks=ranks, before=f"ulimit -{flag} 900000")
    needed, left = (float(size) * {"MB": 1e6, "GB": 1e9}[unit] for size, unit in
                    re.findall(r"([\d.]+) ([MG]B)", re.search(r"^Memory .*", roomy.stdout, re.MULTILINE)[0]))
    least = 900000 - (left - needed) / ranks / 1024
    assert sundog(options, ranks=ranks, before=f"ulimit -{flag} {least + 10000:.0f}", timeout=60).result["converged"]
    assert f"ulimit -{flag}" in sundog.refusal(options, ranks=ranks, before=f"ulimit -{flag} {least - 15000:.0f}")


def test_a_run_beyond_memory_high_is_refused(sundog, root, tmp_path):
    subprocess.run(["mpicc", "-shared", "-fPIC", root / "tests/cli/cgroups.c", "-o", "cgroups.so"], cwd=tmp_path,
                   check=True)
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text("0::/job/step\n")
    (tmp_path / "sys/fs/cgroup/job/step").mkdir(parents=True)
    (tmp_path / "sys/fs/cgroup/job/step/memory.max").write_text("900000000\n")
    (tmp_path / "sys/fs/cgroup/job/memory.high").write_text("700000000\n")
    env = {"LD_PRELOAD": str(tmp_path / "cgroups.so"), "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0"}
    assert "its cgroup allows 700 MB" in sundog.refusal(LARGE, env=env)


def test_a_long_message_is_written_at_once(sundog):
    """So that mpirun cannot tear it. This kind of socket keeps the writes apart."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with ours, theirs:
        sundog(SPHERE, "-options_file", "missing" * 30, stderr=theirs, status=2)
        first = ours.recv(4096)
    assert len(first) > 210 and first.endswith(b"\n")

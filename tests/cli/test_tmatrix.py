"""T-matrices: their entries, their file, and what follows from a stored one."""
import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import mie

DATA = Path(__file__).resolve().parents[1] / "data"
DENSE = json.loads((DATA / "twist-tmatrix.json").read_text())
SHAPE = f"-shape_file {DATA / 'twist.geom'} -voxel_size 0.05"
TWIST = f"{SHAPE} -material 1.31+0.001i,1.7+0.2i -wavelength 1 -polarizability ldr_mean"
QUANTITIES = "Cext", "Cabs", "Csca", "Cback", "g"


def read(path):
    with h5py.File(path / "particle.tmat.h5" if path.is_dir() else path) as file:
        return file["tmatrix"][()], file["modes/l"][()], file["modes/m"][()]


def mueller(run):
    return np.loadtxt(run.folder / "mueller.csv", delimiter=",", skiprows=1)[:, 3:19]


def assert_alike(one, other, tolerance):
    for first, second in zip(one.results, other.results, strict=True):
        for key in QUANTITIES:
            assert first[key] == pytest.approx(second[key], rel=tolerance), key
        assert np.allclose(first["extinction_matrix"], second["extinction_matrix"], 0, tolerance * first["Cext"])
    assert np.all(abs(mueller(one) - mueller(other)) <= tolerance * mueller(other)[:, :1])


def test_a_sphere_has_mies_coefficients(sundog):
    matrix, degree, _ = read(sundog("-shape sphere -shape_radius 2 -wavenumber 1 -material 1.5+0.1i -tmatrix").folder)
    _, a, b, _, _ = mie.coefficients(1.5 + 0.1j, 2)
    exact = -np.where(np.arange(len(degree)) % 2, b[degree - 1], a[degree - 1])
    assert abs(matrix - np.diag(exact)).max() < 2e-3
    assert np.diag(matrix)[degree <= 3] == pytest.approx(exact[degree <= 3], rel=0.02)


@pytest.mark.parametrize("ranks, options", [(1, ""), (3, "-groups 1"), (4, "-groups 2"), (2, "-product sparse")])
def test_twist_equals_the_dense_solution(sundog, ranks, options):
    run = sundog(TWIST, "-tmatrix -tmatrix_degree 8 -ksp_rtol 1e-8 -direction 1,2,3", options, ranks=ranks)
    matrix, degree, order = read(run.folder)
    assert abs(matrix[:6, :6] - np.array(DENSE["dipole_block"]) @ [1, 1j]).max() < 1e-7
    assert -np.trace(matrix).real / (2 * np.pi) == pytest.approx(DENSE["mean"]["Cext"], rel=1e-7)
    assert (abs(matrix)**2).sum() / (2 * np.pi) == pytest.approx(DENSE["mean"]["Csca"], rel=1e-7)
    for wave in run.result["polarizations"]:
        for key, value in DENSE[wave["name"]].items():
            assert wave[key] == pytest.approx(value, rel=1e-7)
    opposite, sign = np.arange(len(order)) - 4 * order, (-1.0)**order
    assert abs(matrix - np.outer(sign, sign) * matrix[opposite][:, opposite].T).max() < 1e-7, "reciprocity"


@pytest.mark.parametrize("particle", [f"{SHAPE} -material 1.31,1.7",
                                      "-shape hexprism -shape_radius 0.25 -shape_length 0.2 -material 1.6 -grid 12"])
def test_a_clear_particle_keeps_energy(sundog, particle):
    matrix, _, _ = read(sundog(particle, "-wavelength 1 -tmatrix -ksp_rtol 1e-7").folder)
    assert abs(matrix).max() > 0.1
    assert abs(matrix + matrix.conj().T + 2 * matrix.conj().T @ matrix).max() < 1e-6


@pytest.mark.parametrize("shape", ["box -shape_sides 0.4,0.4,0.25",
                                   "prism -shape_corners 3 -shape_radius 0.25 -shape_length 0.2"])
def test_sectors_change_nothing(sundog, shape):
    options = f"-shape {shape} -grid 9 -material 1.6+0.1i -wavelength 1 -tmatrix -tmatrix_degree 4 -ksp_rtol 1e-8"
    split, whole = sundog(options, ranks=2), sundog(options, "-symmetry none")
    assert "sectors" in split.result["method"] and split.result["steps"] <= whole.result["steps"]
    assert abs(read(split.folder)[0] - read(whole.folder)[0]).max() < 1e-7


def test_the_file_has_the_formats_layout(sundog):
    run = sundog(TWIST, "-wavelength 1,1.25 -tmatrix -tmatrix_degree 4 -ksp_rtol 1e-8")
    with h5py.File(run.folder / "particle.tmat.h5") as ours, h5py.File(DATA / "twist.tmat.h5") as sample:
        assert ours.attrs["storage_format_version"] == "v1"
        assert abs(ours["tmatrix"][()] - sample["tmatrix"][()]).max() < 1e-7
        for name in "l", "m", "polarization":
            assert ours["modes"][name].dtype == sample["modes"][name].dtype
            assert list(ours["modes"][name]) == list(sample["modes"][name])
        assert list(ours["vacuum_wavelength"]) == [1, 1.25] and ours["vacuum_wavelength"].attrs["unit"] == "um"
        for name in "embedding", "scatterer_0/material", "scatterer_1/material":
            for quantity in "relative_permittivity", "relative_permeability":
                assert ours[name][quantity][()] == pytest.approx(sample[name][quantity][()])
        assert ours["scatterer_1/geometry"].attrs["unit"] == "um" and "DDA" in ours["computation"].attrs["method"]
        (sundog.folder / "again.geom").write_bytes(ours["mesh"][()])
    again = sundog(TWIST, "-shape_file again.geom -ksp_rtol 1e-8")
    assert again.result["Cext"] == pytest.approx(run.results[0]["Cext"], rel=1e-2)


def test_a_spectrum_is_padded_to_its_largest_degree(sundog):
    run = sundog(TWIST, "-wavelength 4,1 -tmatrix -ksp_rtol 1e-3")
    matrix, degree, _ = read(run.folder)
    low, high = (result["tmatrix_degree"] for result in run.results)
    assert low < high == degree.max() and not matrix[0][degree > low].any() and matrix[0][degree == low].any()


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5])
def test_the_degree_meets_the_tolerance(sundog, tolerance):
    exact = sundog(TWIST, "-direction 1,2,3 -ksp_rtol 1e-9")
    run = sundog(TWIST, f"-direction 1,2,3 -tmatrix -ksp_rtol {tolerance}")
    for key in "Cext", "Csca":
        assert run.result[key] == pytest.approx(exact.result[key], rel=tolerance)


@pytest.mark.parametrize("average", ["random", "horizontal -elevation 25", "canted -canting_width 30 -elevation 25"])
@pytest.mark.parametrize("particle", [TWIST, "-shape hexprism -shape_radius 0.3 -shape_length 0.15 -material 1.5+0.01i "
                                             "-wavelength 1 -grid 12"], ids=["twist", "plate"])
def test_averages_by_waves_and_by_tmatrix_agree(sundog, particle, average):
    waves, matrix = (sundog(particle, f"-ntheta 12 -phi 0,60 -average {average} -average_method {method}", ranks=2)
                     for method in ("waves", "tmatrix"))
    assert matrix.result["tmatrix_degree"] and not waves.result["tmatrix_degree"]
    assert_alike(waves, matrix, 1e-3)


def test_circular_dichroism_is_the_difference_of_two_circular_waves(sundog):
    along = f"{TWIST} -ksp_rtol 1e-8"
    extinction = sundog(along).result["extinction_matrix"]
    plus, minus = (sundog(along, f"-polarization 1,{part},0").result["Cext"] for part in ("i", "-i"))
    assert abs(plus / minus - 1) > 0.01
    assert extinction[0][3] == pytest.approx((minus - plus) / 2, rel=1e-5), "Bohren and Huffman's V is 1 for X - iY"


def test_random_circular_dichroism_is_the_trace_between_the_two_kinds(sundog):
    run = sundog(TWIST, "-average random -tmatrix -ksp_rtol 1e-7")
    matrix, _, _ = read(run.folder)
    mixed = (np.trace(matrix[::2, 1::2]) + np.trace(matrix[1::2, ::2])).real / (2 * np.pi)
    assert abs(mixed) > 1e-3 * run.result["Cext"]
    assert run.result["extinction_matrix"][0][3] == pytest.approx(mixed, rel=1e-4)


def test_multipoles_of_a_sphere_are_mies(sundog):
    result = sundog("-shape sphere -shape_radius 1.2 -wavenumber 1 -material 2.5+0.01i -multipoles 3").result
    n, a, b, _, _ = mie.coefficients(2.5 + 0.01j, 1.2)
    for kind, coefficient in ("electric", a), ("magnetic", b):
        exact = 2 * np.pi * (2 * n + 1) * abs(coefficient)**2
        assert result["multipoles"][kind] == pytest.approx(exact[:3], rel=0.03)


@pytest.mark.parametrize("light", ["-direction 1,2,3", "-polarization 1,i,0", "-average random",
                                   "-beam gaussian -beam_waist 1"])
def test_multipoles_sum_to_the_scattering(sundog, light):
    result = sundog(TWIST, light, "-multipoles 9").result
    assert np.sum(list(result["multipoles"].values())) == pytest.approx(result["Csca"], rel=1e-4)


@pytest.mark.parametrize("light", ["-direction 1,2,3 -amplitude", "-orientation 10,50,70", "-average random",
                                   "-average canted -canting_width 15 -elevation 30"])
def test_a_stored_tmatrix_stands_for_the_particle(sundog, light):
    particle = f"{TWIST} -wavelength 1.2,1.5 -medium 1.1"
    stored = sundog(particle, "-tmatrix -ksp_rtol 1e-6").folder / "particle.tmat.h5"
    read_back, solved = sundog("-tmatrix_file", stored, light, ranks=2), sundog(particle, light)
    assert_alike(read_back, solved, 1e-3)
    assert read_back.results[1]["Qext"] == pytest.approx(solved.results[1]["Qext"], rel=1e-3)
    assert read_back.results[0]["steps"] == 0


def replace(file, name, values, unit=None):
    file.pop(name, None)
    file[name] = values
    if unit:
        file[name].attrs["unit"] = unit


def in_helicities(file):
    change = np.kron(np.eye(24), [[1, 1], [1, -1]]) / np.sqrt(2)
    replace(file, "tmatrix", change @ file["tmatrix"][()] @ change)
    replace(file, "modes/polarization", np.array([b"positive", b"negative"] * 24))


def shuffled(file):
    order = np.random.default_rng(1).permutation(48)
    replace(file, "tmatrix", file["tmatrix"][()][:, order][:, :, order])
    for name in "modes/l", "modes/m", "modes/polarization":
        replace(file, name, file[name][()][order])


def with_light(name, values, unit):
    def change(file):
        del file["vacuum_wavelength"]
        replace(file, name, values, unit)
    return change


def edited_sample(sundog, change):
    shutil.copy(DATA / "twist.tmat.h5", sundog.folder / "other.h5")
    with h5py.File(sundog.folder / "other.h5", "a") as file:
        change(file)
    return "-tmatrix_file other.h5"


@pytest.mark.parametrize("change", [
    in_helicities, shuffled, with_light("vacuum_wavelength", [1000, 1250], "nm"),
    with_light("frequency", 299.792458 / np.array([1, 1.25]), "THz"),
    with_light("angular_vacuum_wavenumber", 2e-3 * np.pi / np.array([1, 1.25]), "nm^{-1}"),
    lambda file: replace(file, "tmatrix", file["tmatrix"][()].astype(np.complex64))])
def test_other_programs_files_are_read(sundog, change):
    expected = sundog("-tmatrix_file", DATA / "twist.tmat.h5", "-direction 1,2,3")
    assert expected.results[0]["polarizations"][0]["Cext"] == pytest.approx(DENSE["X"]["Cext"], rel=5e-3)
    assert_alike(sundog(edited_sample(sundog, change), "-direction 1,2,3"), expected, 1e-5)


@pytest.mark.parametrize("change, cause", [
    (lambda file: file.pop("tmatrix"), "no complex dataset"),
    (lambda file: file.pop("vacuum_wavelength"), "no wavelength"),
    (with_light("vacuum_wavelength", [1, 2], "furlong"), "furlong"),
    (with_light("vacuum_wavelength", [1, 2, 3], "um"), "one for each"),
    (lambda file: replace(file, "embedding/relative_permittivity", 2 + 1j), "absorbs"),
    (lambda file: replace(file, "embedding/relative_permeability", 2), "no such host"),
    (lambda file: replace(file, "modes/m", np.zeros(48, int)), "twice"),
    (lambda file: replace(file, "tmatrix", np.full((48, 48), np.nan * 1j)), "must be one number")])
def test_a_faulty_file_is_refused(sundog, change, cause):
    assert cause in sundog.refusal(edited_sample(sundog, change), ranks=2)


@pytest.mark.parametrize("options, cause", [
    (f"{TWIST} -tmatrix -polarizability ldr", "same for every wave"),
    (f"{TWIST} -tmatrix -beam gaussian -beam_waist 1", "plane waves"),
    (f"{TWIST} -tmatrix -voxel_size 0.04,0.05", "one size"),
    (f"{TWIST} -tmatrix -fields", "-fields"),
    (f"{TWIST} -tmatrix -average random -average_method waves", "does not go with"),
    (f"{TWIST} -average canted", "-canting_width"),
    (f"-tmatrix_file {DATA / 'twist.tmat.h5'} -material 1.5", "-material has no effect"),
    (f"-tmatrix_file {DATA / 'twist.geom'}", "no HDF5 file")])
def test_what_does_not_go_together_is_refused(sundog, options, cause):
    assert cause in sundog.refusal(options, output=True)


@pytest.mark.parametrize("options", ["-tmatrix -direction 1,2,3",
                                     "-average random -average_method tmatrix -export moments",
                                     "-average canted -canting_width 10,20 -average_method waves -average_order 3"])
def test_a_stopped_run_carries_on_with_other_ranks(sundog, options):
    options = f"{TWIST} -wavelength 3,4 -ksp_rtol 1e-3 -ntheta 6 -multipoles {options}"
    for ranks in 1, 2, 1, 3:
        sundog(options, "-output out -time_limit 1e-6", ranks=ranks, status=4)
    resumed, whole = sundog(options, "-output out", ranks=2), sundog(options)
    assert "Resuming" in resumed.stdout
    assert_alike(resumed, whole, 3e-3)
    assert {path.name for path in resumed.folder.iterdir()} == {path.name for path in whole.folder.iterdir()}


def test_a_tmatrix_that_does_not_converge_is_not_written(sundog):
    run = sundog(TWIST, "-tmatrix -ksp_max_it 2", status=3)
    assert run.result["Cext"] is None and not (run.folder / "particle.tmat.h5").exists()

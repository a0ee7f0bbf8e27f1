"""Particle files through the program: arrays as NumPy and h5py write them, and what files say of their materials."""
import h5py
import numpy as np
import pytest

LIGHT = "-wavenumber 1 -ntheta 2"
SAMPLES = "tests/data/particles"


@pytest.fixture
def labels():
    """No two axes are alike, and none has a mirror."""
    array = np.zeros((5, 6, 7), int)
    array[1:4, 1:5, 2:7] = np.random.default_rng(1).integers(0, 3, (3, 4, 5))
    return array


def voxels_of(sundog, *arguments, materials="1.5,1.2", **options):
    """The lattice, as an array indexed [x, y, z]."""
    sundog(*arguments, LIGHT, f"-voxel_size 0.1 -material {materials} -dry_run -save_shape saved.geom", **options)
    rows = np.loadtxt(sundog.folder / "saved.geom", int, comments=("#", "Nmat"))
    array = np.zeros(rows[:, :3].max(axis=0) + 1, int)
    array[tuple(rows[:, :3].T)] = rows[:, 3] if rows.shape[1] == 4 else 1
    return array


def test_npy_of_any_type_and_order(sundog, labels):
    tight = labels[1:4, 1:5, 2:7]
    for array in labels.astype("u1"), np.asfortranarray(labels.astype(">i4")), 100 * labels.astype("f4"):
        np.save(sundog.folder / "a.npy", array)
        assert np.array_equal(voxels_of(sundog, "-shape_file a.npy"), tight)
    np.save(sundog.folder / "a.npy", labels.transpose(2, 0, 1) > 0)
    assert np.array_equal(voxels_of(sundog, "-shape_file a.npy -shape_axes ZXY", materials="1.5"), tight > 0)


@pytest.mark.parametrize("array, words", [
    (np.ones((4, 3)), "has 2 axes"), (np.zeros((2, 2, 2)), "all 0"), (np.full((2, 2, 2), 1.5), "holds 1.5"),
    (np.ones((2, 2, 2), complex), "type '<c16'")])
def test_bad_arrays(sundog, array, words):
    np.save(sundog.folder / "a.npy", array)
    assert words in sundog.refusal("-shape_file a.npy -voxel_size 0.1 -material 1.5", LIGHT)


def test_hdf5_datasets(sundog, labels):
    tight, run = labels[1:4, 1:5, 2:7], f"-shape_file a.h5 -voxel_size 0.1 -material 1.5 {LIGHT}"
    with h5py.File(sundog.folder / "a.h5", "w", userblock_size=512) as file:
        file["x"] = np.arange(5)
        file.create_dataset("grain/labels", data=labels, compression="gzip")
    assert np.array_equal(voxels_of(sundog, "-shape_file a.h5", ranks=2), tight)
    with h5py.File(sundog.folder / "a.h5", "a") as file:
        file["mask"] = labels > 0
        file["grain/labels"].attrs["element_size_um"] = [2, 1, 1]
    assert "-shape_dataset, one of /grain/labels, /mask" in sundog.refusal(run)
    assert "no dataset '/x'" in sundog.refusal(run, "-shape_dataset x")
    assert "must be cubes" in sundog.refusal(run, "-shape_dataset /grain/labels")
    assert np.array_equal(voxels_of(sundog, "-shape_file a.h5 -shape_dataset mask", materials="1.5"), tight > 0)


def test_domains_of_a_run_read_back(sundog, labels):
    np.save(sundog.folder / "a.npy", labels)
    sundog("-shape_file a.npy -voxel_size 0.1 -material 1.5,1.2 -fields -output run", LIGHT)
    with h5py.File(sundog.folder / "run/fields.h5") as file:
        (result,) = file["results"]
    read = voxels_of(sundog, f"-shape_file run/fields.h5 -shape_dataset results/{result}/domain")
    assert np.array_equal(read, labels[1:4, 1:5, 2:7])


def test_unequal_spacings_make_the_cube(sundog, root):
    run = sundog("-shape_file", root / SAMPLES / "adda_rect_spacings.geom", "-eq_radius 1 -material 1.5", LIGHT)
    assert run.result["grid"] == [8, 8, 8]
    assert run.result["Qext"] == pytest.approx(0.2156, rel=2e-3)  # that of a finer cube


def test_spheres_bring_their_indices(sundog):
    (sundog.folder / "own.txt").write_text("1 -2 0 0 1.5 0\n1 0 0 0 2 0.1\n")
    (sundog.folder / "plain.txt").write_text("-2 0 0 1 1\n0 0 0 1 2\n")
    cluster = f"{LIGHT} -grid 12 -medium 1.1 -shape cluster -shape_spheres"
    own, plain = sundog(cluster, "own.txt", ranks=2), sundog(cluster, "plain.txt -material 1.5,2+0.1i")
    assert own.result["Cabs"] == pytest.approx(plain.result["Cabs"], rel=1e-4)
    assert sundog(cluster, "own.txt -material 1.5").result["Cabs"] == pytest.approx(0, abs=1e-9)
    assert "no material" in sundog.refusal(cluster, "plain.txt")


def test_centres_take_one_radius(sundog, root):
    run = sundog("-shape cluster -shape_spheres", root / SAMPLES / "centres_only.pos",
                 "-shape_radius 200nm -shape_unit 200nm -grid 12 -material 1.5", LIGHT)
    assert run.result["eq_radius"] == pytest.approx(0.2 * 3 ** (1 / 3))


def test_vacuum_in_ifdda_scatters_only_in_another_host(sundog, root):
    particle = ("-shape_file", root / "tests/fuzz/seeds/voxels/ifdda.dat", LIGHT)
    assert sundog(*particle).result["dipoles"] == 2
    assert sundog(*particle, "-medium 1.33").result["dipoles"] == 3


def test_parts_of_a_mesh_take_one_material_or_one_each(sundog, root):
    mesh = ("-shape_file", root / "tests/fuzz/seeds/mesh/stack-4.1.msh", "-grid 4", LIGHT)
    assert sundog(*mesh, "-material 1.5").result["eq_radius"] ** 3 == pytest.approx(3 * 3 / (4 * np.pi))
    assert sundog(*mesh, "-material 1.5,1", ranks=2).result["eq_radius"] ** 3 == pytest.approx(2 * 3 / (4 * np.pi))
    assert "has 2 materials" in sundog.refusal(*mesh, "-material 1.5,1.4,1.3")

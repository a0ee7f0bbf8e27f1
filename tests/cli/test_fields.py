"""Near fields, and the files that hold them."""
import json
from xml.etree import ElementTree

import h5py
import mie
import numpy as np
import pytest
from stored_fields import read_fields

MATERIALS = "-material 1.31+0.001i,1.7+0.2i"
SPHERE = "-shape sphere -shape_radius 2 -wavenumber 1 -material 1.4+0.05i"


def contents(path):
    """Every array and attribute of a file, by name."""
    with h5py.File(path, "r") as file:
        items = {"": file}
        file.visititems(items.__setitem__)
        found = {f"{name}@{key}": value for name, item in items.items() for key, value in item.attrs.items()}
        return found | {name: item[()] for name, item in items.items() if isinstance(item, h5py.Dataset)}


def test_sphere_approaches_mie(sundog):
    errors = []
    for grid in (12, 36):
        found = read_fields(sundog(SPHERE, f"-grid {grid} -polarization 1,0,0 -fields -fields_margin 1",
                                   "-boundary staircase"))
        sample = np.random.default_rng(1).choice(found.inside.size, 3000, replace=False)
        position, field = found.position.reshape(-1, 3)[sample], found.E.reshape(-1, 3)[sample]
        error = np.linalg.norm(field - mie.field(1.4 + 0.05j, 2, position), axis=1)
        inside = found.inside.ravel()[sample]
        errors.append(np.array([error[inside].mean(), error[~inside].mean()]))
    assert (errors[1] < 0.5 * errors[0]).all() and (errors[1] < [0.03, 0.01]).all(), errors


def test_box_and_points_equal_the_sum_over_the_stored_moments(sundog, twist, tmp_path):
    outside = np.array([[0.5, 0.1, -0.2], [-3, 2, 1], [0, 0, 0.41]])
    np.savetxt(tmp_path / "points.csv", 1000 * outside, delimiter=",", header="x (nm),y (nm),z (nm)", comments="")
    run = sundog(twist, MATERIALS, "-medium 1.1 -fields -fields_margin 100nm -fields_points points.csv")
    found = read_fields(run, "Y")
    assert found.inside.shape == (15, 14, 15)
    np.testing.assert_allclose(found.points, outside)
    k = 2 * np.pi * 1.1
    places = np.concatenate([found.position[~found.inside][::7], outside])
    offset = places[:, None] - found.position[found.inside]
    r = np.linalg.norm(offset, axis=2, keepdims=True)
    along = offset * np.sum(offset * found.moments, axis=2, keepdims=True) / r**2
    terms = k * k * (found.moments - along) + (1 - 1j * k * r) / r**2 * (3 * along - found.moments)
    expected = np.sum(np.exp(1j * k * r) / r * terms, axis=1) + np.exp(1j * k * places[:, 2:]) * [0, 1, 0]
    np.testing.assert_allclose(np.concatenate([found.E[~found.inside][::7], found.points_E]), expected, atol=1e-10)


def test_internal_field_agrees_with_adda(sundog, twist, root, tmp_path):
    rows = np.array(json.loads((root / "tests/data/twist-beams.json").read_text())["gaussian"]["internal"])
    np.savetxt(tmp_path / "points.txt", rows[:, :3] + 0.01)  # anywhere in a voxel gives its field
    run = sundog(twist, MATERIALS, "-beam gaussian -beam_waist 0.6 -beam_center 0.1,-0.15,0.2 -polarization 0,1,0",
                 "-ksp_rtol 1e-10 -fields_points points.txt")
    np.testing.assert_allclose(read_fields(run).points_E, rows[:, 3::2] + 1j * rows[:, 4::2], atol=1e-7)


def test_three_ranks_write_the_same_file_and_xdmf_describes_it(sundog, tmp_path):
    (tmp_path / "points.txt").write_text("0 0 0\n3 1 2\n")
    options = ("-shape box -shape_sides 1.4,0.8,0.6 -grid 7 -wavelength 3,4 -material 1.5+0.1i -medium 1.2 "
               "-direction 1,2,3 -ksp_rtol 1e-10 -fields -fields_points points.txt")
    runs = [sundog(options, ranks=ranks) for ranks in (1, 3)]
    one, three = (contents(run.folder / "fields.h5") for run in runs)
    assert one.keys() == three.keys() and b"-shape_sides" in one["options"]
    for name in one.keys() - {"options"}:
        if isinstance(one[name], bytes):
            assert one[name] == three[name]
        else:
            np.testing.assert_allclose(three[name], one[name], atol=1e-8, err_msg=name)
    assert (one["@format"], one["@length_unit"], one["results/1@wavelength"]) == (1, b"um", 4)
    np.testing.assert_allclose(one["results/1/materials"], [[1.5 + 0.1j] * 3])
    np.testing.assert_allclose(one["results/1/Y/intensity"],
                               np.sum(one["results/1/Y/E_real"]**2 + one["results/1/Y/E_imag"]**2, axis=-1))
    assert not list(runs[1].folder.glob("*.partial*"))

    description = ElementTree.parse(runs[1].folder / "fields.xdmf")
    heavy = description.findall(".//DataItem[@Format='HDF']")
    assert len(heavy) == 2 * (8 + 7)
    for item in heavy:
        assert three[item.text.removeprefix("fields.h5:/")].shape == tuple(map(int, item.get("Dimensions").split()))
    corner, spacing = (np.array(item.text.split(), float) for item in description.find(".//Geometry"))
    np.testing.assert_allclose(corner + spacing / 2, [three[f"results/0/{axis}"][0] for axis in "zyx"])


def test_a_quarter_turn_gives_the_field_that_a_solve_gives(sundog):
    turned, solved = (read_fields(sundog(SPHERE, "-grid 8 -ksp_rtol 1e-10 -fields -symmetry", mode), "Y")
                      for mode in ("auto", "none"))
    np.testing.assert_allclose(turned.E, solved.E, atol=1e-8)


def test_a_failed_write_spoils_no_earlier_file(sundog):
    first = sundog(SPHERE, "-grid 4 -fields")
    before = (first.folder / "fields.h5").read_bytes()
    (first.folder / "fields.h5.partial").symlink_to("/dev/full")
    run = sundog(SPHERE, "-grid 6 -fields -output", first.folder, ranks=2, status=1)
    (line,) = [line for line in run.stderr.splitlines() if "warning" not in line.lower()]
    assert "cannot write" in line and "fields.h5" in line
    assert (first.folder / "fields.h5").read_bytes() == before
    assert "Qext" in run.stdout and not list(first.folder.glob("*.partial"))


@pytest.mark.parametrize("options, points, words", [
    ("-fields -fields_margin -1", "", "must not be negative"),
    ("-fields -fields_margin 1e300", "", "memory"),
    ("-fields_points points.txt", "0 0 0\n1 2\n", "line 2"),
    ("-fields_points points.txt", "z y x\n1 2 3\n", "not in the order x y z"),
])
def test_refusals(sundog, tmp_path, options, points, words):
    (tmp_path / "points.txt").write_text(points)
    assert words in sundog.refusal(SPHERE, options, "-output out")

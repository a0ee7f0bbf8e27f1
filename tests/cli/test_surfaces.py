"""With fitted boundaries, a body gives the same cross sections however its surface is given."""
import itertools

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

GLASS = "-wavelength 3 -material 1.5+0.02i"
GOLD = "-wavelength 10 -material 0.32+1.85i"


def ball(count):
    """Points spread evenly over the unit sphere."""
    n = np.arange(count) + 0.5
    z, angle = 1 - 2 * n / count, n * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])


def write_hulls(path, *parts):
    """An OBJ file with the convex hull of each set of points, which surround the origin, as one part."""
    lines = []
    for number, points in enumerate(parts):
        lines.append(f"o part{number}")
        for corners in points[ConvexHull(points).simplices]:
            lines += ["v {:.9f} {:.9f} {:.9f}".format(*corner) for corner in corners]
            lines.append("f -3 -2 -1" if np.linalg.det(corners) > 0 else "f -1 -2 -3")
    path.write_text("\n".join(lines) + "\n")
    return f"-shape_file {path.name}"


def assert_alike(run, other, tolerance):
    for name in "Cext", "Cabs", "Csca":
        assert run.result[name] == pytest.approx(other.result[name], rel=tolerance)


@pytest.mark.parametrize("light", [GLASS, GOLD], ids=["glass", "gold"])
def test_sphere_as_a_mesh(sundog, tmp_path, light):
    options = f"{light} -eq_radius 1 -grid 16"
    mesh = write_hulls(tmp_path / "sphere.obj", ball(2000))
    assert_alike(sundog(mesh, options), sundog("-shape sphere", options), 2e-3)


def test_coated_sphere_as_a_mesh_of_two_parts(sundog, tmp_path):
    options = f"{GLASS},2+0.5i -eq_radius 1 -grid 16"
    mesh = write_hulls(tmp_path / "coated.obj", ball(1500), 0.6 * ball(1500))
    assert_alike(sundog(mesh, options), sundog("-shape layered_sphere -shape_radius 1 -shape_fractions 0.6", options),
                 3e-3)


def test_box_turned_off_the_axes(sundog, tmp_path):
    turn = Rotation.from_rotvec([0.3, 0.5, 0.7])
    mesh = write_hulls(tmp_path / "box.obj", turn.apply(list(itertools.product([-0.5, 0.5], [-0.75, 0.75], [-1, 1]))))
    direction = "-direction {},{},{}".format(*turn.apply([0, 0, 1]))
    assert_alike(sundog(mesh, direction, GLASS), sundog("-shape box -shape_sides 1,1.5,2", GLASS), 5e-3)


def test_spheres_as_they_begin_to_overlap(sundog, tmp_path):
    """Apart they are taken in closed form, and overlapping by their faces."""
    runs = []
    for distance in 2.0001, 1.9999:
        (tmp_path / "pair.txt").write_text(f"0 0 0 1\n{0.6 * distance} {0.8 * distance} 0 1\n")
        runs.append(sundog("-shape cluster -shape_spheres pair.txt -wavelength 10 -material 1.9+0.8i -voxel_size 0.2"))
    assert_alike(*runs, 3e-3)


@pytest.mark.parametrize("voxels", [1, 2])
def test_plate_whose_thickness_passes_through_a_voxel(sundog, voxels):
    plate = "-shape hexprism -shape_radius 12 -voxel_size 1 -wavelength 16 -material 1.31+0.01i -direction 1,0,1"
    below, at, above = (sundog(plate, "-shape_length", voxels + step).result["Cext"] for step in (-0.02, 0, 0.02))
    assert at == pytest.approx(np.sqrt(below * above), rel=2e-3)

"""Anisotropic materials with turned axes: -material_axes, and the angles of DDSCAT's files."""
import itertools
import re

import numpy as np
import pytest

from stored_fields import read_fields

BIAXIAL, UNIAXIAL = (1.3, 1.6 + 0.1j, 1.9 + 0.02j), (1.4, 1.4, 1.8 + 0.05j)
EXACT = "-wavenumber 1 -ksp_rtol 1e-11 -ntheta 4"
SPHERE = "-shape sphere -shape_radius 1"
VOXEL = 0.3
STOPPED = 4
DIRECTION, POLARIZATION = np.array([2, 3, 6]) / 7, np.array([3, -6, 2]) / 7


def listed(values, between=","):
    return between.join(f"{complex(value).real:.17g}{complex(value).imag:+.17g}i" if complex(value).imag
                        else f"{complex(value).real:.17g}" for value in values)


def euler(*degrees):
    """Rz Ry Rz, whose columns are the turned axes."""
    (ca, cb, cg), (sa, sb, sg) = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (np.array([[ca, -sa, 0], [sa, ca, 0], [0, 0, 1]]) @ np.array([[cb, 0, sb], [0, 1, 0], [-sb, 0, cb]])
            @ np.array([[cg, -sg, 0], [sg, cg, 0], [0, 0, 1]]))


def ddscat(theta, phi, beta):
    """The matrix whose rows DDSCAT's guide calls the axes, and whose columns the program takes."""
    (ct, cp, cb), (st, sp, sb) = np.cos([theta, phi, beta]), np.sin([theta, phi, beta])
    first, second = [ct, st * cp, st * sp], [-st * cb, ct * cb * cp - sb * sp, ct * cb * sp + sb * cp]
    return np.array([first, second, np.cross(first, second)])


def permittivity(indices, axes):
    return axes @ np.diag(np.square(indices)) @ axes.T


def sections(result):
    return np.array([result[name] for name in ("Cext", "Cabs", "Csca")])


def assert_same(first, second, tolerance=1e-8):
    np.testing.assert_allclose(sections(first.result), sections(second.result), rtol=tolerance)
    ours, theirs = (np.array(run.table("mueller").tolist())[:, -16:] for run in (first, second))
    np.testing.assert_allclose(ours, theirs, atol=tolerance * np.abs(theirs).max())


def dense_moments(sites, tensors, direction, polarization, kd=VOXEL):
    """Point dipoles with the lattice dispersion relation, in units of the voxel; and the incident field."""
    points = sites - (sites.min(axis=0) + sites.max(axis=0)) / 2
    unit, s = np.eye(3), np.sum(np.square(direction * polarization))
    matrix = np.zeros((len(points), 3, len(points), 3), complex)
    for i, j in itertools.product(range(len(points)), repeat=2):
        if i == j:
            correction = (1.8915316 * unit + (1.7700004 * s - 0.1648469) * tensors[i]) * kd**2 + 2j / 3 * kd**3 * unit
            matrix[i, :, j] = 4 * np.pi * (unit / 3 + np.linalg.inv(tensors[i] - unit)) - correction
            continue
        r = np.linalg.norm(points[i] - points[j])
        along = np.outer(points[i] - points[j], points[i] - points[j]) / r**2
        matrix[i, :, j] = -np.exp(1j * kd * r) / r * (kd**2 * (unit - along)
                                                      + (1j * kd * r - 1) / r**2 * (unit - 3 * along))
    incident = np.exp(1j * kd * points @ direction)[:, None] * polarization
    return np.linalg.solve(matrix.reshape(incident.size, -1), incident.ravel()).reshape(-1, 3), incident


def dense_extinction(sites, tensors, direction=DIRECTION, polarization=POLARIZATION, kd=VOXEL):
    moments, incident = dense_moments(sites, tensors, direction, polarization, kd)
    return 4 * np.pi * kd**3 * np.vdot(incident, moments).imag


def box(*size):
    """In storage order."""
    return np.array([site[::-1] for site in np.ndindex(size[::-1])])


def write_shape(path, sites, materials, angles):
    rows = [" ".join(map(str, [n + 1, *site, *triple, *map(float, turn)]))
            for n, (site, triple, turn) in enumerate(zip(sites, materials, angles))]
    path.write_text("\n".join(["title", f"{len(rows)} = NAT", "1 0 0", "0 1 0", "1 1 1", "JA IX IY IZ", *rows, ""]))
    return f"-shape_file {path}"


def write_box(path, *size):
    path.write_text("".join(f"{i} {j} {k}\n" for i, j, k in box(*size)))
    return f"-shape_file {path} -voxel_size {VOXEL}"


def one_wave(direction=DIRECTION, polarization=POLARIZATION):
    return f"-direction {listed(direction)} -polarization {listed(polarization)}"


def crystal(indices, *angles):
    return f"-material {listed(indices, ':')}" + (f" -material_axes {listed(angles)}" if angles else "")


@pytest.mark.parametrize("boundary, tolerance", [("fitted", 1e-4), ("staircase", 3e-2)])
def test_turned_sphere_equals_the_unturned_one_lit_from_the_matching_side(sundog, boundary, tolerance):
    angles, common = (25, 50, 10), f"{SPHERE} -grid 12 -wavenumber 1 -ntheta 2 -boundary {boundary}"
    back = euler(*angles).T
    turned = sundog(common, crystal(UNIAXIAL, *angles), one_wave([0, 0, 1], [1, 0, 0])).result
    matching = sundog(common, crystal(UNIAXIAL), one_wave(back[:, 2], back[:, 0])).result
    unturned = sundog(common, crystal(UNIAXIAL), one_wave([0, 0, 1], [1, 0, 0])).result
    np.testing.assert_allclose(sections(turned), sections(matching), rtol=tolerance)
    assert turned["Csca"] > 1.5 * unturned["Csca"]


def test_small_sphere_has_the_rayleigh_cross_sections(sundog):
    angles, radius = (25, 50, 10), 0.01
    tensor = permittivity(BIAXIAL, euler(*angles))
    moment = radius**3 * (tensor - np.eye(3)) @ np.linalg.solve(tensor + 2 * np.eye(3), POLARIZATION)
    sphere = f"-shape sphere -shape_radius {radius} -grid 8"
    result = sundog(sphere, EXACT, crystal(BIAXIAL, *angles), one_wave()).result
    assert result["Cabs"] == pytest.approx(4 * np.pi * (POLARIZATION @ moment).imag, rel=5e-4)
    assert result["Csca"] == pytest.approx(8 * np.pi / 3 * np.vdot(moment, moment).real, rel=5e-4)


@pytest.mark.parametrize("model", ["-boundary fitted", "-polarizability ldr", "-polarizability fcd -interaction fcd"])
def test_lossless_crystal_scatters_all_that_it_takes(sundog, model):
    run = sundog(SPHERE, "-grid 6", EXACT, model, crystal((1.3, 1.6, 1.9), 25, 50, 10))
    assert run.result["Cabs"] == 0 and run.result["Cext"] == pytest.approx(run.result["Csca"], rel=1e-7)
    assert "negative" not in run.output


@pytest.mark.parametrize("model", ["-boundary fitted", "-polarizability ldr"])
def test_quarter_turns_permute_the_indices(sundog, model):
    common = f"{SPHERE} {model} -grid 6 {EXACT} -direction 2,3,6"
    permuted = sundog(common, crystal([BIAXIAL[1], BIAXIAL[2], BIAXIAL[0]]))
    assert_same(sundog(common, crystal(BIAXIAL, 90, 90, 0)), permuted, 1e-13)
    assert_same(sundog(common, crystal(BIAXIAL, 90 + 1e-8, 90 - 1e-8, 1e-8)), permuted)  # with full tensors


@pytest.mark.parametrize("ranks, angles", [(1, (40, 0, 0)), (1, (0, 40, 0)), (3, (25, 50, 10))])
def test_both_polarizations_equal_a_dense_solve(sundog, tmp_path, ranks, angles):
    sites = box(3, 4, 5)
    tensors = [permittivity(BIAXIAL, euler(*angles))] * len(sites)
    result = sundog(write_box(tmp_path / "box.geom", 3, 4, 5), EXACT, crystal(BIAXIAL, *angles), "-direction 2,3,6",
                    ranks=ranks).result
    y = np.cross([0, 0, 1], DIRECTION) / np.hypot(*DIRECTION[:2])
    for found, polarization in zip(result["polarizations"], (np.cross(y, DIRECTION), y)):
        assert found["Cext"] == pytest.approx(dense_extinction(sites, tensors, polarization=polarization), rel=1e-8)
        assert found["Cext"] == pytest.approx(found["Cabs"] + found["Csca"], rel=1e-7)


def mirrors_of(run):
    return "".join(re.findall(r"mirror sectors \((\w+)\)", run.result["method"]))


@pytest.mark.parametrize("indices, angles, mirrors", [
    (BIAXIAL, (25, 50, 10), ""), (BIAXIAL, (40, 0, 0), "z"),
    (UNIAXIAL, (0, 40, 17), "y"), (UNIAXIAL, (40, 0, 0), "xyz")])
def test_mirrors_are_those_of_the_tensor(sundog, indices, angles, mirrors):
    common = f"{SPHERE} -grid 5 {EXACT} {crystal(indices, *angles)}"
    run = sundog(common)
    assert_same(run, sundog(common, "-symmetry none"))
    assert mirrors_of(run) == mirrors and ("quarter turn" in run.stdout) == (mirrors == "xyz")


@pytest.mark.parametrize("average", ["random", "horizontal -direction 1,0,1"])
def test_averages_fold_only_by_the_tensor_s_symmetry(sundog, tmp_path, average):
    common = f"{write_box(tmp_path / 'box.geom', 2, 2, 3)} {EXACT} -average {average} -average_order 7"
    runs = [sundog(common, crystal(UNIAXIAL, 0, 40, 0), "-symmetry", choice) for choice in ("auto", "none")]
    assert_same(*runs, 1e-6)
    assert runs[0].result["average"]["directions"] < runs[1].result["average"]["directions"]


def test_layers_turn_together(sundog):
    """A fitted coated sphere, whose mixed voxels hold both tensors."""
    angles, back = (25, 50, 10), euler(25, 50, 10).T
    common = (f"-shape layered_sphere -shape_radius 1 -shape_fractions 0.6 -grid 10 -wavenumber 1 -ntheta 2 "
              f"-material {listed(UNIAXIAL, ':')},{listed(BIAXIAL, ':')}")
    turned = sundog(common, f"-material_axes {listed(angles)}", one_wave()).result
    matching = sundog(common, one_wave(back @ DIRECTION, back @ POLARIZATION)).result
    np.testing.assert_allclose(sections(turned), sections(matching), rtol=1e-2)


def test_each_material_has_its_own_triple(sundog, tmp_path):
    sites = box(3, 2, 2)
    (tmp_path / "three.geom").write_text("Nmat=3\n" + "".join(f"{i} {j} {k} {i + 1}\n" for i, j, k in sites))
    tensors = [permittivity(BIAXIAL, euler(10, 20, 30)), 2.25 * np.eye(3), permittivity(UNIAXIAL, euler(40, 40, 40))]
    for triples in ("10,20,30,40,40,40", "10,20,30,1,2,3,40,40,40"):
        run = sundog(f"-shape_file three.geom -voxel_size {VOXEL} -material_axes {triples}", EXACT, one_wave(),
                     f"-material {listed(BIAXIAL, ':')},1.5,{listed(UNIAXIAL, ':')}")
        assert run.result["Cext"] == pytest.approx(dense_extinction(sites, [tensors[i] for i in sites[:, 0]]), rel=1e-8)
        assert run.summary["material_axes"] == [[10, 20, 30], [0, 0, 0], [40, 40, 40]]
        assert "Euler angles 10, 20 and 30 degrees" in run.stdout


def grains(path):
    """A box of voxels with random axes, two of them isotropic, in a void shell. The rows are shuffled."""
    random, sites = np.random.default_rng(1), box(5, 4, 4)
    angles = random.uniform(0, 3, (len(sites), 3))
    inside = np.all((sites > 0) & (sites < sites.max(axis=0)), axis=1)
    materials = np.where(inside[:, None], [1, 2, 3], 4)
    materials[np.flatnonzero(inside)[[1, 7]]] = 2
    indices, order = np.array([0, *BIAXIAL, 1])[materials], random.permutation(len(sites))
    tensors = np.array([permittivity(m, ddscat(*turn)) for m, turn in zip(indices, angles)])
    options = write_shape(path, sites[order], materials[order], angles[order])
    return f"{options} -voxel_size {VOXEL} -material {listed(BIAXIAL)},1", sites[inside], tensors[inside]


@pytest.mark.parametrize("ranks", [1, 2])
def test_voxels_have_the_angles_of_their_rows(sundog, tmp_path, ranks):
    options, sites, tensors = grains(tmp_path / "shape.dat")
    run = sundog(options, EXACT, one_wave(), ranks=ranks)
    assert run.result["Cext"] == pytest.approx(dense_extinction(sites, tensors), rel=1e-8)


def test_subdivided_voxels_keep_their_angles(sundog, tmp_path):
    options, sites, tensors = grains(tmp_path / "shape.dat")
    ladder = sundog(options, EXACT, one_wave(), "-extrapolate").result["extrapolated"]["ladder"]
    halves = (2 * sites[:, None] + box(2, 2, 2)).reshape(-1, 3)
    expected = dense_extinction(halves, np.repeat(tensors, 8, axis=0), kd=VOXEL / 2)
    assert ladder[1]["Cext"] == pytest.approx(expected, rel=1e-8)


def test_long_cells_are_split_with_their_angles(sundog, tmp_path):
    path, sites = tmp_path / "shape.dat", box(2, 2, 2)
    angles = np.random.default_rng(2).uniform(0, 3, (len(sites), 3))
    options = write_shape(path, sites, [(1, 2, 3)] * len(sites), angles)
    path.write_text(path.read_text().replace("\n1 1 1\n", "\n1 2 1\n"))
    run = sundog(options, f"-voxel_size {VOXEL} -material {listed(BIAXIAL)}", EXACT, one_wave())
    cubes = (sites[:, None] * [1, 2, 1] + box(1, 2, 1)).reshape(-1, 3)
    tensors = np.repeat([permittivity(BIAXIAL, ddscat(*turn)) for turn in angles], 2, axis=0)
    assert run.result["Cext"] == pytest.approx(dense_extinction(cubes, tensors), rel=1e-8)


def test_mirrored_angles_keep_their_mirror(sundog, tmp_path):
    """A herringbone: the turn about z changes its sign with x, and grows with y."""
    sites = box(3, 4, 2)
    angles = [(0.3 * (i - 1) * (j + 1), 0, 0) for i, j, k in sites]
    options = write_shape(tmp_path / "shape.dat", sites, [(1, 2, 3)] * len(sites), angles)
    run = sundog(options, f"-voxel_size {VOXEL} -material {listed(BIAXIAL)}", EXACT, one_wave())
    tensors = [permittivity(BIAXIAL, ddscat(*turn)) for turn in angles]
    assert run.result["Cext"] == pytest.approx(dense_extinction(sites, tensors), rel=1e-8)
    assert mirrors_of(run) == "xz"


@pytest.mark.parametrize("boundary", ["fitted", "staircase"])
def test_spheres_have_the_angles_of_their_rows(sundog, tmp_path, boundary):
    turns = [(0.4, 0.9, 2.0), (1.3, 0.2, 0.7)]
    rows = "".join(f"{x} 0 0 0.5 1 2 3 {listed(turn, ' ')}\n" for x, turn in zip((0, 1.1), turns))
    (tmp_path / "pair.targ").write_text(f"2\ntitle\n1 0 0\n0 1 0\nx y z a\n{rows}")
    (tmp_path / "pair.txt").write_text("0 0 0 0.5 1\n1.1 0 0 0.5 2\n")
    triples = [np.degrees([np.arctan2(r[1, 2], r[0, 2]), np.arccos(r[2, 2]), np.arctan2(r[2, 1], -r[2, 0])])
               for r in (ddscat(*turn) for turn in turns)]
    common, material = f"-shape cluster -grid 10 {EXACT} -boundary {boundary}", listed(BIAXIAL, ":")
    assert_same(sundog(common, f"-shape_spheres pair.targ -material {listed(BIAXIAL)}"),
                sundog(common, f"-shape_spheres pair.txt -material {material},{material}",
                       f"-material_axes {listed(np.ravel(triples))}"))


def test_field_and_moments_of_turned_voxels(sundog, tmp_path):
    options, sites, tensors = grains(tmp_path / "shape.dat")
    (tmp_path / "points").write_text(f"0 {VOXEL / 2} {VOXEL / 2}\n")
    fields = read_fields(sundog(options, EXACT, one_wave(), "-fields -fields_points points", ranks=2))
    moments, _ = dense_moments(sites, tensors, DIRECTION, POLARIZATION)
    inside = 4 * np.pi * np.linalg.solve(tensors - np.eye(3), moments[..., None])[..., 0]
    np.testing.assert_allclose(fields.moments, VOXEL**3 * moments, atol=1e-10)
    np.testing.assert_allclose(fields.E[fields.inside], inside, atol=1e-8)
    np.testing.assert_allclose(fields.points_E, inside[np.all(sites == 2, axis=1)], atol=1e-8)


@pytest.mark.parametrize("angles", [(25, 50, 10), (0, 40, 0)])
def test_small_sphere_has_the_static_field_and_torque(sundog, tmp_path, angles):
    radius, tensor = 1e-3, permittivity(BIAXIAL, euler(*angles))
    (tmp_path / "points").write_text("0 0 0\n-4e-4 3e-4 -5e-4\n")
    run = sundog(f"-shape sphere -shape_radius {radius} -grid 8", EXACT, crystal(BIAXIAL, *angles), one_wave(),
                 "-force -fields -fields_points points")
    inside, fields = 3 * np.linalg.solve(tensor + 2 * np.eye(3), POLARIZATION), read_fields(run)
    core = np.linalg.norm(fields.position, axis=-1) < 0.8 * radius
    assert np.abs(np.vstack([fields.E[core], fields.points_E]) - inside).max() < 3e-3
    moment = radius**3 / 3 * (tensor - np.eye(3)) @ inside
    np.testing.assert_allclose(run.result["Ctorque"], 4 * np.pi * np.cross(moment.real, POLARIZATION), rtol=1e-3)


def test_mesh_equals_the_built_in_shape(sundog, tmp_path):
    corners = "".join(f"v {2 * i} {1.5 * j} {k}\n" for i, j, k in box(2, 2, 2))
    (tmp_path / "box.obj").write_text(corners + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n")
    common = f"-grid 6 {EXACT} {crystal(BIAXIAL, 0, 40, 0)}"
    assert_same(sundog(common, "-shape_file box.obj"), sundog(common, "-shape box -shape_sides 2,1.5,1 -symmetry none"),
                1e-5)


def test_sweep_equals_its_points(sundog):
    """It is long enough for one basis to serve it, and its light has no mirror either."""
    common = f"{SPHERE} -grid 5 -ksp_rtol 1e-9 -ntheta 2 {crystal(BIAXIAL, 0, 40, 0)} {one_wave()}"
    sweep = sundog(common, "-wavenumber 0.8:1.2:17").results
    np.testing.assert_allclose(sections(sweep[4]), sections(sundog(common, "-wavenumber 0.9").result), rtol=1e-7)


def test_public_cluster_balances_energy(sundog, public_files):
    run = sundog("-shape_file", public_files / "dd7_turned_target.out", "-eq_radius 1 -wavenumber 1 -ntheta 2",
                 "-material 1.5,1.7+0.1i,1.3 -polarization 1,0,0")
    assert run.result["dipoles"] == 7947 and "angles in the particle's file" in run.stdout
    assert run.result["Cext"] == pytest.approx(run.result["Cabs"] + run.result["Csca"], rel=1e-4)


def test_checkpoints_know_the_axes(sundog, tmp_path):
    common = f"{write_box(tmp_path / 'box.geom', 2, 2, 2)} -wavenumber 1,2 -output kept"
    sundog(common, crystal(UNIAXIAL, 0, 40, 0), "-time_limit 1e-6", status=STOPPED)
    assert "axes" in sundog.refusal(common, crystal(UNIAXIAL, 0, 41, 0))
    assert "material" in sundog.refusal(common, crystal(UNIAXIAL))
    assert "Resuming" in sundog(common, crystal(UNIAXIAL, 0, 40, 0)).stdout


@pytest.mark.parametrize("options, words", [
    ("-material 1.5 -material_axes 0,40,0", "no material is anisotropic"),
    ("-material 1.5:1.5:1.6 -material_axes 0,40", "in threes"),
    ("-material 1.5:1.5:1.6 -material_axes 0:40:3", "in threes"),
    ("-material 1.5:1.5:1.6 -material_axes 0,40,0,0,50,0", "has 2 triples"),
    ("-material 1.5:1.5:1.6 -material_axes 0,40,0 -polarizability cldr", "cldr"),
    ("-material 1.5:1.5:1 -material_axes 0,40,0", "host's index along a turned axis")])
def test_refusals(sundog, options, words):
    assert words in sundog.refusal(SPHERE, "-grid 4 -wavenumber 1", options)


@pytest.mark.parametrize("option", ["-material_axes 0,40,0", "-save_shape saved.geom"])
def test_a_file_s_angles_are_never_lost(sundog, tmp_path, option):
    line = sundog.refusal(grains(tmp_path / "shape.dat")[0], "-wavenumber 1", option)
    assert option.split()[0] in line and "angles in the particle's file" in line

"""-extrapolate. runs/extrapolation judges its error bars on many more spheres."""
import math

import mie
import pytest

QUICK = "-wavenumber 1 -ntheta 2 -extrapolate -boundary staircase"


def assert_covers(extrapolated, key, exact, widest):
    assert abs(extrapolated[key] - exact) <= extrapolated[f"{key}_error"] <= widest * abs(exact), key


def test_a_sphere_comes_out_at_mie_within_its_bars(sundog):
    m, x = 1.6 + 0.05j, 1.5
    result = sundog(QUICK, f"-shape sphere -shape_radius {x} -material 1.6+0.05i -grid 10").result
    found = result["extrapolated"]
    extinction, scattering, back, g = mie.efficiencies(m, x)
    for key, exact in [("Qext", extinction), ("Qsca", scattering), ("Qabs", extinction - scattering), ("g", g)]:
        assert_covers(found, key, exact, 0.03)
    assert_covers(found, "Cback", back * math.pi * x * x, 0.2)
    assert abs(found["Qext"] - extinction) < abs(result["Qext"] - extinction)
    assert [rung["grid"][0] for rung in found["ladder"]] == [10, 13, 15, 18, 20, 25, 30]
    assert result["Qext"] == found["ladder"][-1]["Qext"] and result["grid"] == [30, 30, 30]


@pytest.mark.parametrize("options, m, x, widest", [
    ("-shape_radius 1.5 -wavenumber 1 -material 1.6+0.05i -grid 10", 1.6 + 0.05j, 1.5, 0.002),
    ("-shape_radius 100nm -wavelength 775nm -material 3.7+0.008i", 3.7 + 0.008j, 2 * math.pi * 100 / 775, 0.01),
])
def test_a_fitted_sphere_comes_out_at_mie(sundog, options, m, x, widest):
    found = sundog("-shape sphere -ntheta 2 -extrapolate", options).result["extrapolated"]
    assert_covers(found, "Qext", mie.efficiencies(m, x)[0], widest)


@pytest.mark.parametrize("boundary", ["fitted", "staircase"])
@pytest.mark.parametrize("particle", [
    "-shape layered_sphere -shape_radius 1 -shape_fractions 0.3 -material 1,1.5",
    "-shape box -shape_sides 0.1,1,1 -material 1.5 -voxel_size 0.1",
])
def test_every_grid_is_finer_than_the_last(sundog, particle, boundary):
    ladder = sundog(QUICK, particle, "-boundary", boundary).result["extrapolated"]["ladder"]
    sizes = [rung["voxel_size"] for rung in ladder]
    assert all(finer < coarser for coarser, finer in zip(sizes, sizes[1:]))


def test_the_rounding_of_a_plates_thickness_is_taken_out(sundog):
    """The first plate fits none of its grids. The second, the same plate on its edge, has exact ones."""
    rough = sundog(QUICK, "-shape box -shape_sides 4,4,0.8 -material 1.4 -grid 12").result["extrapolated"]
    exact = sundog(QUICK, "-shape box -shape_sides 0.8,4,4 -material 1.4 -grid 3 -direction 1,0,0").result
    assert max(abs(rung["Qext"] / exact["Qext"] - 1) for rung in rough["ladder"]) > 0.03
    assert_covers(rough, "Qext", exact["extrapolated"]["Qext"], 0.03)


def test_a_voxel_list_is_subdivided(sundog, tmp_path):
    (tmp_path / "cube.geom").write_text("".join(f"{n % 4} {n // 4 % 4} {n // 16}\n" for n in range(64)))
    found = sundog(QUICK, "-shape_file cube.geom -voxel_size 0.5 -material 1.31").result["extrapolated"]
    assert [rung["dipoles"] for rung in found["ladder"]] == [64 * n**3 for n in (1, 2, 3, 4)]
    fine = sundog("-shape box -shape_sides 2,2,2 -wavenumber 1 -material 1.31 -grid 40").result
    assert_covers(found, "Qext", fine["Qext"], 0.01)


def test_a_spectrum_of_averages(sundog):
    """A sphere is its own average."""
    run = sundog(QUICK, "-shape sphere -shape_radius 1 -material 1.4 -grid 5 -average random -wavenumber 0.5,1",
                 ranks=2)
    for result, x in zip(run.results, (0.5, 1), strict=True):
        assert_covers(result["extrapolated"], "Qext", mie.efficiencies(1.4, x)[0], 0.1)
    assert run.table("cross_sections")["Qext_extrapolated"] == pytest.approx(
        [result["extrapolated"]["Qext"] for result in run.results])


def test_a_failed_rung_gives_no_estimate(sundog):
    run = sundog(QUICK, "-shape sphere -shape_radius 1 -material 2 -grid 4 -ksp_max_it 2", status=3)
    assert run.result["extrapolated"]["Qext"] is None and run.result["extrapolated"]["Qext_error"] is None

"""-accuracy refines the grid until the estimated errors are small enough."""
import math
import re

import mie
import pytest

BALL = "-shape sphere -shape_radius 1.5 -wavenumber 1 -material 1.7+0.1i -ntheta 2"
KEYS = "Cext", "Cabs", "Csca"


def exact(m, x):
    extinction, scattering, back, g = mie.efficiencies(m, x)
    area = math.pi * x * x
    return {"Cext": extinction * area, "Cabs": (extinction - scattering) * area, "Csca": scattering * area,
            "Cback": back * area, "g": g}


def grids(result):
    return [rung["grid"][0] for rung in result["ladder"]]


@pytest.mark.parametrize("asked, bound", [("1%", 0.01), ("0.001", 0.001)])
def test_the_errors_are_as_asked_and_cover_mie(sundog, asked, bound):
    run = sundog(BALL, "-accuracy", asked)
    result = run.result
    for key, truth in exact(1.7 + 0.1j, 1.5).items():
        assert abs(result[key] - truth) <= result[f"{key}_error"], key
        assert run.table("cross_sections")[f"{key}_error"] == result[f"{key}_error"]
    assert all(result[f"{key}_error"] <= bound * result[key] for key in KEYS)
    assert grids(result) == sorted(set(grids(result))) and result["grid"] == result["ladder"][-1]["grid"]


def test_each_point_of_a_sweep_gets_its_own_grid_on_any_groups(sundog):
    sweep = f"{BALL} -grid 8 -wavenumber 0.2,0.8,1.4 -accuracy 0.15%"
    alone, shared = sundog(sweep).results, sundog(sweep, "-groups 2", ranks=3).results
    assert len(grids(alone[0])) < len(grids(alone[2]))
    for one, other in zip(alone, shared, strict=True):
        assert grids(one) == grids(other) and one["Cext"] == pytest.approx(other["Cext"], rel=1e-4)


def test_an_average(sundog):
    result = sundog(BALL, "-grid 8 -accuracy 1% -average random", ranks=2).result
    assert abs(result["Cext"] - exact(1.7 + 0.1j, 1.5)["Cext"]) <= result["Cext_error"] <= 0.01 * result["Cext"]


def test_a_voxel_list_is_subdivided(sundog, tmp_path):
    (tmp_path / "cube.geom").write_text("".join(f"{n % 3} {n // 3 % 3} {n // 9}\n" for n in range(27)))
    result = sundog("-shape_file cube.geom -voxel_size 0.5 -wavenumber 1 -material 1.5 -accuracy 1%").result
    fine = sundog("-shape box -shape_sides 1.5,1.5,1.5 -wavenumber 1 -material 1.5 -grid 40").result
    assert all(grid % 3 == 0 for grid in grids(result)) and abs(result["Cext"] - fine["Cext"]) <= result["Cext_error"]


def test_out_of_reach_in_memory(sundog):
    """The limit leaves 100 MB beside what the libraries map."""
    study = f"{BALL} -accuracy 1e-6 -ksp_rtol 1e-8 -material 1.1+0.1i -symmetry none"
    roomy = sundog(study, "-dry_run", before="ulimit -d 900000").stdout
    left = float(re.search(r"^Memory .* of ([\d.]+) MB", roomy, re.MULTILINE)[1]) * 1e6
    run = sundog(study, before=f"ulimit -d {900000 - (left - 1e8) / 1024:.0f}", status=3)
    assert "does not fit in memory" in run.result["advice"] and not run.result["converged"]
    assert run.result["Cext"] == pytest.approx(exact(1.1 + 0.1j, 1.5)["Cext"], rel=1e-3)


def test_however_short_the_time_the_best_result_comes_in_the_end(sundog):
    study = f"{BALL} -grid 6 -accuracy 0.2% -ksp_rtol 1e-4 -polarization 1,0,0 -symmetry none"
    for _ in range(40):
        run = sundog(study, "-output out -time_limit 1e-6", status=None)
        if run.status != 4:
            break
    assert run.status == 3 and "-time_limit" in run.result["advice"] and len(grids(run.result)) == 3
    assert run.result["Cext_error"] > 2e-3 * run.result["Cext"]


def test_a_stopped_run_carries_on_to_the_same_grids(sundog):
    study = f"{BALL} -grid 8 -accuracy 0.3%"
    sundog(study, "-output out -time_limit 1e-6", status=4)
    resumed, whole = sundog(study, "-output out", ranks=2).result, sundog(study).result
    assert grids(resumed) == grids(whole) and resumed["Cext_error"] == pytest.approx(whole["Cext_error"], rel=0.05)


@pytest.mark.parametrize("options, cause", [
    ("-accuracy 5", "-accuracy"), ("-accuracy 0", "-accuracy"), ("-accuracy 1% -extrapolate", "-extrapolate"),
    ("-accuracy 0.1% -ksp_rtol 1e-2", "-ksp_rtol"),
])
def test_refusals(sundog, options, cause):
    assert cause in sundog.refusal(BALL, options)

"""Which runs get a fitted boundary, and which keep the staircase."""
import shutil

import numpy as np
import pytest

BALL = "-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5+0.1i -grid 8 -ntheta 2"


def test_a_shape_is_fitted_and_keeps_its_true_size(sundog):
    run = sundog(BALL)
    assert run.summary["boundary"] == "fitted" and "fitted boundary" in run.stdout
    assert (run.result["eq_radius"], run.result["voxel_size"]) == pytest.approx((1, 0.25), rel=1e-12)
    assert sundog(BALL, "-boundary FITTED").result["Cext"] == run.result["Cext"]


def test_options_of_the_staircase_keep_it(sundog):
    plain = sundog(BALL, "-boundary staircase").result["Cext"]
    for option in "-polarizability ldr", "-interaction point", "-volume_correction true", "-save_centers centres.txt":
        run = sundog(BALL, option)
        assert run.summary["boundary"] == "staircase" and run.result["Cext"] == plain


@pytest.mark.parametrize("option", ["-polarizability ldr", "-interaction point", "-volume_correction true"])
def test_they_are_refused_with_a_fitted_boundary(sundog, option):
    line = sundog.refusal(BALL, option, "-boundary fitted")
    assert option.split()[0] in line and "-boundary fitted" in line


def test_a_voxel_list_has_its_staircase(sundog, twist):
    assert sundog(twist, "-material 1.3,1.4").summary["boundary"] == "staircase"
    assert "voxel list" in sundog.refusal(twist, "-material 1.3,1.4 -boundary fitted")


def test_the_saved_shape_and_the_views_are_the_staircase(sundog, tmp_path):
    fitted = sundog(BALL, "-save_shape fitted.geom")
    staircase = sundog(BALL, "-save_shape staircase.geom -volume_correction false")
    assert (tmp_path / "fitted.geom").read_text() == (tmp_path / "staircase.geom").read_text()
    assert np.array_equal(fitted.table("particle"), staircase.table("particle"))


def test_a_film_too_thin_for_a_staircase_still_has_views(sundog):
    run = sundog("-shape box -shape_sides 2,2,0.01 -wavenumber 1 -material 1.5 -grid 8 -ntheta 2")
    assert set(run.table("particle")["view"]) == {0, 1, 2}


def test_an_old_checkpoint_stays_on_the_staircase_through_several_runs(sundog, root):
    egg = ("-shape ellipsoid -shape_radii 0.1,0.13,0.16 -grid 6 -material 2.4+0.01i -wavelength 0.5 -direction 1,2,3 "
           "-force -pc_type none -ntheta 2 -ksp_rtol 1e-8")
    shutil.copytree(root / "tests/data/release-1/checkpoints/iterate", sundog.folder / "out/checkpoint",
                    ignore=shutil.ignore_patterns("*.json", "*.csv"))
    sundog(egg, "-output out -time_limit 1e-6", status=4)
    run = sundog(egg, "-output out")
    assert run.summary["boundary"] == "staircase" and "an earlier version" in run.stderr
    assert run.result["Cext"] == pytest.approx(sundog(egg, "-boundary staircase").result["Cext"], rel=1e-6)


def test_a_checkpoint_of_the_other_boundary_is_refused(sundog):
    sundog(BALL, "-boundary staircase -direction 1,2,3 -output out -time_limit 1e-6", status=4)
    assert "checkpoint" in sundog.refusal(BALL, "-direction 1,2,3 -output out")

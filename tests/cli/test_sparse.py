"""The sparse product through the program: it gives what the box's does, with everything else."""
import numpy as np
import pytest

CHAIN = "0 0 0 1 1\n1.9 0.3 0 1 2\n3 1.9 0.4 1 1\n3.2 3 2 1 1\n5 3.5 2.5 0.9 2\n"
CLUSTER = "-shape cluster -shape_spheres chain.txt -voxel_size 0.25 -wavenumber 0.7 -material 1.9+0.8i,1.5 -ntheta 9"
ROSETTE = ("-shape rosette -shape_bullets 6 -shape_radius 0.5 -shape_length 2.5 -voxel_size 0.25 -wavenumber 0.6 "
           "-material 1.78+0.003i -ntheta 9")


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    (tmp_path / "chain.txt").write_text(CHAIN)
    (tmp_path / "corners.geom").write_text("".join(f"{1500 * (n // 27) + n % 3} {1400 * (n // 27) + n // 3 % 3} "
                                                   f"{1300 * (n // 27) + n // 9 % 3}\n" for n in range(54)))


@pytest.mark.parametrize("ranks, options", [
    (1, f"{CLUSTER} -direction 1,2,3"),
    (4, f"{CLUSTER} -direction 1,2,3 -boundary staircase -force -fields"),
    (3, f"{ROSETTE} -direction 1,2,3"),
    (2, f"{ROSETTE} -boundary staircase -ksp_type gmres"),
    (2, f"{ROSETTE} -boundary staircase -pc_circulant_levels 3 -beam gaussian -beam_waist 12"),
    (2, f"{CLUSTER} -material 1.5:1.6:1.9+0.1i,1.3 -material_axes 10,40,70"),
    (2, f"{ROSETTE} -wavenumber 0.3:0.6:12"),
    (2, f"{CLUSTER} -boundary staircase -wavenumber 0.4 -average random -average_method waves"),
    (3, f"{ROSETTE} -boundary staircase -average random -average_method tmatrix -groups 1")])
def test_it_gives_the_results_of_the_box(sundog, ranks, options):
    box, sparse = sundog(options, "-product box"), sundog(options, "-product sparse", ranks=ranks)
    for ours, theirs in zip(sparse.results, box.results, strict=True):
        assert (ours["product"], theirs["product"]) == ("sparse", "box") and ours["residual"] <= 1e-5
        for key in "Cext", "Cabs", "Csca", "Cback", "Cpr":
            assert ours.get(key) == pytest.approx(theirs.get(key), rel=1e-4), key
    assert sparse.table("mueller")["s11"] == pytest.approx(box.table("mueller")["s11"], rel=2e-4)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-9])
def test_its_error_follows_the_tolerance(sundog, tolerance):
    options = f"{CLUSTER} -direction 1,2,3 -ksp_rtol"
    exact, found = sundog(options, 1e-11, "-product box"), sundog(options, tolerance, "-product sparse")
    assert found.result["Cext"] == pytest.approx(exact.result["Cext"], rel=2 * tolerance, abs=0)


def test_nothing_grows_with_the_box(sundog):
    """Two specks at the corners of a box of 2.7e9 voxels scatter twice as much as one, as if in phase."""
    light = "-voxel_size 1nm -wavelength 1mm -material 1.5+0.1i"
    (sundog.folder / "one.geom").write_text("".join(f"{n % 3} {n // 3 % 3} {n // 9}\n" for n in range(27)))
    two, one = sundog("-shape_file corners.geom", light, ranks=2), sundog("-shape_file one.geom", light)
    assert two.result["product"] == "sparse" and "so the sparse product should take" in two.stdout
    assert two.summary["peak_memory_bytes"] < 2e9
    assert np.array([two.result[key] / one.result[key] for key in ("Cabs", "Csca")]) == pytest.approx([2, 4], rel=1e-3)


def test_a_full_box_keeps_its_product(sundog):
    assert sundog("-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5").result["product"] == "box"


def test_a_stopped_solve_carries_on_with_the_other_product(sundog):
    options = f"{CLUSTER} -direction 1,2,3"
    sundog(options, "-product sparse -output out -time_limit 1e-6", status=4)
    resumed = sundog(options, "-product box -output out", ranks=2)
    assert "Resuming" in resumed.stdout
    assert resumed.result["Cext"] == pytest.approx(sundog(options).result["Cext"], rel=1e-4)


@pytest.mark.parametrize("options, cause", [("-interaction fcd -polarizability fcd", "cannot split"),
                                            ("-ksp_rtol 1e-14", "cannot vouch")])
def test_what_it_cannot_do_is_refused(sundog, options, cause):
    assert cause in sundog.refusal(CLUSTER, "-product sparse", options)

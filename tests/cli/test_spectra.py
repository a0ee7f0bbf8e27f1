"""One basis serves a long spectrum on one fitted lattice."""
import re

import pytest

BASIS = "one basis for the sweep"
ROD = "-shape capsule -shape_radius 10nm -shape_length 40nm -medium 1.33 -grid 6 -ntheta 2"
ALONG = "-direction 1,0,0 -polarization 0,0,1"


@pytest.fixture
def rod(root):
    return f"{ROD} -material {root / 'runs/examples/gold.csv'}"


def products(run):
    return int(re.search(r"^MatMult +(\d+)", run.stdout, re.MULTILINE)[1])


def assert_as_if_alone(sundog, options, results):
    for result in results:
        alone = sundog(options, f"-wavelength {result['wavelength']!r}").result
        for key in "Cext", "Cabs", "Cback":
            assert result[key] == pytest.approx(alone[key], rel=3e-4)


def test_two_hundred_wavelengths_cost_under_twenty_of_the_hardest(sundog, rod):
    run = sundog(rod, ALONG, "-wavelength 0.5:0.8:200 -log_view")
    assert BASIS in run.stdout and all(result["residual"] <= 1e-5 for result in run.results)
    hardest = max(products(sundog(rod, ALONG, f"-wavelength {length} -log_view")) for length in (0.7, 0.75, 0.8))
    assert products(run) <= 20 * hardest
    unsolved = [result for result in run.results if result["steps"] == 0]
    assert len(unsolved) > 100
    assert_as_if_alone(sundog, f"{rod} {ALONG}", unsolved[::60])


@pytest.mark.parametrize("ranks, options", [(2, "-groups 2"), (3, "-groups 1"), (1, "-symmetry none")])
def test_groups_ranks_and_both_polarizations(sundog, rod, ranks, options):
    options = f"{rod} -direction 1,0,1 {options}"
    run = sundog(options, "-wavelength 0.5:0.56:48", ranks=ranks)
    assert BASIS in run.stdout
    unsolved = [result for result in run.results if result["steps"] == 0]
    assert len(unsolved) > 10
    assert_as_if_alone(sundog, f"{options} -groups 1", unsolved[:1])


def test_a_stopped_spectrum_carries_on(sundog, rod):
    study = f"{rod} {ALONG} -wavelength 0.5:0.6:40"
    assert sundog(study, "-output out -time_limit 1e-9", status=4)
    for resumed, whole in zip(sundog(study, "-output out").results, sundog(study).results):
        assert resumed["Cext"] == pytest.approx(whole["Cext"], rel=3e-4)


def test_a_wide_range_of_sizes_is_divided_into_bands(sundog):
    sphere = "-shape sphere -wavenumber 1 -material 1.5+0.1i -grid 12 -ntheta 2"
    run = sundog(sphere, "-shape_radius 1 -eq_radius 0.1:2:150")
    assert sum(result["steps"] == 0 for result in run.results) > 75
    for result in run.results[30::50]:
        alone = sundog(sphere, f"-shape_radius {result['eq_radius']!r}").result
        assert result["Cext"] == pytest.approx(alone["Cext"], rel=1e-4)

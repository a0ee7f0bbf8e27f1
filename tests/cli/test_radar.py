"""Radar quantities, canted averages and size distributions."""
import json
from pathlib import Path

import numpy as np
import pytest

import mie

DATA = Path(__file__).resolve().parents[1] / "data"
CASES = json.loads((DATA / "spheroids.json").read_text())["radar"]
# Ours, theirs, and the factor from theirs to ours.
NAMES = [("sigma_h", "sigma_h", 1e6), ("sigma_v", "sigma_v", 1e6), ("Zh", "Z_h", 1), ("Zdr", "Zdr", 1),
         ("LDR", "LDR_h", 1), ("rho_hv", "rho_hv", 1), ("delta", "delta_hv_rad", 180 / np.pi), ("Kdp", "Kdp", 1),
         ("Ah", "A_h", 1), ("Av", "A_v", 1)]
TWIST = (f"-shape_file {DATA / 'twist.geom'} -voxel_size 0.05 -material 1.31+0.001i,1.7+0.2i -wavelength 1.5 -radar "
         "-ntheta 4")
SPHERES = "-shape sphere -material 1.5+0.05i -wavenumber 1 -ntheta 18 -phi 0"


@pytest.mark.parametrize("name", CASES)
def test_spheroids_agree_with_the_extended_boundary_method(sundog, name):
    case, given = CASES[name], CASES[name]["input"]
    ratio = given["axis_ratio"]
    radar = sundog(f"-shape ellipsoid -shape_radii {ratio},{ratio},1 -eq_radius {given['radius']}mm -radar "
                   f"-wavelength {given['wavelength']}mm -material {given['m'][0]}+{given['m'][1]}i -average canted "
                   f"-canting_width {given['canting_std_deg']} -elevation {given['elevation_deg']}",
                   ranks=2).result["radar"]
    for ours, theirs, factor in NAMES:
        tolerance = 0.03 if ours in ("LDR", "delta") else 0.01
        assert radar[ours] == pytest.approx(factor * case[theirs], rel=tolerance, abs=1e-6), ours
    assert radar["dBZ"] == pytest.approx(10 * np.log10(radar["Zh"]))


def test_many_geometries_equal_single_runs_and_cost_no_more_solves(sundog):
    many = sundog(TWIST, "-average canted -canting_width 0,10,40 -elevation -90:90:7")
    assert many.result["steps"] <= sundog(TWIST, "-average random").result["steps"]
    geometries = many.result["geometries"]
    assert [(each["canting_width"], each["elevation"]) for each in geometries[6:8]] == [(0, 90), (10, -90)]
    assert list(many.table("geometries")["Zdr"]) == [each["radar"]["Zdr"] for each in geometries]
    for number, alone in (2, "horizontal -elevation -30"), (19, "canted -canting_width 40 -elevation 60"):
        single = sundog(TWIST, "-average", alone)
        assert geometries[number]["radar"] == pytest.approx(single.result["radar"], rel=2e-3)
        assert many.table("geometries_mueller")["s12"].reshape(21, -1)[number] == pytest.approx(
            single.table("mueller")["s12"], abs=1e-3 * single.table("mueller")["s11"].max())


def test_canting_is_the_mean_of_fixed_orientations(sundog):
    """A spheroid's turn about its own axis does not matter, so only the axis's tilt from the beam does."""
    particle = "-shape ellipsoid -shape_radii 1,1,0.5 -wavenumber 1 -material 1.6+0.1i -grid 16"
    cosines, weights = np.polynomial.legendre.leggauss(16)
    tilts = np.arccos(cosines)
    elevations = ",".join(map(str, 90 - np.degrees(tilts)))
    fixed = sundog(particle, "-average horizontal -elevation", elevations).table("geometries")
    weights *= np.exp(-tilts**2 / (2 * np.radians(30)**2))
    canted = sundog(particle, "-average canted -canting_width 30 -elevation 90").result
    for key in "Cext", "Cabs", "Cback":
        assert canted[key] == pytest.approx(np.average(fixed[key], weights=weights), rel=1e-3)


def test_very_wide_canting_is_random(sundog):
    wide, random = sundog(TWIST, "-average canted -canting_width 1e4 -elevation 20"), sundog(TWIST, "-average random")
    assert wide.result["radar"] == pytest.approx(random.result["radar"], rel=2e-3, abs=1e-3)


def mie_sums(radii, numbers):
    """Cext, Csca, Cback, g and s11 at every 10 degrees."""
    rows = np.array([mie.efficiencies(1.5 + 0.05j, radius) for radius in radii])
    areas = np.pi * radii**2 * numbers
    s11 = sum(number * sum(abs(s)**2 for s in mie.amplitudes(1.5 + 0.05j, radius, np.arange(0, 181, 10))) / 2
              for radius, number in zip(radii, numbers))
    return *(areas @ rows[:, :3]), np.average(rows[:, 3], weights=areas * rows[:, 1]), s11


def test_a_lognormal_population_of_spheres_is_mies(sundog):
    run = sundog(SPHERES, "-eq_radius 0.2:5:20:log -size_distribution lognormal:0.9,1.45,1e9", ranks=2)
    steps = np.linspace(-6, 6, 400)
    radii, numbers = 0.9 * 1.45**steps, np.exp(-steps**2 / 2)
    *expected, s11 = mie_sums(radii, numbers / numbers.sum())
    (bulk,) = run.summary["bulk"]
    assert [bulk[key] for key in ("Cext", "Csca", "Cback", "g")] == pytest.approx(expected, rel=0.01)
    assert run.table("bulk_mueller")["s11"] == pytest.approx(s11, rel=0.01)
    assert bulk["extinction"] == pytest.approx(expected[0], rel=0.01)
    assert bulk["albedo"] == pytest.approx(expected[1] / expected[0], rel=0.01)
    assert bulk["effective_radius"] == pytest.approx(0.9 * np.exp(2.5 * np.log(1.45)**2), rel=2e-3)
    assert bulk["number"] == pytest.approx(1e9, rel=1e-3) and not run.summary["warnings"]


def test_small_drops_reflect_as_their_sixth_moment(sundog):
    """Marshall and Palmer's exponential has Z = 720 N0 / slope^7, in the diameter."""
    m = 8.9 + 0.6j
    run = sundog("-shape sphere -material 8.9+0.6i -wavelength 1m -eq_radius 0.02mm:2.5mm:24:log -grid 12 -radar",
                 f"-radar_k2 {abs((m * m - 1) / (m * m + 2))**2} -size_distribution gamma:0.1mm,0,1600")
    assert run.summary["bulk"][0]["radar"]["Zh"] == pytest.approx(720 * 8000 / 5**7, rel=0.02)


def test_a_table_is_the_distribution_that_it_samples(sundog):
    (sundog.folder / "sizes.txt").write_text("diameter (nm), n\n" + "".join(
        f"{2000 * radius}, {radius**-3.5 * 2.5 / (0.2**-2.5 - 1) / 1000}\n" for radius in np.geomspace(0.2, 1, 9)))
    sweep = f"{SPHERES} -grid 8 -eq_radius 0.2:1:9:log"
    table, power = (sundog(sweep, "-size_distribution", name).summary["bulk"][0]
                    for name in ("sizes.txt", "power:3.5,2"))
    assert table["extinction"] == pytest.approx(power["extinction"], rel=1e-9, abs=0)
    assert power["number"] == pytest.approx(2, rel=2e-3)


@pytest.mark.parametrize("sizes, advice", [("0.2:1.5:12:log", "add larger sizes"), ("1:3:9:log", "add smaller sizes"),
                                           ("0.2:4:4:log", "sweep more sizes")])
def test_a_sweep_that_misses_much_is_warned_of(sundog, sizes, advice):
    assert advice in sundog(SPHERES, f"-grid 10 -eq_radius {sizes} -size_distribution lognormal:0.9,1.4").stderr


@pytest.mark.parametrize("options, cause", [
    ("-eq_radius 1 -size_distribution lognormal:1,1.5", "sweep of three"),
    ("-eq_radius 1,2,3 -size_distribution lognormal:1,0.5", "lognormal"),
    ("-eq_radius 1,2,3 -size_distribution normal:1,2", "normal"),
    ("-eq_radius 1 -radar -polarization 1,0,0", "both polarizations"),
    ("-eq_radius 1 -average random -canting_width 10", "-average canted"),
    ("-eq_radius 1 -average canted -canting_width 10 -elevation 100", "-elevation")])
def test_bad_input_is_refused(sundog, options, cause):
    assert cause in sundog.refusal(SPHERES, options)

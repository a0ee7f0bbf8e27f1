"""Files for other programs, read back and put to the checks that those programs make."""
import json
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

DATA = Path(__file__).resolve().parents[1] / "data"
EXACT = json.loads((DATA / "spheroids.json").read_text())
SPHEROID = "-shape ellipsoid -shape_radii 2,2,1 -eq_radius 0.5mm -wavelength 3.19mm -material 1.78+0.003i"
TWIST = f"-shape_file {DATA / 'twist.geom'} -voxel_size 0.05 -material 1.31+0.001i,1.7+0.2i -wavelength 1.5"


def trapezoid(values, points):
    return np.sum((values[..., 1:] + values[..., :-1]) / 2 * np.diff(points), axis=-1)


def member(element):
    """ARTS knows members by their place, and an array's shape by its attributes."""
    if element.tag == "String":
        assert element.text[0] == element.text[-1] == '"'
        return element.text[1:-1]
    return np.array(element.text.split(), float).reshape([int(size) for size in element.attrib.values()])


def read_arts(path, tag, names):
    elements = list(ElementTree.parse(path).getroot().iter(tag))
    assert all(element.get("version") == "3" for element in elements)
    return [SimpleNamespace(**dict(zip(names.split(), map(member, element), strict=True))) for element in elements]


def scattering_data(run):
    """Each element, after the checks of ARTS's scat_dataCheck."""
    elements = read_arts(run.folder / "arts.xml", "SingleScatteringData",
                         "kind description frequency temperature zenith azimuth phase extinction absorption")
    for data in elements:
        zenith, z11 = np.radians(data.zenith), data.phase[..., 0, 0]
        total, absorbed = data.extinction[..., 0, 0], data.absorption[..., 0, 0]
        assert np.all(np.diff(data.frequency) > 0) and np.all(np.diff(data.temperature) > 0)
        assert data.zenith[0] == 0 and data.zenith[-1] == 180 and np.all(z11 >= 0)
        assert np.all(np.isfinite(data.phase)) and np.all(total >= absorbed) and np.all(absorbed >= 0)
        assert z11.shape[:4] == (len(data.frequency), len(data.temperature), len(zenith), max(len(data.azimuth), 1))
        by_incidence = np.moveaxis(z11, -1, 2)
        if data.kind == "totally_random":
            around = 2 * np.pi * by_incidence[..., 0]
        else:
            assert data.kind == "azimuthally_random" and 90 in data.zenith and data.azimuth[-1] == 180
            around = 2 * trapezoid(by_incidence, np.radians(data.azimuth))
        assert np.all(abs(trapezoid(around * np.sin(zenith), zenith) - (total - absorbed)) < 0.02 * total)
    return elements


def metadata(run):
    return read_arts(run.folder / "arts.meta.xml", "ScatteringMetaData",
                     "description source index mass largest volume area")


def test_arts_totally_random(sundog):
    (data,) = scattering_data(sundog(SPHEROID, "-average random -export arts -temperature 260K"))
    assert list(data.temperature) == [260] and data.frequency == pytest.approx([299792458 / 3.19e-3])
    assert [data.extinction.item(), data.absorption.item()] == pytest.approx(
        [EXACT["random"]["Cext"], EXACT["random"]["Cabs"]], rel=0.01, abs=0)
    for angle, row in EXACT["random"]["F11_F12_F22_F33_F34_F44"].items():
        found = data.phase[0, 0, list(data.zenith).index(int(angle))].ravel()
        assert found == pytest.approx(row, rel=0.01, abs=1e-3 * row[0])


def test_arts_azimuthally_random(sundog):
    run = sundog(SPHEROID, "-average horizontal -export arts -density 917kg/m3", ranks=2)
    (data,), (meta,) = scattering_data(run), metadata(run)
    place = list(data.zenith).index
    for case in EXACT["upright"]["phase"]:
        found = data.phase[0, 0, place(case["za_sca"]), list(data.azimuth).index(case["aa"]), place(case["za_inc"]), 0]
        assert found == pytest.approx(np.ravel(case["Z_m2"]), rel=0.01, abs=1e-3 * case["Z_m2"][0][0])
    for case in EXACT["upright"]["extinction_absorption"]:
        for found, exact in (data.extinction, case["Kjj_K12_K34_m2"]), (data.absorption, case["a1_a2_m2"]):
            assert found[0, 0, place(case["za_inc"]), 0] == pytest.approx(exact, rel=0.01, abs=1e-4 * exact[0])
    assert meta.mass == pytest.approx(917 * np.pi / 6 * 1e-9) and meta.volume == pytest.approx(1e-3)
    assert [meta.largest, meta.area] == pytest.approx([1e-3 * 2**(1 / 3)] * 2, rel=0.02)


def test_arts_gets_a_chiral_particle_with_its_mirror_image(sundog):
    (data,) = scattering_data(sundog(TWIST, "-average canted -canting_width 20 -export arts"))
    plain = sundog(TWIST, "-average canted -canting_width 20 -elevation 30").result
    in_plane = data.phase[0, 0, :, [0, -1]].reshape(-1, 4, 4)
    assert abs(in_plane[:, :2, 2:]).max() < 1e-6 * in_plane.max()
    matrix = 1e-12 * np.array(plain["extinction_matrix"])
    found = data.extinction[0, 0, list(data.zenith).index(60), 0]
    assert found == pytest.approx(matrix[[0, 0, 2], [0, 1, 3]], rel=1e-3, abs=0)


def test_arts_over_sizes_frequencies_and_temperatures(sundog):
    run = sundog("-shape hexprism -shape_radius 2 -shape_length 1 -grid 8 -eq_radius 0.2mm,0.4mm -material ice "
                 "-frequency 94GHz,13.6GHz,35GHz -temperature 270K,230K -average random -export arts", ranks=3)
    elements = scattering_data(run)
    assert [each.volume for each in metadata(run)] == pytest.approx([4e-4, 8e-4])
    for result in run.results:
        data = elements[result["eq_radius"] > 300]
        place = (np.argmin(abs(data.frequency - 299792458e6 / result["wavelength"])),
                 list(data.temperature).index(result["temperature"]))
        assert data.absorption[place].item() == pytest.approx(1e-12 * result["Cabs"], rel=1e-6, abs=0)


def read_radmc(run):
    lines = (run.folder / "dustkapscatmat_sundog.inp").read_text().splitlines()
    numbers = np.array(" ".join(line for line in lines if not line.startswith("#")).split(), float)
    style, wavelengths, angles = numbers[:3].astype(int)
    opacities, theta, matrices = np.split(numbers[3:], [4 * wavelengths, 4 * wavelengths + angles])
    assert style == 1 and theta[0] == 0 and theta[-1] == 180 and np.all(np.diff(theta) > 0)
    opacities, z11 = opacities.reshape(-1, 4), matrices.reshape(wavelengths, angles, 6)[..., 0]
    cosine = np.cos(np.radians(theta))
    assert np.all(np.diff(opacities[:, 0]) > 0)
    assert -2 * np.pi * trapezoid(z11, cosine) == pytest.approx(opacities[:, 2], rel=1e-4)
    assert trapezoid(z11 * cosine, cosine) / trapezoid(z11, cosine) == pytest.approx(opacities[:, 3], abs=1e-4)
    return opacities


def test_radmc_passes_its_normalization_with_a_sharp_forward_peak(sundog):
    run = sundog("-shape sphere -shape_radius 1 -material 1.2+0.01i -wavelength 10,0.8 -grid 20 -average random",
                 "-export radmc -density 2g/cm3", ranks=2)
    grams = 2 * 4 * np.pi / 3 * 1e-12
    for row, result in zip(read_radmc(run), run.results[::-1]):
        assert row == pytest.approx([result["wavelength"], 1e-8 * result["Cabs"] / grams,
                                     1e-8 * result["Csca"] / grams, result["g"]])


def test_radmc_and_moments_of_a_distribution(sundog):
    run = sundog("-shape box -shape_sides 1,1,2 -grid 5 -material 1.7+0.03i -wavelength 2,3 -eq_radius 0.05:0.5:8:log",
                 "-size_distribution power:3.5 -average random -export radmc,moments -density 3g/cm3")
    moments = run.table("bulk_moments")
    assert moments["chi"][moments["l"] == 1] == pytest.approx([bulk["g"] for bulk in run.summary["bulk"]], abs=1e-6)
    for row, bulk in zip(read_radmc(run), run.summary["bulk"]):
        assert row[1] == pytest.approx(1e-5 * bulk["absorption"] / (3 * bulk["volume_fraction"]))


def test_expansion_coefficients(sundog):
    table = sundog(SPHEROID, "-average random -export moments").table("moments")
    assert table["chi"] == pytest.approx(table["alpha1"] / (2 * table["l"] + 1))
    for key, names in (("alpha1_alpha2_alpha3_alpha4_beta1_beta2", "alpha1 alpha2 alpha3 alpha4 beta1 beta2"),
                       ("legendre_F11_F12_F33_F34_F22_F44", "p11 p12 p33 p34 p22 p44")):
        for name, exact in zip(names.split(), np.transpose(EXACT["random"][key])):
            assert table[name][:13] == pytest.approx(exact, rel=0.01, abs=2e-5), name


@pytest.mark.parametrize("options, cause", [
    ("-export arts", "needs -average"), ("-average random -export radmc", "-density"),
    ("-average horizontal -export moments", "-average random"), ("-average random -export rt3", "arts, radmc"),
    ("-average canted -canting_width 5,10 -export arts", "one -canting_width"),
    ("-average random -export radmc -density 3", "917kg/m3")])
def test_what_cannot_be_exported_is_refused(sundog, options, cause):
    assert cause in sundog.refusal(SPHEROID, options, output=True)

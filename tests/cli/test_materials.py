"""Material tables, built-in materials and the headers of point tables, as a user meets them."""
import h5py
import numpy as np
import pytest

GRAIN = "-shape sphere -shape_radius 0.1 -wavelength 0.55 -grid 6"
DROP = "-shape sphere -shape_radius 0.1mm -frequency 94GHz -grid 6"


def same(first, second):
    return all(first.result[key] == pytest.approx(second.result[key], rel=1e-9) for key in ("Cext", "Cabs"))


@pytest.mark.parametrize("name, index, warning", [
    ("n_minus_1_unknown_abscissa.dat", "1.68+0.03i", ""),
    ("wavelengths_in_cm.lnk", "2.1+0.03i", "would then start at 0.01 nm"),
    ("optool_count_density.lnk", "1.68+0.03i", ""),
    ("draine_minus_one.dat", "1.68+0.03i", ""),
    ("aria_errors.ri", "1.55+0.001i", ""),
    ("ddscat_row_remark.tab", "2.04+0.01i", ""),
    ("ddscat_one_row_out_of_order.tab", "0.4+2.4i", "line 5: out of order"),
])
def test_tables_give_their_index(sundog, root, name, index, warning):
    run = sundog(GRAIN, "-dry_run -material", root / "tests/data/materials" / name)
    assert f"m = {index}," in run.stdout
    assert run.output.count(warning) == 1 if warning else name not in run.stderr


def test_options_beat_guesses(sundog, tmp_path):
    (tmp_path / "film.txt").write_text("# Angstrom Sciences sputtered film\n500 1.5 0.1\n600 1.5 0.1\n")
    (tmp_path / "odd.txt").write_text("0.1 7 500 0.5\n0.1 7 600 0.5\n")
    expected = sundog(GRAIN, "-material 1.5+0.1i")
    run = sundog(GRAIN, "-material film.txt -material_unit nm")
    assert same(run, expected) and "plain columns in nm" in run.stdout and "film.txt" not in run.stderr
    assert "-material_columns" in sundog.refusal(GRAIN, "-material odd.txt")
    assert same(sundog(GRAIN, "-material odd.txt -material_columns k,skip,wavelength(nm),n-1"), expected)
    assert "has no effect" in sundog.refusal(GRAIN, "-material 1.5 -material_columns wl,n,k")


def test_ice_and_water(sundog, tmp_path):
    (tmp_path / "ice").mkdir()
    run = sundog(DROP, "-material ice -temperature -23.15C", ranks=2)
    assert same(run, sundog(DROP, "-material 1.77973944846+0.00158252922468i"))
    assert "ice at 250 K (built in, Maetzler 2006)" in run.stdout
    coated = sundog(DROP, "-dry_run -shape layered_sphere -shape_fractions 0.5 -material 1.5,water -temperature -20C")
    assert "m = 2.67515+0.878629i" in coated.stdout
    assert "needs -temperature" in sundog.refusal(DROP, "-material water")
    assert "has no effect" in sundog.refusal(DROP, "-material 1.5 -temperature 250K")
    assert "has no effect" in sundog.refusal(DROP, "-material ice -temperature 250K -material_unit nm")
    assert "from 0.01 to 3000 GHz" in sundog.refusal(GRAIN, "-material ice -temperature 250K", ranks=2)


def test_a_file_wins_over_a_built_in_material(sundog, tmp_path):
    (tmp_path / "water").write_text("3000 1.5 0\n4000 1.5 0\n")
    assert "m = 1.5," in sundog(DROP, "-dry_run -material water").stdout
    assert "a file of such a name wins" in sundog.refusal(DROP, "-material water -temperature 280K")


@pytest.mark.parametrize("header, x, unit, warnings", [
    ("# probe points for the sub mm crystal", 2, "um (unit assumed)", 1),
    ("# probe points in mm", 2000, "mm", 0),
])
def test_the_unit_of_field_points(sundog, tmp_path, header, x, unit, warnings):
    (tmp_path / "points.txt").write_text(f"{header}\n2 0 0\n")
    run = sundog(GRAIN, "-material 1.5 -fields_points points.txt", ranks=2)
    assert f"1 point of points.txt, in {unit}\n" in run.stdout
    assert run.output.count("mm is mentioned") == warnings
    with h5py.File(run.folder / "fields.h5") as fields:
        assert np.array_equal(fields["points"], [[x, 0, 0]])

"""What a cluster has and a desktop seldom does: another MPI-IO, and limits on each process."""
import h5py
import numpy as np
import pytest

SPHERE = "-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5"
LONG_PATH = "/".join(["long" * 40] * 2)


def arrays_in(path):
    arrays = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: arrays.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return {name: array for name, array in arrays.items() if name != "options"}


@pytest.mark.parametrize("folder, romio", [("run-12:30:00", True), ("nfs:a/b:c", False), (LONG_PATH, False)],
                         ids=["colon-romio", "colon", "long"])
def test_hdf5_files_are_written_in_a_folder_of_any_name(sundog, folder, romio):
    options = f"{SPHERE} -grid 6 -fields -checkpoint_interval 0"
    env = {"OMPI_MCA_io": "^ompio"} if romio else {}
    plain = sundog(options, ranks=2, env=env, status=None if romio else 0)
    if plain.status:
        pytest.skip("this MPI has no ROMIO")
    named = sundog(options, "-output", folder, ranks=2, env=env)
    assert sorted(path.name for path in named.folder.iterdir()) == sorted(path.name for path in plain.folder.iterdir())
    expected = arrays_in(plain.folder / "fields.h5")
    assert expected
    np.testing.assert_equal(arrays_in(named.folder / "fields.h5"), expected)

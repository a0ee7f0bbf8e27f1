#include "format/archive_reader.h"

#include <hdf5.h>

ArchiveReader ArchiveOpen(const char *path)
{
  ArchiveReader reader;
  H5E_BEGIN_TRY
  {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    (void)H5Pset_file_locking(access, 0, 1); /* which many file systems of clusters lack */
#endif
    reader.file = H5Fopen(path, H5F_ACC_RDONLY, access);
    (void)H5Pclose(access);
  }
  H5E_END_TRY
  reader.failed = reader.file < 0;
  return reader;
}

void ArchiveClose(ArchiveReader *reader)
{
  if (reader->file >= 0) (void)H5Fclose(reader->file);
  /* HDF5 leaks what it read of a damaged file, and would complain of that at exit. */
  if (reader->failed) (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

PetscBool ArchiveFind(ArchiveReader *reader, const char *name, ArrayShape *shape)
{
  hsize_t size[H5S_MAX_RANK];
  H5T_class_t class;
  H5E_BEGIN_TRY
  {
    const hid_t array = H5Dopen2(reader->file, name, H5P_DEFAULT);
    const hid_t space = H5Dget_space(array), type = H5Dget_type(array);
    class = H5Tget_class(type);
    *shape = (ArrayShape){.element = class == H5T_COMPOUND ? ELEMENT_COMPLEX : ELEMENT_REAL,
                          .axes = H5Sget_simple_extent_dims(space, size, NULL)};
    (void)H5Tclose(type);
    (void)H5Sclose(space);
    (void)H5Dclose(array);
  }
  H5E_END_TRY
  if (shape->axes < 0 || shape->axes > MAX_ARRAY_AXES || class == H5T_STRING) return PETSC_FALSE;
  for (int axis = 0; axis < shape->axes; axis++) shape->size[axis] = size[axis];
  return PETSC_TRUE;
}

void ArchiveRead(ArchiveReader *reader, const char *name, ArrayShape part, GlobalIndex first, void *values)
{
  hsize_t start[H5S_MAX_RANK] = {first}, size[H5S_MAX_RANK] = {0};

  for (int axis = 0; axis < part.axes; axis++) size[axis] = part.size[axis];
  H5E_BEGIN_TRY
  {
    const hid_t array = H5Dopen2(reader->file, name, H5P_DEFAULT), place = H5Dget_space(array);
    const hid_t memory = H5Screate_simple(part.axes, size, NULL), type = ElementType(part.element);
    if ((part.axes && H5Sselect_hyperslab(place, H5S_SELECT_SET, start, NULL, size, NULL) < 0) ||
        H5Dread(array, type, memory, place, H5P_DEFAULT, values) < 0)
      reader->failed = PETSC_TRUE;
    (void)H5Tclose(type);
    (void)H5Sclose(memory);
    (void)H5Sclose(place);
    (void)H5Dclose(array);
  }
  H5E_END_TRY
}

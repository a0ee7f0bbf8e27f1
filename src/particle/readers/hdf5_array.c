/* A dataset of three axes in an HDF5 file: the one that -shape_dataset names, or else the only one. HDF5 trusts
   the sizes and addresses in a file, so a child process does the reading. */
#include "base/subprocess.h"
#include "particle/readers/voxel_array.h"

#include <fnmatch.h>
#include <hdf5.h>

#define SLAB_VALUES 4e6 /* read at a time, in whole planes */
#define MAX_PLANE_VALUES 1e8

/* A damaged file can make HDF5 go round in circles. Finding a dataset may take this long, and longer in a large file.
 */
enum { SECONDS_TO_OPEN = 2, BYTES_A_SECOND = 1000000 };

/* The signature comes first, or after a block of 512 bytes or a double of that, as in MATLAB's files. */
PetscBool IsHdf5(const ParticleInput *input)
{
  for (size_t at = 0; at + 8 <= input->size; at = at ? 2 * at : 512)
    if (!memcmp(input->bytes + at, "\x89HDF\r\n\x1a\n", 8)) return PETSC_TRUE;
  return PETSC_FALSE;
}

typedef struct {
  VoxelArray array;
  hid_t file, dataset, space;
  int candidates;
  Phrase chosen, all; /* of their names */
  PetscReal *slab;
  Failure failure;
} Reader;

#define DAMAGED "%s: HDF5 cannot read the file: it is damaged, or compressed by a filter that is not installed"

static hid_t OpenImage(const ParticleInput *input)
{
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  hid_t file = H5I_INVALID_HID;

  /* HDF5 wants a name that no file has. */
  if (H5Pset_fapl_core(access, 1 << 16, 0) >= 0 && H5Pset_file_image(access, (void *)input->bytes, input->size) >= 0)
    file = H5Fopen("/dev/null/image", H5F_ACC_RDONLY, access);
  (void)H5Pclose(access);
  return file;
}

static PetscBool IsBoxOfNumbers(hid_t dataset)
{
  const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
  const H5T_class_t class = H5Tget_class(type); /* h5py stores bool as an enumeration */
  const int axes = H5Sget_simple_extent_ndims(space);

  (void)H5Tclose(type);
  (void)H5Sclose(space);
  return axes == 3 && (class == H5T_INTEGER || class == H5T_FLOAT || class == H5T_ENUM);
}

static herr_t NoteCandidate(hid_t file, const char *name, const H5L_info_t *link, void *context)
{
  Reader *reader = context;
  const hid_t dataset = link->type == H5L_TYPE_HARD ? H5Dopen2(file, name, H5P_DEFAULT) : H5I_INVALID_HID;

  if (dataset < 0) return 0;
  if (IsBoxOfNumbers(dataset)) {
    PhraseAppend(&reader->all, "%s/%s", reader->candidates++ ? ", " : "", name);
    reader->chosen = PhraseOf("/%s", name);
  }
  (void)H5Dclose(dataset);
  return 0;
}

static PetscErrorCode OpenDataset(Reader *reader)
{
  const char *name = reader->array.input->name, *wanted = reader->array.input->options.dataset;

  PetscFunctionBegin;
  Require(reader->file >= 0 && H5Lvisit(reader->file, H5_INDEX_NAME, H5_ITER_INC, NoteCandidate, reader) >= 0, DAMAGED,
          name);
  Require(reader->candidates, "%s has no dataset of numbers with three axes", name);
  Require(wanted || reader->candidates == 1, "%s has several datasets with three axes: give -shape_dataset, one of %s",
          name, reader->all.text);
  if (wanted) reader->chosen = PhraseOf("/%s", wanted + (*wanted == '/'));
  reader->dataset = H5Dopen2(reader->file, reader->chosen.text, H5P_DEFAULT);
  Require(reader->dataset >= 0 && IsBoxOfNumbers(reader->dataset),
          "%s has no dataset '%.100s' of numbers with three axes, but %s", name, reader->chosen.text, reader->all.text);
  reader->space = H5Dget_space(reader->dataset);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the dataset has an attribute of this name that is three numbers. */
static PetscBool ReadThreeNumbers(hid_t dataset, const char *name, PetscReal numbers[3])
{
  const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT), space = H5Aget_space(attribute);
  const PetscBool found =
      H5Sget_simple_extent_npoints(space) == 3 && H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers) >= 0;

  (void)H5Sclose(space);
  (void)H5Aclose(attribute);
  return found;
}

/* Programs for microscopy note the sides of a voxel under these names, each in its own order. */
static PetscErrorCode RequireCubes(const Reader *reader)
{
  static const char *const names[] = {"element_size_um", "voxel_size", "spacing", "spacings", "resolution"};
  PetscReal sides[3];

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(names); i++)
    Require(!ReadThreeNumbers(reader->dataset, names[i], sides) ||
                fabs(sides[1] - sides[0]) + fabs(sides[2] - sides[0]) <= 1e-4 * sides[0],
            "%s: the attribute %s is %g, %g and %g, but the voxels of an array must be cubes",
            reader->array.input->name, names[i], sides[0], sides[1], sides[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSlab(Reader *reader, hsize_t first, const hsize_t size[3])
{
  const hid_t memory = H5Screate_simple(3, size, NULL);

  PetscFunctionBegin;
  const PetscBool is_read =
      H5Sselect_hyperslab(reader->space, H5S_SELECT_SET, (hsize_t[]){first, 0, 0}, NULL, size, NULL) >= 0 &&
      H5Dread(reader->dataset, H5T_NATIVE_DOUBLE, memory, reader->space, H5P_DEFAULT, reader->slab) >= 0;
  (void)H5Sclose(memory);
  Require(is_read, DAMAGED, reader->array.input->name);
  for (hsize_t n = 0; n < size[0] * size[1] * size[2]; n++) PetscCall(VoxelArrayAdd(&reader->array, reader->slab[n]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MATLAB stores its arrays with their axes reversed, and the domains in sundog's own fields.h5 are so too. */
static const char *UsualAxes(const Reader *reader)
{
  const PetscBool is_own = !fnmatch("/results/*/domain", reader->chosen.text, 0);
  return is_own || InputStartsWith(reader->array.input, "MATLAB") ? "zyx" : "xyz";
}

static PetscErrorCode ReadValues(void *context)
{
  Reader *reader = context;
  const char *name = reader->array.input->name;
  hsize_t size[3];

  PetscFunctionBegin;
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  SubprocessLimitTime(SECONDS_TO_OPEN + (int)(reader->array.input->size / BYTES_A_SECOND));
  reader->file = OpenImage(reader->array.input);
  PetscCall(OpenDataset(reader));
  PetscCall(RequireCubes(reader));
  SubprocessLimitTime(0);
  Require(H5Sget_simple_extent_dims(reader->space, size, NULL) == 3, DAMAGED, name);
  const PetscReal shape[3] = {(PetscReal)size[0], (PetscReal)size[1], (PetscReal)size[2]}, plane = shape[1] * shape[2];
  Require(plane <= MAX_PLANE_VALUES, "%s: a plane of the array has more than the limit of %g values", name,
          MAX_PLANE_VALUES);
  PetscCall(VoxelArrayBegin(&reader->array, shape, PETSC_FALSE, UsualAxes(reader)));
  const hsize_t planes = (hsize_t)fmin(ceil(SLAB_VALUES / plane), shape[0]);
  PetscCall(PetscCalloc1(planes * size[1] * size[2], &reader->slab));
  for (hsize_t first = 0; first < size[0]; first += planes)
    PetscCall(ReadSlab(reader, first, (hsize_t[]){PetscMin(planes, size[0] - first), size[1], size[2]}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ReadAndSend(void *context, FILE *answer)
{
  Reader *reader = context;

  reader->failure = CallQuietly(ReadValues, reader);
  (void)fwrite(reader, sizeof *reader, 1, answer);
  if (!reader->failure.code) (void)fwrite(reader->array.cells, 1, reader->array.count, answer);
}

static PetscErrorCode Receive(FILE *answer, Reader *reader)
{
  const char *name = reader->array.input->name;
  Reader sent;

  PetscFunctionBegin;
  Require(fread(&sent, sizeof sent, 1, answer) == 1, DAMAGED, name);
  Require(!sent.failure.code, "%s", sent.failure.message);
  reader->chosen = sent.chosen;
  reader->array = sent.array;
  reader->array.cells = NULL;
  PetscCall(PetscMalloc(sent.array.count, &reader->array.cells));
  Require(fread(reader->array.cells, sent.array.count, 1, answer) == 1, DAMAGED, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadHdf5(const ParticleInput *input, Particle particle)
{
  Reader reader = {.array.input = input};
  Subprocess child;

  PetscFunctionBegin;
  (void)H5open(); /* here, since it may call MPI */
  PetscCall(SubprocessStart(ReadAndSend, &reader, &child));
  const PetscErrorCode code = Receive(child.answer, &reader);
  SubprocessEnd(&child);
  const Phrase what = PhraseOf("the HDF5 dataset %.100s", reader.chosen.text);
  PetscFunctionReturn(VoxelArrayFinish(&reader.array, code, what, particle));
}

/* NumPy's .npy files: a signature, a version, the length of a header, the header, and then the values. The header is as
   {'descr': '<i4', 'fortran_order': False, 'shape': (3, 4, 5), }. */
#include "particle/readers/scanner.h"
#include "particle/readers/voxel_array.h"

enum { VERSION_AT = 6, LENGTH_AT = 8, MAX_NPY_HEADER_BYTES = 4096 };

typedef struct {
  NumberType type;
  PetscBool big_endian, fortran_order;
  PetscReal shape[3];
  size_t data_at;
} ArrayHeader;

PetscBool IsNpy(const ParticleInput *input) { return InputStartsWith(input, "\x93NUMPY"); }

/* Where the value of a key starts, after any opening quote; empty if the key is missing. */
static const char *FindValue(const char *header, const char *key)
{
  const char *at = strstr(header, key);
  return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static PetscErrorCode ReadType(const char *name, const char *header, ArrayHeader *npy)
{
  const char *descr = FindValue(header, "descr");
  const size_t length = strcspn(descr, "'\"");

  PetscFunctionBegin;
  Require(length == 3 && strchr("<>|", *descr) && strchr("biuf", descr[1]) &&
              strchr(descr[1] == 'f' ? "48" : "1248", descr[2]),
          "%s: the array's type '%.*s' is not supported: save it as bool, as integers, or as float32 or float64", name,
          (int)PetscMin(length, 20), descr);
  npy->big_endian = *descr == '>';
  npy->type = (NumberType){descr[1], descr[2] - '0'};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShape(const char *name, const char *header, PetscReal shape[3])
{
  const char *at = FindValue(header, "shape");
  int axes = 0;

  PetscFunctionBegin;
  for (;; axes++) {
    PetscReal size;
    at = TextScanReal(at + strspn(at, "(, L"), &size);
    if (!at) break;
    Require(size >= 0 && size == floor(size), "%s: the .npy header is damaged", name);
    if (axes < 3) shape[axes] = size;
  }
  Require(axes == 3, "%s: the array has %d ax%cs, but a box of voxels has 3", name, axes, axes == 1 ? 'i' : 'e');
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadHeader(const ParticleInput *input, ArrayHeader *npy)
{
  char header[MAX_NPY_HEADER_BYTES + 1] = "";

  PetscFunctionBegin;
  Require(input->size >= LENGTH_AT + 4, "%s: the .npy header is damaged", input->name);
  const NumberType of_length = {'u', input->bytes[VERSION_AT] == 1 ? 2 : 4};
  const size_t length = (size_t)BinaryNumber(input->bytes + LENGTH_AT, of_length, PETSC_FALSE);
  npy->data_at = LENGTH_AT + of_length.bytes + length;
  Require(npy->data_at <= input->size, "%s: the .npy header is damaged", input->name);
  memcpy(header, input->bytes + npy->data_at - length, PetscMin(length, MAX_NPY_HEADER_BYTES));
  PetscCall(ReadType(input->name, header, npy));
  PetscCall(ReadShape(input->name, header, npy->shape));
  npy->fortran_order = *FindValue(header, "fortran_order") == 'T';
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadValues(VoxelArray *array)
{
  const ParticleInput *input = array->input;
  ArrayHeader npy = {0};

  PetscFunctionBegin;
  PetscCall(ReadHeader(input, &npy));
  const PetscReal *shape = npy.shape, bytes = shape[0] * shape[1] * shape[2] * npy.type.bytes;
  Require(bytes == (PetscReal)(input->size - npy.data_at),
          "%s: the array should take %.15g bytes, but the file has %zu after its header", input->name, bytes,
          input->size - npy.data_at);
  PetscCall(VoxelArrayBegin(array, shape, npy.fortran_order, "xyz"));
  for (size_t at = npy.data_at; at < input->size; at += npy.type.bytes)
    PetscCall(VoxelArrayAdd(array, BinaryNumber(input->bytes + at, npy.type, npy.big_endian)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadNpy(const ParticleInput *input, Particle particle)
{
  VoxelArray array = {.input = input};
  return VoxelArrayFinish(&array, ReadValues(&array), PhraseOf("a NumPy array"), particle);
}

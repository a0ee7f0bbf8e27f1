#include "material/material.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "material/table.h"

#include <unistd.h>

enum { DESCRIPTION_BYTES = 1024 };

/* The index along one axis. */
typedef struct {
  Table table; /* null for a constant */
  PetscScalar constant;
} Source;

struct Material_ {
  int count; /* 1 for all axes, or 3 */
  Source sources[3];
  char description[3 * DESCRIPTION_BYTES + 32];
};

/* A file on its way from rank 0 to all. */
typedef struct {
  const char *path;
  char *bytes;
  size_t size;
} Delivery;

static PetscErrorCode ReadDelivery(void *context)
{
  Delivery *file = context;

  PetscFunctionBegin;
  Require(!access(file->path, F_OK),
          "the material '%s' is neither a refractive index, such as 1.5+0.01i, nor a file that exists", file->path);
  PetscCall(FileReadUpTo(file->path, MAX_TABLE_MEBIBYTES, &file->bytes, &file->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank parses the same bytes, and so has the same warnings and refusals. */
static PetscErrorCode LoadTable(MPI_Comm comm, const char *path, const TableOptions *options, Warnings *warnings,
                                Table *table)
{
  Delivery file = {.path = path};

  PetscFunctionBegin;
  PetscCall(CallOnRoot(comm, ReadDelivery, &file));
  PetscCall(BroadcastCopy(comm, &file.size, &file.bytes));
  const PetscErrorCode code = TableCreate(path, file.bytes, file.size, options, warnings, table);
  PetscCall(PetscFree(file.bytes));
  PetscFunctionReturn(code);
}

static void DescribeSource(const Source *source, char line[DESCRIPTION_BYTES])
{
  const PetscReal n = creal(source->constant), k = cimag(source->constant);

  if (source->table) TableDescribe(source->table, line, DESCRIPTION_BYTES);
  else if (k == 0) (void)snprintf(line, DESCRIPTION_BYTES, "%.12g", n);
  else (void)snprintf(line, DESCRIPTION_BYTES, "%.12g%+.12gi", n, k);
}

static PetscErrorCode Finish(Material material)
{
  char lines[3][DESCRIPTION_BYTES] = {""};

  PetscFunctionBegin;
  for (int i = 0; i < material->count; i++) {
    const Source *source = &material->sources[i];
    DescribeSource(source, lines[i]);
    Require(source->table || (isnormal(AbsSquared(source->constant)) && creal(source->constant) >= 0),
            "the refractive index %s must be finite and not 0, and its real part not negative", lines[i]);
  }
  if (material->count == 1) (void)snprintf(material->description, sizeof material->description, "%s", lines[0]);
  else
    (void)snprintf(material->description, sizeof material->description, "x: %s; y: %s; z: %s", lines[0], lines[1],
                   lines[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts the text at its colons, unless it is the path of a file. */
static PetscErrorCode SplitAxes(MPI_Comm comm, char *text, char *parts[3], int *count)
{
  int is_file = !access(text, F_OK), colons = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&is_file, 1, MPI_INT, 0, comm));
  for (const char *at = text; *at && !is_file; at++) colons += *at == ':';
  Require(colons == 0 || colons == 2, "the material '%s' has %d parts: give one, or three as x:y:z", text, colons + 1);
  *count = TextSplit(text, colons ? ":" : "", 3, parts);
  Require(*count == colons + 1, "a material is missing: give an index or a table, or three of those as x:y:z");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfGain(const Source *source, PetscScalar index, Warnings *warnings)
{
  char line[DESCRIPTION_BYTES];

  PetscFunctionBegin;
  if (cimag(index) >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  DescribeSource(source, line);
  PetscCall(
      WarningsAdd(warnings,
                  "the index %s has a negative imaginary part, which means gain: in the sign convention used here, "
                  "exp(-iwt), absorption is positive",
                  line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSources(MPI_Comm comm, char *text, const TableOptions *options, Warnings *warnings,
                                  Material material)
{
  TableSettings settings;
  char *parts[3];

  PetscFunctionBegin;
  PetscCall(TableOptionsResolve(options, &settings)); /* a slip in them is refused even without a table */
  PetscCall(SplitAxes(comm, text, parts, &material->count));
  for (int i = 0; i < material->count; i++) {
    Source *source = &material->sources[i];
    if (TextToComplex(parts[i], &source->constant)) PetscCall(WarnOfGain(source, source->constant, warnings));
    else PetscCall(LoadTable(comm, parts[i], options, warnings, &source->table));
  }
  PetscCall(Finish(material));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MaterialCreate(MPI_Comm comm, const char *text, const TableOptions *options, Warnings *warnings,
                              Material *material)
{
  char *copy;

  PetscFunctionBegin;
  PetscCall(PetscNew(material));
  PetscCall(PetscStrallocpy(text, &copy));
  const PetscErrorCode code = ReadSources(comm, copy, options, warnings, *material);
  PetscCall(PetscFree(copy));
  if (code) PetscCall(MaterialDestroy(material));
  PetscFunctionReturn(code);
}

PetscErrorCode MaterialCreateConstant(const PetscScalar index[3], Material *material)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(material));
  (*material)->count = index[0] == index[1] && index[0] == index[2] ? 1 : 3;
  for (int axis = 0; axis < 3; axis++) (*material)->sources[axis].constant = index[axis];
  const PetscErrorCode code = Finish(*material);
  if (code) PetscCall(MaterialDestroy(material));
  PetscFunctionReturn(code);
}

PetscErrorCode MaterialDestroy(Material *material)
{
  PetscFunctionBegin;
  if (!*material) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 3; axis++) PetscCall(TableDestroy(&(*material)->sources[axis].table));
  PetscCall(PetscFree(*material));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MaterialIndex(Material material, PetscReal wavelength, Warnings *warnings, PetscScalar index[3])
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    const Source *source = &material->sources[axis % material->count];
    index[axis] = source->constant;
    if (source->table) PetscCall(TableIndex(source->table, wavelength, warnings, &index[axis]));
    PetscCall(WarnOfGain(source, index[axis], warnings));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *MaterialDescription(Material material) { return material->description; }

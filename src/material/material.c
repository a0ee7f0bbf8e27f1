#include "material/material.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "material/microwave.h"
#include "material/table.h"

#include <sys/stat.h>
#include <unistd.h>

enum { DESCRIPTION_BYTES = 1024 };

/* The index along one axis: from a table, or else a model, or else a constant. */
typedef struct {
  Table table;
  const MicrowaveModel *model;
  PetscReal temperature, last_temperature; /* K; the latter is for the description of a series */
  PetscScalar constant;
} AxisIndex;

struct Material_ {
  int count; /* 1 for all axes, or 3 */
  AxisIndex sources[3];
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
          "the material '%s' is neither a refractive index, such as 1.33 or 1.5+0.01i, nor ice or water, nor a file "
          "that exists",
          file->path);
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

static void DescribeSource(const AxisIndex *source, char line[DESCRIPTION_BYTES])
{
  const PetscReal n = creal(source->constant), k = cimag(source->constant);

  if (source->table) TableDescribe(source->table, line, DESCRIPTION_BYTES);
  else if (source->model && source->last_temperature != source->temperature)
    (void)snprintf(line, DESCRIPTION_BYTES, "%s at %.12g to %.12g K (built in, %s)", source->model->name,
                   source->temperature, source->last_temperature, source->model->help);
  else if (source->model)
    (void)snprintf(line, DESCRIPTION_BYTES, "%s at %.12g K (built in, %s)", source->model->name, source->temperature,
                   source->model->help);
  else if (k == 0) (void)snprintf(line, DESCRIPTION_BYTES, "%.12g", n);
  else (void)snprintf(line, DESCRIPTION_BYTES, "%.12g%+.12gi", n, k);
}

static PetscErrorCode Finish(Material material)
{
  char lines[3][DESCRIPTION_BYTES] = {""};

  PetscFunctionBegin;
  for (int i = 0; i < material->count; i++) {
    const AxisIndex *source = &material->sources[i];
    DescribeSource(source, lines[i]);
    Require(source->table || source->model || (isnormal(AbsSquared(source->constant)) && creal(source->constant) >= 0),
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

static PetscErrorCode WarnOfGain(const AxisIndex *source, PetscScalar index, Warnings *warnings)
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

/* A file wins over a built-in material of its name. A folder, such as that of an earlier run's output, does not. */
static PetscErrorCode FindModel(MPI_Comm comm, const char *name, const MicrowaveModel **model)
{
  struct stat status;
  int is_file = !stat(name, &status) && !S_ISDIR(status.st_mode);

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&is_file, 1, MPI_INT, 0, comm));
  *model = is_file ? NULL : MicrowaveFind(name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSource(MPI_Comm comm, const char *text, const TableOptions *options, Warnings *warnings,
                                 AxisIndex *source)
{
  PetscFunctionBegin;
  if (TextToComplex(text, &source->constant)) PetscFunctionReturn(WarnOfGain(source, source->constant, warnings));
  PetscCall(FindModel(comm, text, &source->model));
  if (!source->model) PetscCall(LoadTable(comm, text, options, warnings, &source->table));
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
  for (int i = 0; i < material->count; i++)
    PetscCall(ReadSource(comm, parts[i], options, warnings, &material->sources[i]));
  PetscCall(options ? MaterialSetTemperature(material, options->temperature) : Finish(material));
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

PetscErrorCode MaterialSetTemperature(Material material, const char *text)
{
  PetscFunctionBegin;
  for (AxisIndex *source = material->sources; source < material->sources + material->count; source++) {
    if (!source->model) continue;
    Require(text, "the built-in material %s needs -temperature, as in 250K or -23C", source->model->name);
    PetscReal *kelvin;
    int count;
    PetscCall(ParseSeries("-temperature", text, ParseTemperature, &count, &kelvin));
    source->temperature = kelvin[0], source->last_temperature = kelvin[count - 1];
    PetscCall(PetscFree(kelvin));
    PetscCall(MicrowaveCheckTemperature(source->model, source->temperature));
  }
  PetscCall(Finish(material));
  PetscFunctionReturn(PETSC_SUCCESS);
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
  return MaterialIndexAt(material, wavelength, 0, warnings, index);
}

PetscErrorCode MaterialIndexAt(Material material, PetscReal wavelength, PetscReal kelvin, Warnings *warnings,
                               PetscScalar index[3])
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    const AxisIndex *source = &material->sources[axis % material->count];
    index[axis] = source->constant;
    if (source->table) PetscCall(TableIndex(source->table, wavelength, warnings, &index[axis]));
    if (source->model)
      PetscCall(MicrowaveIndex(source->model, kelvin > 0 ? kelvin : source->temperature, wavelength, &index[axis]));
    PetscCall(WarnOfGain(source, index[axis], warnings));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *MaterialDescription(Material material) { return material->description; }

PetscBool MaterialHasTable(Material material)
{
  return material->sources[0].table || material->sources[1].table || material->sources[2].table;
}

PetscBool MaterialHasTemperature(Material material)
{
  return material->sources[0].model || material->sources[1].model || material->sources[2].model;
}

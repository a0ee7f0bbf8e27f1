#include "results/fields.h"

#include "base/error.h"
#include "format/archive.h"
#include "format/files.h"
#include "particle/voxels.h"
#include "results/xdmf.h"

enum { FIELDS_FORMAT = 1 };

#define SINGLE(type) ((ArrayShape){.element = (type)})
#define LIST(type, length) ((ArrayShape){(type), 1, {(length)}})
#define TRIPLES(type, length) ((ArrayShape){(type), 2, {(length), 3}})

struct FieldFile_ {
  const Record *record;
  MPI_Comm comm;
  PetscBool box;
  Rows points; /* um; the description's */
  Path path, xdmf_path;
  Archive archive; /* from the first solution on */
  Xdmf xdmf;
  Failure failure; /* of a write, kept for FieldFileCommit() */
};

/* One solution on its way into the file. */
typedef struct {
  FieldFile file;
  int point, source;
  PetscBool converged;
  const Solution *solution;
} Addition;

PetscErrorCode FieldFileCreate(const Record *record, Warnings *warnings, FieldFile *file)
{
  const Description *description = record->description;
  const char *folder = description->output ? description->output : "";

  PetscFunctionBegin;
  PetscCall(PetscNew(file));
  **file = (struct FieldFile_){.record = record,
                               .comm = record->schedule->comm,
                               .box = description->fields_box,
                               .points = description->field_points,
                               .xdmf = {.heavy_file = FIELDS_FILE, .points = description->field_points.count}};
  PetscCall(PathJoin(folder, FIELDS_FILE, (*file)->path));
  PetscCall(PathJoin(folder, FIELDS_XDMF_FILE, (*file)->xdmf_path));
  if (!BeamIsKnownEverywhere(description->beam))
    PetscCall(WarningsAdd(warnings,
                          "-beam %s gives no incident field outside the particle, so there " FIELDS_FILE
                          " holds the scattered field alone",
                          BeamName(description->beam)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldFileDestroy(FieldFile *file)
{
  PetscFunctionBegin;
  if (!*file) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArchiveDestroy(&(*file)->archive));
  PetscCall(PetscFree((*file)->xdmf.step));
  PetscCall(PetscFree(*file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WriteText(Archive archive, const char *name, const char *text)
{
  ArchiveAttribute(archive, name, SINGLE(ELEMENT_TEXT), text);
}

static void WriteReal(Archive archive, const char *name, PetscReal value)
{
  ArchiveAttribute(archive, name, SINGLE(ELEMENT_REAL), &value);
}

static void WriteInteger(Archive archive, const char *name, int value)
{
  ArchiveAttribute(archive, name, SINGLE(ELEMENT_INT), &value);
}

static PetscErrorCode WriteHead(FieldFile file, const char *options)
{
  Beam beam = file->record->description->beam;
  const Rows *points = &file->points;

  PetscFunctionBegin;
  PetscCall(ArchiveCreate(file->comm, file->path, &file->archive));
  Archive archive = file->archive;
  PetscCall(ArchiveReserve(archive, strlen(options) + 3.0 * sizeof(PetscReal) * points->count));
  WriteInteger(archive, "format", FIELDS_FORMAT);
  WriteText(archive, "version", file->record->version);
  WriteText(archive, "length_unit", "um");
  WriteText(archive, "field_unit", "incident amplitude");
  WriteText(archive, "moment_unit", "um^3 times the incident amplitude (Gaussian)");
  WriteText(archive, "time_factor", "exp(-iwt)");
  WriteText(archive, "beam", BeamName(beam));
  WriteText(archive, "outside", BeamIsKnownEverywhere(beam) ? "total" : "scattered");
  ArchiveArray(archive, "options", SINGLE(ELEMENT_TEXT), options);
  if (points->count) ArchiveArray(archive, "points", TRIPLES(ELEMENT_REAL, points->count), points->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginFile(FieldFile file)
{
  char *options;

  PetscFunctionBegin;
  PetscCall(ArgumentsLine(file->record->description->arguments, &options));
  const PetscErrorCode code = WriteHead(file, options);
  PetscCall(PetscFree(options));
  PetscFunctionReturn(code);
}

static ArrayShape BoxShape(Element element, const NearField *near)
{
  return (ArrayShape){element, 3, {near->size[2], near->size[1], near->size[0]}};
}

/* The domain of this rank's nth voxel of the grown box, or -1. */
static int DomainOfVoxel(Lattice lattice, const NearField *near, GlobalIndex n)
{
  const GlobalIndex row = near->first_row + n / near->size[0];
  const int site[3] = {n % near->size[0] - near->margin, row % near->size[1] - near->margin,
                       row / near->size[1] - near->margin};
  return LatticeDomainAt(lattice, site);
}

static PetscErrorCode WriteLattice(Archive archive, const Solution *solution, const NearField *near)
{
  static const char *const names[] = {"x", "y", "z"};
  const GlobalIndex count = near->rows * near->size[0];
  unsigned char *domains;

  PetscFunctionBegin;
  WriteInteger(archive, "margin", near->margin);
  for (int axis = 0; axis < 3; axis++) {
    const int size = near->size[axis];
    PetscReal *centers;
    PetscCall(PetscMalloc1(size, &centers));
    for (int i = 0; i < size; i++) centers[i] = VoxelCoordinate(size, i) * solution->incident.voxel_size;
    ArchiveArray(archive, names[axis], LIST(ELEMENT_REAL, size), centers);
    PetscCall(PetscFree(centers));
  }
  PetscCall(PetscMalloc1(count + 1, &domains));
  for (GlobalIndex n = 0; n < count; n++) domains[n] = DomainOfVoxel(solution->sites->lattice, near, n) + 1;
  ArchiveArrayInStretches(archive, "domain", BoxShape(ELEMENT_BYTE, near), near->first_row * near->size[0], count,
                          domains);
  PetscCall(PetscFree(domains));
  ArchiveArrayInStretches(archive, "center_domain", BoxShape(ELEMENT_BYTE, near), near->first_row * near->size[0],
                          count, near->center_domain);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts the group that all the waves of a result share. */
static PetscErrorCode BeginResult(FieldFile file, int number, const Solution *solution, const NearField *near)
{
  const PointPlan *point = &file->record->plan->point[number];
  const int domains = solution->sites->lattice->domains;
  Xdmf *xdmf = &file->xdmf;
  Phasor materials[MAX_DOMAINS];
  char group[64];

  PetscFunctionBegin;
  PetscCall(PetscRealloc((xdmf->steps + 1) * sizeof(XdmfStep), &xdmf->step));
  xdmf->step[xdmf->steps++] = (XdmfStep){.result = number,
                                         .size = {near->size[0], near->size[1], near->size[2]},
                                         .voxel_size = solution->incident.voxel_size,
                                         .fitted = file->record->plan->fitted};
  PetscCall(PetscSNPrintf(group, sizeof group, "/results/%d", number));
  ArchiveGroup(file->archive, group);
  WriteReal(file->archive, "wavelength", point->wavelength);
  WriteReal(file->archive, "medium", point->medium);
  WriteReal(file->archive, "voxel_size", solution->incident.voxel_size);
  ArchiveAttribute(file->archive, "direction", LIST(ELEMENT_REAL, 3), solution->incident.wave.direction);
  for (int domain = 0; domain < domains; domain++)
    for (int axis = 0; axis < 3; axis++)
      materials[domain][axis] = solution->dipoles->index[domain][axis] * point->medium;
  ArchiveArray(file->archive, "materials", TRIPLES(ELEMENT_COMPLEX, domains), materials);
  if (file->box) PetscCall(WriteLattice(file->archive, solution, near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stretch of a field on places of the given shape, as real arrays, since ParaView reads no others. */
static PetscErrorCode WriteField(Archive archive, const char *prefix, ArrayShape places, GlobalIndex first,
                                 GlobalIndex count, const Phasor field[])
{
  static const char *const parts[] = {"E_real", "E_imag"};
  const PetscReal *numbers = (const PetscReal *)field;
  ArrayShape vectors = places;
  PetscReal *values;
  char name[64];

  PetscFunctionBegin;
  vectors.size[vectors.axes++] = 3;
  PetscCall(PetscMalloc1(3 * count + 1, &values));
  for (int part = 0; part < 2; part++) {
    for (GlobalIndex n = 0; n < 3 * count; n++) values[n] = numbers[2 * n + part];
    PetscCall(PetscSNPrintf(name, sizeof name, "%s%s", prefix, parts[part]));
    ArchiveArrayInStretches(archive, name, vectors, 3 * first, 3 * count, values);
  }
  for (GlobalIndex n = 0; n < count; n++)
    values[n] = AbsSquared(field[n][0]) + AbsSquared(field[n][1]) + AbsSquared(field[n][2]);
  PetscCall(PetscSNPrintf(name, sizeof name, "%sintensity", prefix));
  ArchiveArrayInStretches(archive, name, places, first, count, values);
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Scales the near field's moments on the way. */
static PetscErrorCode WriteMoments(Archive archive, const Solution *solution, NearField *near)
{
  const PetscReal volume = pow(solution->incident.voxel_size, 3);
  Lattice lattice = solution->sites->lattice;
  GlobalIndex count = near->moment_count, end;

  PetscFunctionBegin;
  for (GlobalIndex n = 0; n < count; n++)
    for (int axis = 0; axis < 3; axis++) near->moments[n][axis] *= volume;
  PetscCallMPI(MPI_Scan(&count, &end, 1, MPI_INT64_T, MPI_SUM, solution->sites->comm));
  ArchiveArrayInStretches(archive, "moments", TRIPLES(ELEMENT_COMPLEX, lattice->sites), 3 * (end - count), 3 * count,
                          near->moments);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteFieldAtPoints(FieldFile file, const Solution *solution)
{
  const PetscInt count = (PetscInt)file->points.count;
  PetscReal(*points)[3];
  Phasor *field;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(count, &points, count, &field));
  for (PetscInt n = 0; n < count; n++)
    for (int axis = 0; axis < 3; axis++)
      points[n][axis] = file->points.values[(size_t)3 * n + axis] / solution->incident.voxel_size;
  PetscCall(NearFieldAtPoints(solution, count, points, field));
  PetscCall(
      WriteField(file->archive, "points_", LIST(ELEMENT_REAL, count), 0, solution->sites->rank ? 0 : count, field));
  PetscCall(PetscFree2(points, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteWave(const Addition *addition, NearField *near)
{
  FieldFile file = addition->file;
  const Solution *solution = addition->solution;
  const char *polarization = addition->source ? "Y" : "X";
  const char *wave = file->record->description->unpolarized ? polarization : "single";
  XdmfStep *step = &file->xdmf.step[file->xdmf.steps - 1];
  char group[64];

  PetscFunctionBegin;
  PetscCheck(step->waves < LENGTH_OF(step->wave), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "a result has two waves at most");
  PetscCall(PetscStrncpy(step->wave[step->waves++], wave, sizeof step->wave[0]));
  PetscCall(PetscSNPrintf(group, sizeof group, "/results/%d/%s", addition->point, wave));
  ArchiveGroup(file->archive, group);
  WriteInteger(file->archive, "converged", addition->converged);
  if (BeamFollowsWave(solution->incident.beam))
    ArchiveAttribute(file->archive, "polarization", LIST(ELEMENT_COMPLEX, 3), solution->incident.wave.polarization);
  if (file->box) {
    PetscCall(WriteField(file->archive, "", BoxShape(ELEMENT_REAL, near), near->first_row * near->size[0],
                         near->rows * near->size[0], near->field));
    PetscCall(WriteMoments(file->archive, solution, near));
  }
  if (file->points.count) PetscCall(WriteFieldAtPoints(file, solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What one solution adds to the file at most. */
static PetscReal StoredBytes(FieldFile file, Lattice lattice, const int size[3])
{
  const PetscReal voxels = (PetscReal)size[0] * size[1] * size[2], moments = file->box ? lattice->sites : 0;
  return (voxels + file->points.count) * (sizeof(Phasor) + sizeof(PetscReal)) + moments * sizeof(Phasor) + 2 * voxels +
         (size[0] + size[1] + size[2]) * sizeof(PetscReal);
}

static PetscErrorCode Add(void *context)
{
  const Addition *addition = context;
  FieldFile file = addition->file;
  const Solution *solution = addition->solution;
  Lattice lattice = solution->sites->lattice;
  const int margin = file->record->plan->point[addition->point].finest->margin;
  NearField near = {0};

  PetscFunctionBegin;
  if (!file->archive) PetscCall(BeginFile(file));
  for (int axis = 0; file->box && axis < 3; axis++) near.size[axis] = lattice->size[axis] + 2 * margin;
  PetscCall(ArchiveReserve(file->archive, StoredBytes(file, lattice, near.size)));
  if (file->box) PetscCall(NearFieldCompute(solution, margin, &near));
  if (!file->xdmf.steps || file->xdmf.step[file->xdmf.steps - 1].result != addition->point)
    PetscCall(BeginResult(file, addition->point, solution, &near));
  PetscCall(WriteWave(addition, &near));
  PetscCall(NearFieldClear(&near));
  PetscCall(ArchiveCheck(file->archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldFileAdd(void *context, int point, int source, PetscBool converged, const Solution *solution)
{
  FieldFile file = context;
  const Failure *failure = &file->failure;

  PetscFunctionBegin;
  if (!failure->code) file->failure = CallQuietly(Add, &(Addition){file, point, source, converged, solution});
  if (failure->code == ERROR_OUTPUT) PetscCall(ArchiveDestroy(&file->archive));
  else PetscCall(FailureRaise(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DraftXdmf(void *context)
{
  FieldFile file = context;
  return FileWriteDraft(file->xdmf_path, XdmfWrite, &file->xdmf);
}

static PetscErrorCode PublishXdmf(void *path) { return FilePublish(path); }

PetscErrorCode FieldFileCommit(FieldFile file)
{
  PetscFunctionBegin;
  PetscCall(FailureRaise(&file->failure));
  if (!file->archive) PetscFunctionReturn(PETSC_SUCCESS);
  PetscErrorCode code = CallOnRoot(file->comm, DraftXdmf, file);
  if (!code) code = ArchivePublish(file->archive);
  PetscCall(ArchiveDestroy(&file->archive));
  if (code) FileDiscardDraft(file->xdmf_path);
  PetscCall(code);
  PetscCall(CallOnRoot(file->comm, PublishXdmf, file->xdmf_path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#include "particle/lattice.h"

#include "base/hash.h"

static GlobalIndex RowCount(Lattice lattice) { return (GlobalIndex)lattice->size[1] * lattice->size[2]; }

RowRuns LatticeRow(Lattice lattice, int j, int k)
{
  const GlobalIndex *start = lattice->row_start + j + (GlobalIndex)lattice->size[1] * k;
  return (RowRuns){lattice->runs + start[0], lattice->runs + start[1]};
}

static PetscErrorCode LatticeAllocate(const int size[3], GlobalIndex runs, Lattice *lattice)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(lattice));
  memcpy((*lattice)->size, size, sizeof(*lattice)->size);
  for (int domain = 0; domain < MAX_DOMAINS; domain++)
    for (int axis = 0; axis < 3; axis++) (*lattice)->domain_material[domain][axis] = domain;
  PetscCall(PetscCalloc1(RowCount(*lattice) + 1, &(*lattice)->row_start));
  PetscCall(PetscMalloc1(runs + 1, &(*lattice)->runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeDestroy(Lattice *lattice)
{
  PetscFunctionBegin;
  if (!*lattice) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*lattice)->row_start));
  PetscCall(PetscFree((*lattice)->runs));
  PetscCall(PetscFree((*lattice)->fit));
  PetscCall(PetscFree(*lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeBuilderBegin(const int size[3], LatticeBuilder *builder)
{
  PetscFunctionBegin;
  *builder = (LatticeBuilder){.room = 64};
  PetscCall(LatticeAllocate(size, builder->room, &builder->lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AdvanceToRow(LatticeBuilder *builder, GlobalIndex row)
{
  while (builder->row < row) builder->lattice->row_start[++builder->row] = builder->runs;
}

PetscErrorCode LatticeBuilderAdd(LatticeBuilder *builder, int j, int k, Run run)
{
  Lattice lattice = builder->lattice;

  PetscFunctionBegin;
  AdvanceToRow(builder, j + (GlobalIndex)lattice->size[1] * k);
  lattice->sites += run.length;
  lattice->domain_sites[run.domain] += run.length;
  lattice->domains = PetscMax(lattice->domains, run.domain + 1);
  if (builder->runs > lattice->row_start[builder->row]) {
    Run *last = &lattice->runs[builder->runs - 1];
    if (last->domain == run.domain && last->start + last->length == run.start) {
      last->length += run.length;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
  }
  if (builder->runs == builder->room) {
    builder->room *= 2;
    PetscCall(PetscRealloc(builder->room * sizeof(Run), &lattice->runs));
  }
  lattice->runs[builder->runs++] = run;
  PetscFunctionReturn(PETSC_SUCCESS);
}

Lattice LatticeBuilderEnd(LatticeBuilder *builder)
{
  AdvanceToRow(builder, RowCount(builder->lattice));
  return builder->lattice;
}

/* Adds the runs of a row of cells, and leaves the cells empty. */
static PetscErrorCode TakeCells(LatticeBuilder *builder, int j, int k, unsigned char cells[])
{
  const int length = builder->lattice->size[0];

  PetscFunctionBegin;
  for (int start = 0, end = 0; start < length; start = end) {
    while (end < length && cells[end] == cells[start]) end++;
    if (cells[start]) PetscCall(LatticeBuilderAdd(builder, j, k, (Run){start, end - start, cells[start] - 1}));
  }
  memset(cells, 0, length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeCreate(const int size[3], RowFiller fill, void *context, Lattice *lattice)
{
  LatticeBuilder builder;
  unsigned char *cells;
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(LatticeBuilderBegin(size, &builder));
  PetscCall(PetscCalloc1(size[0], &cells));
  for (int k = 0; k < size[2] && !code; k++)
    for (int j = 0; j < size[1] && !code; j++) {
      code = fill(context, j, k, cells);
      if (!code) code = TakeCells(&builder, j, k, cells);
    }
  PetscCall(PetscFree(cells));
  *lattice = LatticeBuilderEnd(&builder);
  if (code) PetscCall(LatticeDestroy(lattice));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const int *size;
  const unsigned char *cells;
} CellBox;

static PetscErrorCode CopyRow(void *context, int j, int k, unsigned char cells[])
{
  const CellBox *box = context;
  memcpy(cells, box->cells + box->size[0] * (j + (GlobalIndex)box->size[1] * k), box->size[0]);
  return PETSC_SUCCESS;
}

PetscErrorCode LatticeCreateFromCells(const int size[3], const unsigned char cells[], Lattice *lattice)
{
  CellBox box = {size, cells};
  return LatticeCreate(size, CopyRow, &box, lattice);
}

/* The run that holds a site, or null. */
static const Run *RunAt(Lattice lattice, const int site[3])
{
  for (int axis = 0; axis < 3; axis++)
    if (site[axis] < 0 || site[axis] >= lattice->size[axis]) return NULL;
  RowRuns row = LatticeRow(lattice, site[1], site[2]);
  while (row.begin < row.end) {
    const Run *middle = row.begin + (row.end - row.begin) / 2;
    if (site[0] < middle->start) row.end = middle;
    else if (site[0] >= middle->start + middle->length) row.begin = middle + 1;
    else return middle;
  }
  return NULL;
}

int LatticeDomainAt(Lattice lattice, const int site[3])
{
  const Run *run = RunAt(lattice, site);
  return run ? run->domain : -1;
}

/* Whether a run of this domain holds the site and the length - 1 sites after it along x. */
static PetscBool Covers(Lattice lattice, const int site[3], int length, int domain)
{
  const Run *run = RunAt(lattice, site);
  return run && run->domain == domain && site[0] + length <= run->start + run->length;
}

typedef PetscBool (*ImageTest)(Lattice, int axis, Run, int j, int k);

static PetscBool MirrorImageIsThere(Lattice lattice, int axis, Run run, int j, int k)
{
  int site[3] = {run.start, j, k};
  site[axis] = lattice->size[axis] - site[axis] - (axis == 0 ? run.length : 1);
  return Covers(lattice, site, run.length, run.domain);
}

static PetscBool TurnedImageIsThere(Lattice lattice, int axis, Run run, int j, int k)
{
  const int a = (axis + 1) % 3, b = (axis + 2) % 3;
  const int stride = axis == 0 ? run.length : 1; /* a turn about x keeps runs whole */
  for (int i = run.start; i < run.start + run.length; i += stride) {
    const int site[3] = {i, j, k};
    int image[3] = {i, j, k};
    image[a] = lattice->size[b] - 1 - site[b];
    image[b] = site[a];
    if (!Covers(lattice, image, stride, run.domain)) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscBool AllImagesAreThere(Lattice lattice, int axis, ImageTest is_there)
{
  for (int k = 0; k < lattice->size[2]; k++)
    for (int j = 0; j < lattice->size[1]; j++)
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++)
        if (!is_there(lattice, axis, *row.begin, j, k)) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscBool LatticeHasMirror(Lattice lattice, int axis)
{
  if (lattice->fit && !lattice->fit->mirror[axis]) return PETSC_FALSE;
  return AllImagesAreThere(lattice, axis, MirrorImageIsThere);
}

PetscBool LatticeHasQuarterTurn(Lattice lattice, int axis)
{
  if (lattice->fit && !lattice->fit->turn[axis]) return PETSC_FALSE;
  return lattice->size[(axis + 1) % 3] == lattice->size[(axis + 2) % 3] &&
         AllImagesAreThere(lattice, axis, TurnedImageIsThere);
}

uint64_t LatticeHash(Lattice lattice)
{
  const GlobalIndex rows = RowCount(lattice);
  uint64_t hash = HASH_START;

  for (int axis = 0; axis < 3; axis++) {
    hash = HashInteger(hash, lattice->size[axis]);
    for (int domain = 0; domain < lattice->domains; domain++)
      if (LatticeHasDomain(lattice, domain)) hash = HashInteger(hash, lattice->domain_material[domain][axis]);
  }
  for (GlobalIndex row = 1; row <= rows; row++) hash = HashInteger(hash, lattice->row_start[row]);
  for (const Run *run = lattice->runs; run < lattice->runs + lattice->row_start[rows]; run++)
    hash = HashInteger(hash, (uint64_t)run->start << 36 ^ (uint64_t)run->length << 8 ^ (uint64_t)run->domain);
  return lattice->fit ? HashInteger(hash, lattice->fit->hash) : hash;
}

void LatticeWrite(Lattice lattice, FILE *file)
{
  (void)fprintf(file, "# %" PetscInt64_FMT " voxels in a box of %d x %d x %d\n", lattice->sites, lattice->size[0],
                lattice->size[1], lattice->size[2]);
  for (int domain = 0; domain < lattice->domains; domain++) {
    const int *material = lattice->domain_material[domain];
    if (material[0] != domain || material[1] != domain || material[2] != domain)
      (void)fprintf(file, "# domain %d has materials %d, %d and %d along x, y and z\n", domain + 1, material[0] + 1,
                    material[1] + 1, material[2] + 1);
  }
  if (lattice->domains > 1) (void)fprintf(file, "Nmat=%d\n", lattice->domains);
  for (int k = 0; k < lattice->size[2]; k++)
    for (int j = 0; j < lattice->size[1]; j++)
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++) {
        const Run *run = row.begin;
        char rest[48];
        if (lattice->domains > 1) (void)snprintf(rest, sizeof rest, "%d %d %d", j, k, run->domain + 1);
        else (void)snprintf(rest, sizeof rest, "%d %d", j, k);
        for (int i = run->start; i < run->start + run->length; i++) (void)fprintf(file, "%d %s\n", i, rest);
      }
}

/* The share of each domain in each voxel: the faces are cut into the voxels of one plane at a time, and each row is
   then swept along x. */
#include "particle/surface/faces.h"

#include "base/error.h"

#define NEGLIGIBLE 1e-6 /* a share, or a distance in voxels */
#define LEAK 1e-3       /* what a row's surface may lack of being closed, in faces of a voxel */

/* A piece of one domain's surface within a voxel, or the sum of such pieces. */
typedef struct {
  RowFlux flux;
  PetscReal normal[3];
  SymmetricTensor normals;
} Patch;

typedef struct {
  int j, i, domain, patch;
} PatchPlace;

typedef struct {
  const Surface *surface;
  const int *size;
  int k;
  const Face *face; /* that is being cut */
  Patch *patches;
  PatchPlace *places;
  int count;
  GlobalIndex patch_room, place_room, part_room;
  CellMoments filled[MAX_DOMAINS]; /* of the next voxel of the row, if the domain has no surface there */
  LatticeBuilder whole;
  VoxelShares *shares;
} Sweep;

/* Such a piece belongs to neither of the two voxels. */
static PetscBool LiesOnWall(const Polygon *piece)
{
  for (int axis = 0; axis < 3; axis++) {
    const PetscReal wall = rint(piece->corner[0][axis]);
    int near = 0;
    while (near < piece->count && fabs(piece->corner[near][axis] - wall) < NEGLIGIBLE) near++;
    if (near == piece->count) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static void PatchAdd(Patch *sum, PetscReal sign, const Patch *patch)
{
  CellMomentsAdd(&sum->flux.own, sign, &patch->flux.own);
  CellMomentsAdd(&sum->flux.shadow, sign, &patch->flux.shadow);
  for (int axis = 0; axis < 3; axis++) sum->normal[axis] += sign * patch->normal[axis];
  for (int c = 0; c < 6; c++) sum->normals[c] += patch->normals[c];
}

static PetscErrorCode KeepPiece(void *context, const Polygon *piece, const int cell[3])
{
  Sweep *sweep = context;
  const int domains[2] = {sweep->face->inside, sweep->face->outside};
  Patch patch = {0};

  PetscFunctionBeginHot;
  patch.flux = PieceFlux(piece, cell, patch.normal);
  if (LiesOnWall(piece)) memset(patch.normal, 0, sizeof patch.normal);
  AddNormals(patch.normals, patch.normal);
  for (int side = 0; side < 2; side++) {
    if (domains[side] == HOST_DOMAIN) continue;
    PetscCall(GrowArray(sizeof(Patch), sweep->count, &sweep->patch_room, &sweep->patches));
    PetscCall(GrowArray(sizeof(PatchPlace), sweep->count, &sweep->place_room, &sweep->places));
    sweep->places[sweep->count] = (PatchPlace){cell[1], cell[0], domains[side], sweep->count};
    sweep->patches[sweep->count] = (Patch){0};
    PatchAdd(&sweep->patches[sweep->count++], side ? -1 : 1, &patch);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutFace(Sweep *sweep, const Face *face)
{
  const int *size = sweep->size;
  Polygon polygon;

  PetscFunctionBeginHot;
  PolygonOfFace(face, &polygon);
  for (int i = 0; i < 3; i++) {
    for (int axis = 0; axis < 3; axis++) polygon.corner[i][axis] += 0.5 * size[axis];
    polygon.corner[i][2] -= sweep->k;
  }
  PolygonTrim(&polygon, 2, sweep->k > 0 ? 0 : -INFINITY, sweep->k < size[2] - 1 ? 1 : INFINITY);
  sweep->face = face;
  PetscCall(PolygonDice(&polygon, (const int[]){size[0], size[1], 1}, KeepPiece, sweep));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ComparePlaces(const void *first, const void *second)
{
  const PatchPlace *a = first, *b = second;
  if (a->j != b->j) return a->j - b->j;
  if (a->i != b->i) return a->i - b->i;
  return a->domain != b->domain ? a->domain - b->domain : a->patch - b->patch;
}

static PetscErrorCode AddPart(Sweep *sweep, const PatchPlace *place, const Patch *patch, const CellMoments *moments)
{
  VoxelShares *shares = sweep->shares;
  VoxelPart part = {.index = {place->i, place->j, sweep->k}, .domain = place->domain, .share = moments->volume};

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) part.centroid[axis] = moments->first[axis] / moments->volume - 0.5;
  memcpy(part.normal, patch->normal, sizeof part.normal);
  memcpy(part.normals, patch->normals, sizeof part.normals);
  PetscCall(GrowArray(sizeof part, shares->count, &sweep->part_room, &shares->parts));
  shares->parts[shares->count++] = part;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the places of one voxel. `filling` is the domain that fills the cross-section of the row, if one does: on entry
   before the voxel, and on return after it. */
static PetscErrorCode SweepVoxel(Sweep *sweep, const PatchPlace *begin, const PatchPlace *end, int *filling)
{
  const GlobalIndex first_part = sweep->shares->count;
  int whole = *filling;

  PetscFunctionBegin;
  for (const PatchPlace *place = begin, *next = begin; place < end; place = next) {
    const int domain = place->domain;
    Patch patch = {0};
    while (next < end && next->domain == domain) PatchAdd(&patch, 1, &sweep->patches[next++->patch]);
    CellMomentsAdd(&sweep->filled[domain], -1, &patch.flux.shadow);
    CellMoments moments = sweep->filled[domain];
    CellMomentsAdd(&moments, 1, &patch.flux.own);
    if (whole == domain) whole = HOST_DOMAIN;
    if (*filling == domain) *filling = HOST_DOMAIN;
    if (sweep->filled[domain].volume > 1 - LEAK) *filling = domain;
    if (moments.volume > 1 - NEGLIGIBLE) whole = domain;
    else if (moments.volume > NEGLIGIBLE) PetscCall(AddPart(sweep, place, &patch, &moments));
  }
  if (whole == HOST_DOMAIN) PetscFunctionReturn(PETSC_SUCCESS);
  sweep->shares->count = first_part;
  PetscCall(LatticeBuilderAdd(&sweep->whole, begin->j, sweep->k, (Run){begin->i, 1, whole}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepRow(Sweep *sweep, const PatchPlace *begin, const PatchPlace *end)
{
  int filling = HOST_DOMAIN;

  PetscFunctionBegin;
  for (const PatchPlace *place = begin, *next = begin; place < end; place = next) {
    while (next < end && next->i == place->i) next++;
    PetscCall(SweepVoxel(sweep, place, next, &filling));
    if (next < end && next->i > place->i + 1 && filling != HOST_DOMAIN)
      PetscCall(
          LatticeBuilderAdd(&sweep->whole, place->j, sweep->k, (Run){place->i + 1, next->i - place->i - 1, filling}));
  }
  for (const PatchPlace *place = begin; place < end; place++) {
    Require(fabs(sweep->filled[place->domain].volume) < LEAK, NOT_CLOSED);
    sweep->filled[place->domain] = (CellMoments){0};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The planes of voxels that a face reaches. */
typedef struct {
  int first, last, face;
} Reach;

static int CompareReaches(const void *first, const void *second)
{
  const Reach *a = first, *b = second;
  return a->first != b->first ? a->first - b->first : a->face - b->face;
}

static int PlaneOf(PetscReal z, int planes) { return (int)PetscClipInterval(floor(z + 0.5 * planes), 0, planes - 1); }

static PetscErrorCode SweepPlanes(Sweep *sweep, Reach reaches[])
{
  const Surface *surface = sweep->surface;
  const int planes = sweep->size[2];
  int active = 0, started = 0; /* the first `active` reaches are of the faces in the plane at hand */

  PetscFunctionBegin;
  for (int n = 0; n < surface->count; n++) {
    const Bounds bounds = FaceBounds(&surface->faces[n]);
    reaches[n] = (Reach){PlaneOf(bounds.low[2], planes), PlaneOf(bounds.high[2], planes), n};
  }
  qsort(reaches, surface->count, sizeof *reaches, CompareReaches);
  for (sweep->k = 0; sweep->k < planes; sweep->k++) {
    int kept = 0;
    while (started < surface->count && reaches[started].first == sweep->k) reaches[active++] = reaches[started++];
    sweep->count = 0;
    for (int n = 0; n < active; n++) {
      PetscCall(CutFace(sweep, &surface->faces[reaches[n].face]));
      if (reaches[n].last > sweep->k) reaches[kept++] = reaches[n];
    }
    active = kept;
    if (sweep->count) qsort(sweep->places, sweep->count, sizeof(PatchPlace), ComparePlaces);
    for (int first = 0, end = 0; first < sweep->count; first = end) {
      while (end < sweep->count && sweep->places[end].j == sweep->places[first].j) end++;
      PetscCall(SweepRow(sweep, sweep->places + first, sweep->places + end));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurfaceShares(const Surface *surface, const int size[3], VoxelShares *shares)
{
  Sweep sweep = {.surface = surface, .size = size, .shares = shares};
  Reach *reaches;

  PetscFunctionBegin;
  *shares = (VoxelShares){0};
  PetscCall(PetscMalloc1(surface->count + 1, &reaches));
  PetscCall(LatticeBuilderBegin(size, &sweep.whole));
  const PetscErrorCode code = SweepPlanes(&sweep, reaches);
  shares->whole = LatticeBuilderEnd(&sweep.whole);
  PetscCall(PetscFree(reaches));
  PetscCall(PetscFree(sweep.patches));
  PetscCall(PetscFree(sweep.places));
  if (code) PetscCall(VoxelSharesClear(shares));
  PetscFunctionReturn(code);
}

PetscErrorCode VoxelSharesClear(VoxelShares *shares)
{
  PetscFunctionBegin;
  PetscCall(LatticeDestroy(&shares->whole));
  PetscCall(PetscFree(shares->parts));
  shares->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

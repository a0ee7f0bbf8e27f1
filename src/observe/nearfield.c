#include "observe/nearfield.h"

#include "base/error.h"
#include "observe/moments.h"
#include "operator/radiate.h"
#include "particle/voxels.h"

/* A vector at a voxel of the grown box, on its way to another rank. */
typedef struct {
  int index[3];
  PetscMPIInt rank; /* that it goes to */
  Phasor value;
} Parcel;

typedef struct {
  PetscInt count;
  Parcel *items;
} Parcels;

static PetscErrorCode ParcelsCreate(PetscInt count, Parcels *parcels)
{
  PetscFunctionBegin;
  parcels->count = count;
  PetscCall(PetscMalloc1(count + 1, &parcels->items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SortByRank(Parcels *parcels, PetscMPIInt ranks, int counts[], int starts[])
{
  Parcels sorted;

  PetscFunctionBegin;
  PetscCall(ParcelsCreate(parcels->count, &sorted));
  for (PetscInt n = 0; n < parcels->count; n++) counts[parcels->items[n].rank]++;
  for (int rank = 0, end = 0; rank < ranks; rank++) starts[rank] = end += counts[rank];
  for (PetscInt n = parcels->count - 1; n >= 0; n--) sorted.items[--starts[parcels->items[n].rank]] = parcels->items[n];
  PetscCall(PetscFree(parcels->items));
  *parcels = sorted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Sends each parcel to its rank, and leaves those that arrive in their place. */
static PetscErrorCode Deliver(Sites sites, Parcels *parcels)
{
  const PetscMPIInt ranks = sites->ranks;
  int *out_counts, *out_starts, *in_counts, *in_starts, total = 0;
  MPI_Datatype type;
  Parcels arrived;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4(ranks, &out_counts, ranks, &out_starts, ranks, &in_counts, ranks, &in_starts));
  PetscCall(SortByRank(parcels, ranks, out_counts, out_starts));
  PetscCallMPI(MPI_Alltoall(out_counts, 1, MPI_INT, in_counts, 1, MPI_INT, sites->comm));
  for (int rank = 0; rank < ranks; total += in_counts[rank++]) in_starts[rank] = total;
  PetscCall(ParcelsCreate(total, &arrived));
  PetscCallMPI(MPI_Type_contiguous(sizeof(Parcel), MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Alltoallv(parcels->items, out_counts, out_starts, type, arrived.items, in_counts, in_starts, type,
                             sites->comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscCall(PetscFree4(out_counts, out_starts, in_counts, in_starts));
  PetscCall(PetscFree(parcels->items));
  *parcels = arrived;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts P over the susceptibility in place of the exciting field. Along an axis where the voxel has the
   host's index there is no moment, and the exciting field is the macroscopic one already. */
static void TakeMacroscopicField(const Phasor index, const Phasor moment, Phasor field)
{
  for (int axis = 0; axis < 3; axis++)
    if (index[axis] != 1) field[axis] = moment[axis] / Susceptibility(index[axis]);
}

static void AddIncidentField(const Incident *incident, const PetscReal point[3], PetscBool inside, Phasor field)
{
  const PetscScalar unknown = inside ? PetscCMPLX(NAN, NAN) : 0;
  Phasor term = {unknown, unknown, unknown};

  if (BeamIsKnownEverywhere(incident->beam)) IncidentAt(incident, point, term);
  for (int axis = 0; axis < 3; axis++) field[axis] += term[axis];
}

static PetscErrorCode FillRow(void *size, int j PETSC_UNUSED, int k PETSC_UNUSED, unsigned char cells[])
{
  memset(cells, 1, *(const int *)size);
  return PETSC_SUCCESS;
}

/* Collective. The solution's moments as a new array on the sites of the grown box. */
static PetscErrorCode SpreadMoments(const Solution *solution, Sites box, int margin, Phasor **moments)
{
  Sites sites = solution->sites;
  Parcels parcels;

  PetscFunctionBegin;
  PetscCall(ParcelsCreate(sites->count, &parcels));
  for (PetscInt site = 0; site < sites->count; site++) {
    Parcel *parcel = &parcels.items[site];
    for (int axis = 0; axis < 3; axis++) parcel->index[axis] = sites->index[site][axis] + margin;
    parcel->rank = SitesOwner(box, parcel->index);
    memcpy(parcel->value, solution->moments[site], sizeof(Phasor));
  }
  PetscCall(Deliver(box, &parcels));
  PetscCall(PetscCalloc1(box->count + 1, moments));
  for (const Parcel *parcel = parcels.items; parcel < parcels.items + parcels.count; parcel++)
    memcpy((*moments)[SitesFind(box, parcel->index)], parcel->value, sizeof(Phasor));
  PetscCall(PetscFree(parcels.items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. The total field as a new array on the sites of the grown box. */
static PetscErrorCode FieldOnBox(const Solution *solution, Sites box, int margin, Phasor **field)
{
  const Interaction *point_dipoles;
  Phasor *moments;

  PetscFunctionBegin;
  PetscCall(InteractionFind("point", &point_dipoles));
  PetscCall(SpreadMoments(solution, box, margin, &moments));
  PetscCall(PetscMalloc1(box->count + 1, field));
  PetscCall(Radiate(box, point_dipoles, solution->dipoles->kd, moments, *field));
  for (PetscInt site = 0; site < box->count; site++) {
    PetscReal point[3];
    int index[3];
    VoxelCenter(box->lattice, box->index[site], point);
    const int domain = VoxelHolding(solution->sites->lattice, point, index);
    AddIncidentField(&solution->incident, point, domain >= 0, (*field)[site]);
    if (domain >= 0) TakeMacroscopicField(solution->dipoles->index[domain], moments[site], (*field)[site]);
  }
  PetscCall(PetscFree(moments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static GlobalIndex RowOf(const NearField *near, const int index[3])
{
  return index[1] + (GlobalIndex)near->size[1] * index[2];
}

/* Collective. Moves a field from the sites to stretches of rows, and frees it on the way. */
static PetscErrorCode CollectRows(Sites box, Phasor *field, NearField *near)
{
  const GlobalIndex rows = (GlobalIndex)near->size[1] * near->size[2], share = (rows + box->ranks - 1) / box->ranks;
  Parcels parcels;

  PetscFunctionBegin;
  PetscCall(ParcelsCreate(box->count, &parcels));
  for (PetscInt site = 0; site < box->count; site++) {
    Parcel *parcel = &parcels.items[site];
    memcpy(parcel->index, box->index[site], sizeof parcel->index);
    parcel->rank = (PetscMPIInt)(RowOf(near, parcel->index) / share);
    memcpy(parcel->value, field[site], sizeof(Phasor));
  }
  PetscCall(PetscFree(field));
  PetscCall(Deliver(box, &parcels));
  near->first_row = PetscMin(share * box->rank, rows);
  near->rows = PetscMin(share, rows - near->first_row);
  PetscCall(PetscMalloc1(parcels.count + 1, &near->field));
  for (const Parcel *parcel = parcels.items; parcel < parcels.items + parcels.count; parcel++) {
    const GlobalIndex row = RowOf(near, parcel->index) - near->first_row;
    memcpy(near->field[row * near->size[0] + parcel->index[0]], parcel->value, sizeof(Phasor));
  }
  PetscCall(PetscFree(parcels.items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NearFieldCompute(const Solution *solution, int margin, NearField *near)
{
  Lattice full;
  Sites box;
  Phasor *field;

  PetscFunctionBegin;
  *near = (NearField){.margin = margin};
  for (int axis = 0; axis < 3; axis++) near->size[axis] = solution->sites->lattice->size[axis] + 2 * margin;
  PetscCall(LatticeCreate(near->size, FillRow, near->size, &full));
  PetscCall(SitesCreate(solution->sites->comm, full, &box));
  PetscCall(FieldOnBox(solution, box, margin, &field));
  PetscCall(CollectRows(box, field, near));
  PetscCall(SitesDestroy(&box));
  PetscCall(LatticeDestroy(&full));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NearFieldClear(NearField *near)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(near->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal NearFieldBytes(const int size[3], int margin, int ranks)
{
  const int grown[3] = {size[0] + 2 * margin, size[1] + 2 * margin, size[2] + 2 * margin};
  const PetscReal rows = (PetscReal)grown[1] * grown[2], voxels = rows * grown[0];
  const PetscReal lattices = ranks * rows * (sizeof(Run) + sizeof(GlobalIndex)), sites = voxels * (sizeof grown + 1);
  const PetscReal radiating = voxels * 2 * sizeof(Phasor) + RadiateBytes(grown, ranks);
  return lattices + sites + PetscMax(radiating, voxels * 2 * sizeof(Parcel));
}

/* This rank's term of the field at a point. */
static void LocalFieldAt(const Solution *solution, const PetscReal given[3], Phasor field)
{
  static const Phasor host = {1, 1, 1}, none = {0};
  Sites sites = solution->sites;
  PetscReal point[3] = {given[0], given[1], given[2]};
  int index[3];

  const int domain = VoxelHolding(sites->lattice, point, index);
  const PetscScalar *material = domain < 0 ? host : solution->dipoles->index[domain];
  if (domain >= 0) VoxelCenter(sites->lattice, index, point);
  memset(field, 0, sizeof(Phasor));
  if (material[0] == 1 || material[1] == 1 || material[2] == 1) {
    AddFieldOfMoments(sites, solution->dipoles->kd, solution->moments, point, field);
    if (sites->rank == 0) AddIncidentField(&solution->incident, point, domain >= 0, field);
  }
  const PetscInt site = domain < 0 ? -1 : SitesFind(sites, index);
  TakeMacroscopicField(material, site < 0 ? none : solution->moments[site], field);
}

PetscErrorCode NearFieldAtPoints(const Solution *solution, PetscInt count, const PetscReal points[][3], Phasor field[])
{
  PetscMPIInt numbers;

  PetscFunctionBegin;
  for (PetscInt n = 0; n < count; n++) LocalFieldAt(solution, points[n], field[n]);
  PetscCall(PetscMPIIntCast(6 * count, &numbers));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, field, numbers, MPIU_REAL, MPI_SUM, solution->sites->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

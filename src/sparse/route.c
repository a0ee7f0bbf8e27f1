#include "sparse/route.h"

enum { ASKED, SERVED };

/* Gives the index of a site's cell, and returns the flips. */
static int Fold(Sectors sectors, const int index[3], int cell[3])
{
  const int mirrors = ParticleAxes(sectors->sites, sectors->mirrors), *size = sectors->sites->lattice->size;
  int flips = 0;

  for (int a = 0; a < 3; a++) {
    const PetscBool flipped = mirrors >> a & 1 && index[a] < size[a] / 2;
    cell[a] = flipped ? size[a] - 1 - index[a] : index[a];
    flips |= flipped << a;
  }
  return flips;
}

static int Accumulate(int ranks, const int counts[], int starts[])
{
  int total = 0;
  for (int rank = 0; rank < ranks; total += counts[rank++]) starts[rank] = total;
  return total;
}

static PetscErrorCode Exchange(const Route *route, int from, size_t bytes, const void *sent, void *received)
{
  MPI_Datatype type;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_contiguous((int)bytes, MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Alltoallv(sent, route->counts[from], route->starts[from], type, received, route->counts[!from],
                             route->starts[!from], type, route->comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCells(Sectors sectors, const int index[][3], Route *route)
{
  PetscInt *site_cell;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(sectors->sites->count, &site_cell));
  for (PetscInt cell = 0; cell < sectors->cells; cell++)
    site_cell[sectors->images[(size_t)cell * sectors->count]] = cell;
  PetscCall(PetscMalloc1(route->served, &route->cell));
  for (int place = 0; place < route->served; place++)
    route->cell[place] = site_cell[SitesFind(sectors->sites, index[place])];
  PetscCall(PetscFree(site_cell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RouteCreate(Sectors sectors, int count, const int index[][3], const unsigned char skipped[],
                           Route *route)
{
  const int ranks = sectors->sites->ranks;
  int(*asked)[3], (*served)[3], *next, cell[3];

  PetscFunctionBegin;
  *route = (Route){.comm = sectors->sites->comm, .ranks = ranks};
  PetscCall(PetscCalloc5(count, &route->stops, ranks, &route->counts[ASKED], ranks, &route->counts[SERVED], ranks,
                         &route->starts[ASKED], ranks, &route->starts[SERVED]));
  for (int n = 0; n < count; n++) {
    Stop *stop = &route->stops[n];
    stop->flips = Fold(sectors, index[n], cell);
    stop->place = skipped && skipped[n] ? -1 : SitesOwner(sectors->sites, cell); /* until the places are known */
    if (stop->place >= 0) route->counts[ASKED][stop->place]++;
  }
  PetscCallMPI(MPI_Alltoall(route->counts[ASKED], 1, MPI_INT, route->counts[SERVED], 1, MPI_INT, route->comm));
  route->asked = Accumulate(ranks, route->counts[ASKED], route->starts[ASKED]);
  route->served = Accumulate(ranks, route->counts[SERVED], route->starts[SERVED]);
  PetscCall(PetscMalloc3(route->asked + 1, &asked, route->served + 1, &served, ranks, &next));
  PetscCall(PetscArraycpy(next, route->starts[ASKED], ranks));
  for (int n = 0; n < count; n++) {
    Stop *stop = &route->stops[n];
    if (stop->place < 0) continue;
    stop->place = next[stop->place]++;
    (void)Fold(sectors, index[n], asked[stop->place]);
  }
  PetscCall(Exchange(route, ASKED, sizeof *asked, asked, served));
  PetscCall(FindCells(sectors, served, route));
  PetscCall(PetscFree3(asked, served, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RouteClear(Route *route)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(route->stops, route->counts[ASKED], route->counts[SERVED], route->starts[ASKED],
                       route->starts[SERVED]));
  PetscCall(PetscFree(route->cell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RouteFetch(const Route *route, int waves, Phasor *const cells[], Phasor spare[], Phasor asked[])
{
  Phasor *to = route->ranks > 1 ? spare : asked;

  for (int place = 0; place < route->served; place++)
    for (int wave = 0; wave < waves; wave++) memcpy(to++, cells[wave][route->cell[place]], sizeof(Phasor));
  return route->ranks > 1 ? Exchange(route, SERVED, waves * sizeof(Phasor), spare, asked) : PETSC_SUCCESS;
}

PetscErrorCode RouteReturn(const Route *route, int waves, const Phasor asked[], Phasor spare[], Phasor *const cells[])
{
  const Phasor *from = route->ranks > 1 ? spare : asked;

  PetscFunctionBegin;
  if (route->ranks > 1) PetscCall(Exchange(route, ASKED, waves * sizeof(Phasor), asked, spare));
  for (int place = 0; place < route->served; place++)
    for (int wave = 0; wave < waves; wave++, from++)
      for (int c = 0; c < 3; c++) cells[wave][route->cell[place]][c] += (*from)[c];
  PetscFunctionReturn(PETSC_SUCCESS);
}

#include "layout/cell_response.h"

PetscErrorCode ResponseCreate(Sectors sectors, Response *created)
{
  Sites sites = sectors->sites;

  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  Response response = *created;
  response->cells = sectors->cells;
  PetscCall(PetscCalloc4(sectors->cells, &response->cell, sectors->cells, &response->scale, sites->count,
                         &response->site_cell, sites->count, &response->site_flips));
  for (PetscInt cell = 0; cell < sectors->cells; cell++)
    for (int i = 0; i < sectors->count; i++) {
      const int site = sectors->images[(size_t)cell * sectors->count + i];
      response->site_cell[site] = cell;
      response->site_flips[site] = ParticleAxes(sites, sectors->sector[i] & ~sectors->cell[cell].planes);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A component that is no unknown gets a row of the identity. Entries that are odd across a plane through the cell
   become exactly 0, or they would lead out of the sector. */
static void Decouple(int planes, PetscScalar self_term, CellResponse *cell)
{
  for (int a = 0; a < 3; a++) {
    if (!(cell->axes >> a & 1)) cell->tensor[TensorSlot(a, a)] = 1 + cell->share * self_term;
    for (int b = 0; b < a; b++) {
      const int pair = 1 << a | 1 << b;
      if (pair & planes || pair & ~cell->axes) cell->tensor[TensorSlot(a, b)] = 0;
    }
  }
}

void ResponseComplete(Sectors sectors, Response response)
{
  sectors->sites->response = response;
  for (PetscInt i = 0; i < response->cells; i++) {
    CellResponse *cell = &response->cell[i];
    const PetscReal root = sqrt(fabs(cell->share));
    if (cell->share == 0) cell->axes = 0;
    Decouple(ParticleAxes(sectors->sites, sectors->cell[i].planes), response->self_term, cell);
    response->scale[i] = (CellScale){cell->share < 0 ? I * root : root, cell->axes};
  }
}

PetscErrorCode ResponseDestroy(Response *destroyed)
{
  Response response = *destroyed;

  PetscFunctionBegin;
  if (response) PetscCall(PetscFree4(response->cell, response->scale, response->site_cell, response->site_flips));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScaleByRoots(Response response, PetscBool divide, Vec vector)
{
  PetscScalar *values;

  PetscFunctionBegin;
  if (!response) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArray(vector, &values));
  for (PetscInt i = 0; i < response->cells; i++) {
    const CellScale scale = response->scale[i];
    const PetscScalar factor = divide && scale.axes ? 1 / scale.root : scale.root;
    for (int c = 0; c < 3; c++) values[3 * i + c] *= scale.axes >> c & 1 ? factor : 0;
  }
  PetscCall(VecRestoreArray(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResponseMultiplyByRoots(Response response, Vec vector)
{
  return ScaleByRoots(response, PETSC_FALSE, vector);
}
PetscErrorCode ResponseDivideByRoots(Response response, Vec vector)
{
  return ScaleByRoots(response, PETSC_TRUE, vector);
}

static PetscReal StaircaseLoss(Sites sites, const Dipoles *dipoles, const Wave *wave, const Phasor moments[])
{
  PetscReal loss[MAX_DOMAINS][3], sum = 0;

  for (int domain = 0; domain < sites->lattice->domains; domain++)
    for (int a = 0; a < 3; a++)
      loss[domain][a] = sites->lattice->domain_sites[domain] ? DomainLoss(dipoles, wave, domain, a) : 0;
  for (PetscInt site = 0; site < sites->count; site++) {
    PetscReal own = 0;
    for (int a = 0; a < 3; a++) own += loss[sites->domain[site]][a] * AbsSquared(moments[site][a]);
    sum += own;
  }
  return sum;
}

PetscReal LocalLoss(Sites sites, const Dipoles *dipoles, const Wave *wave, const Phasor moments[])
{
  Response response = sites->response;
  PetscReal sum = 0;

  if (!response) return StaircaseLoss(sites, dipoles, wave, moments);
  for (PetscInt site = 0; site < sites->count; site++) sum += SiteLoss(response, dipoles->kd, site, moments[site]);
  return sum;
}

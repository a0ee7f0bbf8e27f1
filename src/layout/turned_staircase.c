#include "layout/turned_staircase.h"

#include "physics/anisotropy.h"

static void CellTensor(Sectors sectors, const Dipoles *dipoles, PetscInt cell, const Phasor principal, Tensor tensor)
{
  Sites sites = sectors->sites;
  const int site = sectors->images[(size_t)cell * sectors->count];
  DomainTensor(dipoles, sites->domain[site], sites->lattice, sites->index[site], principal, tensor);
}

static PetscBool TurnedFieldTensor(void *context, const Dipoles *dipoles, PetscInt cell, Tensor tensor)
{
  Sectors sectors = context;
  const int domain = sectors->cell[cell].domain;
  Phasor principal;

  if (!dipoles->turned[domain]) return PETSC_FALSE;
  for (int i = 0; i < 3; i++) principal[i] = 1 / Susceptibility(dipoles->index[domain][i]);
  CellTensor(sectors, dipoles, cell, principal, tensor);
  return PETSC_TRUE;
}

/* The self term is the part of the prescription's correction that is free of the material. The tensor is then exactly
   real for a lossless one. */
void TurnedStaircaseFillResponse(Sectors sectors, const Dipoles *dipoles, const Wave *wave, Response response)
{
  const Polarizability *polarizability = dipoles->polarizability;
  Phasor principal[MAX_DOMAINS] = {{0}};
  unsigned char axes[MAX_DOMAINS] = {0};

  response->self_term = polarizability->correction(0, dipoles->kd, wave, 0);
  response->field_tensor = TurnedFieldTensor;
  response->context = sectors;
  for (int domain = 0; domain < sectors->sites->lattice->domains; domain++)
    for (int i = 0; i < 3; i++) {
      const PetscScalar m = dipoles->index[domain][i];
      if (m == 1) continue;
      const PetscScalar of_material = polarizability->correction(m, dipoles->kd, wave, i) - response->self_term;
      principal[domain][i] = 4 * PETSC_PI / 3 + 1 / Susceptibility(m) - of_material;
      axes[domain] |= 1 << i;
    }
  for (PetscInt cell = 0; cell < sectors->cells; cell++) {
    const int domain = sectors->cell[cell].domain;
    response->cell[cell] = (CellResponse){.share = 1, .axes = axes[domain]};
    CellTensor(sectors, dipoles, cell, principal[domain], response->cell[cell].tensor);
  }
}

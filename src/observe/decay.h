/* How a particle changes the decay of a point dipole beside it. */
#pragma once

#include "source/incident.h"

/* Rates of an emitter beside the particle, over its rate in the host alone. */
typedef struct {
  PetscReal total, radiative, nonradiative;
} DecayRates;

/* Collective. The absorption cross section is in square voxels. */
PetscErrorCode EmitterDecayRates(const Incident *, Sites, const Phasor moments[], PetscReal absorption, DecayRates *);

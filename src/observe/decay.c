#include "observe/decay.h"

#include "observe/moments.h"
#include "particle/voxels.h"
#include "source/beam.h"

/* The radiative rate adds up the powers that the emitter and the particle radiate, and their interference through Im G.
   Taking the absorption from the work on the emitter instead would leave few digits where a metal quenches it. */
PetscErrorCode EmitterDecayRates(const Incident *incident, Sites sites, const Phasor moments[], PetscReal absorption,
                                 DecayRates *rates)
{
  const PetscReal kd = incident->kd, alone = 8 * PETSC_PI / (3 * kd * kd);
  PetscReal interference = 0;
  FarField far;

  PetscFunctionBegin;
  for (PetscInt site = 0; site < sites->count; site++) {
    PetscReal point[3], offset[3];
    Tensor green;
    VoxelCenter(sites->lattice, sites->index[site], point);
    OffsetFromCenter(incident, point, offset);
    GreenTensor(kd, offset, green);
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++)
        interference += 3 * cimag(green[TensorSlot(a, b)]) * creal(conj(incident->beam->moment[a]) * moments[site][b]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &interference, 1, MPIU_REAL, MPI_SUM, sites->comm));
  PetscCall(FarFieldOfMoments(sites, kd, moments, &far));
  rates->radiative = 1 + interference + FarFieldRadiated(far).power / alone;
  PetscCall(FarFieldDestroy(&far));
  rates->nonradiative = absorption / alone;
  rates->total = rates->radiative + rates->nonradiative;
  PetscFunctionReturn(PETSC_SUCCESS);
}

#include "particle/readers/reader.h"

void SummaryBegin(const ParticleInput *input, Source source, Phrase what, Particle particle)
{
  particle->source = source;
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, ", input->name);
  SummaryAppend(particle, what);
}

void SummaryAppend(Particle particle, Phrase more)
{
  (void)PetscStrlcat(particle->summary, more.text, sizeof particle->summary);
}

PetscErrorCode WarnOfOneMaterial(const ParticleInput *input, const char *parts)
{
  if (WantsParts(input)) return PETSC_SUCCESS;
  return WarningsAdd(input->warnings,
                     "%s has several %s, but all get the one material; -material may give one for each", input->name,
                     parts);
}

PetscErrorCode MakeRoom(GlobalIndex count, size_t item_bytes, GlobalIndex *room, void *pointer_address)
{
  PetscFunctionBegin;
  if (count < *room) PetscFunctionReturn(PETSC_SUCCESS);
  *room = 2 * count + 256;
  PetscCall(PetscRealloc(*room * item_bytes, (void **)pointer_address));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OwnIndexToMaterial(const ParticleInput *input, PetscScalar index, Particle particle, int *material)
{
  PetscFunctionBegin;
  for (*material = 0; *material < particle->own_indices; ++*material)
    if (particle->own_index[*material] == index) PetscFunctionReturn(PETSC_SUCCESS);
  Require(particle->own_indices < MAX_DOMAINS, "%s has more than the limit of %d different refractive indices",
          input->name, MAX_DOMAINS);
  particle->own_index[particle->own_indices++] = index;
  PetscFunctionReturn(PETSC_SUCCESS);
}

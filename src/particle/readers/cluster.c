#include "particle/readers/cluster.h"

PetscErrorCode ClusterBegin(const ParticleInput *input, GlobalIndex count, Particle particle, Sphere **spheres)
{
  Body *body = &particle->body;

  PetscFunctionBegin;
  Require(count <= MAX_SPHERES, "%s has more than the limit of %d spheres", input->name, MAX_SPHERES);
  SummaryBegin(input, SOURCE_SPHERES, PhraseOf("a cluster of %s", PhraseOfCount(count, "sphere").text), particle);
  body->part_bytes = count * sizeof(Sphere);
  PetscCall(PetscCalloc(body->part_bytes, &body->parts));
  *spheres = body->parts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ClusterCheckSphere(const ParticleInput *input, GlobalIndex line, const Sphere *sphere)
{
  PetscFunctionBegin;
  Require(IsUsableLength(sphere->radius), AT_LINE "the radius is %g, not a positive length", input->name, line,
          sphere->radius);
  for (int axis = 0; axis < 3; axis++)
    Require(fabs(sphere->center[axis]) <= 1e9 * sphere->radius,
            AT_LINE "the centre is more than 1e9 radii from the origin", input->name, line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ClusterEnd(const ParticleInput *input, Particle particle)
{
  PetscBool overlap;

  PetscFunctionBegin;
  PetscCall(SpheresMeasure(input->name, &particle->body, &overlap));
  if (overlap) SummaryAppend(particle, PhraseOf(" with overlaps"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

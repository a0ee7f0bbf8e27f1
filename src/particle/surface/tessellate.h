/* The faces and the symmetry of each kind of body. Faces are added to an empty surface, and `spacing` is as in
   SurfaceCreate(). */
#pragma once

#include "particle/body.h"
#include "particle/surface/faces.h"

/* How far the faces of a curved surface may stray from it, in voxels, unless that takes too many. */
#define SAGITTA 4e-3

PetscErrorCode TessellateSolid(const Body *, PetscReal spacing, Surface *);
PetscErrorCode TessellateSpheres(const Body *, PetscReal spacing, Surface *);
PetscErrorCode TessellateMesh(const Body *, PetscReal spacing, Surface *);

/* A cube's surface drawn onto the unit sphere. The cube's mirror planes part it into 48 equal wedges, each of
   divisions^2 faces. */
enum { WEDGES = 48 };
PetscErrorCode TessellateUnitSphere(int divisions, Surface *);
/* Those that a sphere of this radius needs, but no more than give about `most_faces`. */
int SphereDivisions(PetscReal radius, PetscReal most_faces);

PetscErrorCode FindSymmetryOfFaces(const Body *, PetscReal spacing, const Surface *, BodySymmetry *);
PetscErrorCode FindSymmetryOfSpheres(const Body *, BodySymmetry *);

static inline PetscReal BodyLongestSide(const Body *body)
{
  return fmax(body->extent[0], fmax(body->extent[1], body->extent[2]));
}

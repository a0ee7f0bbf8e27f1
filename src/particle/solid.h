/* The geometry of the built-in shapes, and how it becomes voxels. */
#pragma once

#include "particle/body.h"

/* The values of a shape's parameters. Lengths are in um. */
typedef struct {
  PetscReal radius, length, radii[3], sides[3], cavity_depth, amplitude, exponents[2];
  PetscReal corners, bullets, order; /* whole numbers */
  int cores;                         /* the number of fractions */
  PetscReal fractions[MAX_DOMAINS - 1];
} Dimensions;

enum { OUTSIDE = -1, CAVITY = -2 };

/* Tells a point's domain, or OUTSIDE or CAVITY. */
typedef int (*Locator)(const Dimensions *, const PetscReal point[3]);

/* A point of a plane curve. */
typedef void (*PlaneCurve)(const Dimensions *, PetscReal t, PetscReal point[2]);

/* A curve from t = 0 to `pieces`, with its corners at whole t. A curved piece must bulge at its middle, if anywhere. */
typedef struct {
  PlaneCurve curve;
  int pieces;
  PetscBool curved;
} Outline;

typedef struct {
  Dimensions dimensions;
  Locator locate;
  PetscReal center[3]; /* of the bounding box, in the locator's coordinates */
  PetscBool mirror[3]; /* only the positive side of each such plane is located */
  PetscBool monotonic; /* along a row, going away from x = 0, no answer of the locator comes back */

  /* The surface, for fitted boundaries. Without a section it is found from the locator, which suits a smooth shape
     whose surface can all be seen from its centre, and layers of that kind around each other. */
  Outline section; /* (x, y), closed and anticlockwise */
  Outline profile; /* (factor on the section, z), from the axis up to the axis; without one the shape is a prism */
  int copies;      /* of that surface, which do not overlap */
  void (*place)(int copy, PetscReal point[3]); /* turns a point into a copy, if there are several */
} Solid;

/* Completes a solid that has its dimensions and is preset to three mirrors, monotonic and one copy, and describes
   its body, which is preset to one domain. The thickness is never taken as more than the least extent. */
typedef PetscErrorCode (*ShapeBuilder)(Solid *, Body *);

PetscErrorCode BuildSphere(Solid *, Body *);
PetscErrorCode BuildEllipsoid(Solid *, Body *);
PetscErrorCode BuildSuperellipsoid(Solid *, Body *);
PetscErrorCode BuildBox(Solid *, Body *);
PetscErrorCode BuildCylinder(Solid *, Body *);
PetscErrorCode BuildCapsule(Solid *, Body *);
PetscErrorCode BuildChebyshev(Solid *, Body *);
PetscErrorCode BuildPrism(Solid *, Body *);
PetscErrorCode BuildHexagonalPrism(Solid *, Body *);
PetscErrorCode BuildRosette(Solid *, Body *);
PetscErrorCode BuildKoch(Solid *, Body *);

/* These are for a body whose parts are one Solid. The first gives the number of its layers if it is an ellipsoid, with
   their semi-axes from the outermost on, and else 0. */
int SolidEllipsoids(const Body *, PetscReal semi_axes[MAX_DOMAINS][3]);
PetscErrorCode SolidVoxelize(const Body *, const Grid *, Lattice *);

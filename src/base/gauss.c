/* PETSc's Gauss rules cost the cube of their order, and give cos theta, which loses digits near the poles. */
#include "base/gauss.h"

enum { NEWTON_STEPS = 5 }; /* from a start that is good to two digits */

/* The Legendre polynomial at cos theta, and its derivative in theta. */
static void Legendre(int degree, PetscReal theta, PetscReal *value, PetscReal *slope)
{
  const PetscReal drop = 2 * PetscSqr(sin(theta / 2)); /* 1 - cos theta */
  PetscReal now = 1, rise = 0;
  for (int l = 1; l <= degree; l++) {
    rise = ((l - 1) * rise - (2 * l - 1) * drop * now) / l;
    now += rise;
  }
  *value = now;
  *slope = degree * (rise - drop * now) / sin(theta);
}

PolarNode GaussNode(int count, int node)
{
  const int northern = PetscMin(node, count - 1 - node);
  PetscReal theta = PETSC_PI * (northern + 0.75) / (count + 0.5), value, slope = 1;
  for (int step = 0; step < NEWTON_STEPS; step++) {
    Legendre(count, theta, &value, &slope);
    theta -= value / slope;
  }
  theta = InDegrees(theta);
  return (PolarNode){node == northern ? theta : 180 - theta, 2 / (slope * slope)};
}

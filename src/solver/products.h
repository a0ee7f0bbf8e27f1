/* The forms of the operator's two products for a tolerance, and what they cost. Nothing here is collective.

   The box's rough product is its exact one in single precision. The sparse one's is a coarse split, which cuts the
   residual by only so much in a round of the KSP; its exact split then finds the residual for the next. */
#pragma once

#include "operator/operator.h"
#include "solver/estimate.h"

#include <float.h>

typedef struct {
  PetscBool sparse;
  PetscBool single; /* the solve bears single precision */
  PetscBool rough;  /* the KSP may be given a product that is not the exact one */
  PetscReal kd, tolerance;
  PetscReal steps; /* that a sector is expected to take */
} ProductWishes;

typedef struct {
  OperatorForm form;
  PetscReal round_gain; /* the least factor on the residual that a round of rough products can be trusted to give */
  PetscReal most_share; /* of a voxel, by which the split's error is scaled */
  PetscBool suffice;    /* the exact form's error is small enough for the tolerance */
  ConvolutionCost cost; /* of both forms, and the cycles of all solves */
  CouplingForm statics; /* for the lattice sum of a fitted boundary */
  ConvolutionCost static_cost;
} Products;

Products ProductsChoose(const Survey *, const ProductWishes *);

/* Gives sparse products another exact form, in double precision and within an error if any is. */
void ProductsTighten(const Survey *, PetscReal kd, PetscReal error, Products *);

/* Suits their exact form to waves that need another relative residual. Tells whether that changed it. */
PetscBool ProductsSuit(const Survey *, PetscReal kd, PetscReal tolerance, Products *);

static inline PetscBool ProductsAreSparse(const Products *products) { return products->form.coupling[EXACT].sparse; }

/* A bound on the norm of what the exact form leaves out of the matrix. */
static inline PetscReal ProductsError(const Products *products)
{
  return products->most_share * products->form.coupling[EXACT].split.error;
}

/* The same for a solve's own record of what rough products gave, or infinity. */
static inline PetscReal RoughError(const Products *products)
{
  return products->form.mixed && !ProductsAreSparse(products) ? 100 * FLT_EPSILON : INFINITY;
}

/* What a round of rough products should aim at on its way from one residual to another. Rounds share the way evenly. */
PetscReal RoughAim(const Products *, PetscReal from, PetscReal to);

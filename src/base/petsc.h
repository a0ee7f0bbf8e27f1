/* PETSc as sundog needs it. Differences between PETSc versions live here and nowhere else. */
#pragma once

#include <petscksp.h>

#if !defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "sundog needs a PETSc with double-precision complex scalars: set PETSC_DIR to one"
#endif
#if PETSC_VERSION_LT(3, 18, 0)
#error "sundog needs PETSc 3.18 or later"
#endif
#if PETSC_VERSION_LT(3, 19, 0)
#define PETSC_SUCCESS 0
#endif

/* A count or number of voxels over the whole lattice. PetscInt may have 32 bits, and counts only what one rank has. */
typedef int64_t GlobalIndex;

/* A complex vector at one point, along the particle's x, y and z. */
typedef PetscScalar Phasor[3];

#define LENGTH_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline PetscReal AbsSquared(PetscScalar z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }

/* Never -0. */
static inline PetscReal InDegrees(PetscReal radians) { return radians * 180 / PETSC_PI + 0.0; }

/* Of arrays of real numbers, of any shape. */
static inline void AddScaled(size_t count, PetscReal weight, const void *restrict term, void *restrict sum)
{
  for (size_t i = 0; i < count; i++) ((PetscReal *)sum)[i] += weight * ((const PetscReal *)term)[i];
}

/* Frees what KSPConvergedDefaultCreate() made. The wrong one of these two calls compiles without a warning. */
static inline PetscErrorCode DestroyDefaultConvergenceTest(void **context)
{
#if PETSC_VERSION_LT(3, 24, 0)
  return KSPConvergedDefaultDestroy(*context);
#else
  return KSPConvergedDefaultDestroy(context);
#endif
}

/* Opens and releases the viewer that an option names, if it is given, so that a bad value is found before the work.
   Collective. The prefix may be null. */
static inline PetscErrorCode CheckViewerOption(MPI_Comm comm, const char *prefix, const char *option)
{
  PetscViewer viewer = NULL;
  PetscBool given;

  PetscFunctionBegin;
#if PETSC_VERSION_LT(3, 22, 0)
  PetscCall(PetscOptionsGetViewer(comm, NULL, prefix, option, &viewer, NULL, &given));
#else
  PetscCall(PetscOptionsCreateViewer(comm, NULL, prefix, option, &viewer, NULL, &given));
#endif
#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
  if (given) PetscCall(PetscOptionsRestoreViewer(&viewer));
#else
  if (given) PetscCall(PetscViewerDestroy(&viewer));
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

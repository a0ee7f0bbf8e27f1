/* Sundog: light scattering by the discrete dipole approximation. docs/library.md is the guide.

   Call PetscInitialize() first. Every function returns a PETSc error code, which for bad input is
   PETSC_ERR_USER_INPUT on all ranks; the handle can still be used after that. Unless marked otherwise a function is
   collective, and takes the same arguments on every rank. Arrays and strings are copied.

   Lengths are in micrometres, vectors are in the particle's frame, and the time factor is exp(-i w t). */
#pragma once

#include <petscksp.h>

#if !defined(PETSC_USE_COMPLEX)
#error "sundog.h needs a PETSc with complex scalars: compile with the flags from `pkg-config --cflags sundog`"
#endif

#define SUNDOG_VERSION "0.1.0"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* One scattering problem. Handles share nothing. */
typedef struct Sundog_ *Sundog;

PetscErrorCode SundogCreate(MPI_Comm, Sundog *);
/* Accepts a null handle, and leaves one. */
PetscErrorCode SundogDestroy(Sundog *);

/* ---- The problem. Each setter discards the results and the linear system. */

/* Goes before the solver's options in PETSc's database: -ksp_*, -pc_* and -symmetry. Null for none. */
PetscErrorCode SundogSetOptionsPrefix(Sundog, const char *prefix);

/* A built-in shape, with its parameters as on the command line and a null after them:
   "hexprism", {"-shape_radius", "5um", "-shape_length", "500nm", NULL}. */
PetscErrorCode SundogSetShape(Sundog, const char *name, const char *const parameters[]);
/* A voxel list or a mesh, which rank 0 reads. The unit is the length that 1 stands for in a mesh; 0 if not given. */
PetscErrorCode SundogSetShapeFile(Sundog, const char *path, PetscReal unit);
/* A whole box of voxels, x fastest: 0 for an empty one, else the number of its material, from 1. */
PetscErrorCode SundogSetVoxels(Sundog, const PetscInt size[3], const unsigned char voxels[]);

/* Scales the particle to the volume of a sphere; 0 undoes that. Voxels need this or a voxel size. */
PetscErrorCode SundogSetEqRadius(Sundog, PetscReal radius);
/* The resolution. Each of these three replaces the others, and 0 brings back the default. */
PetscErrorCode SundogSetVoxelSize(Sundog, PetscReal side);
PetscErrorCode SundogSetGrid(Sundog, PetscInt voxels_along_x);
PetscErrorCode SundogSetVoxelsPerWavelength(Sundog, PetscReal voxels);
/* Whether the voxel is rescaled to give a shape its true volume. The default is true. */
PetscErrorCode SundogSetVolumeCorrection(Sundog, PetscBool correct);

/* Materials count from 1. The text is as for -material: an index, the path of a table, or three between colons. */
PetscErrorCode SundogSetMaterial(Sundog, PetscInt material, const char *text);
PetscErrorCode SundogSetRefractiveIndex(Sundog, PetscInt material, PetscScalar index);
/* The real refractive index of the host. The default is 1. */
PetscErrorCode SundogSetMedium(Sundog, PetscReal index);

/* In vacuum. */
PetscErrorCode SundogSetWavelength(Sundog, PetscReal wavelength);
/* Of the incident plane wave. The default is (0, 0, 1). */
PetscErrorCode SundogSetDirection(Sundog, const PetscReal direction[3]);
/* Null, the default, for unpolarized light. */
PetscErrorCode SundogSetPolarization(Sundog, const PetscScalar polarization[3]);

/* Names as for -polarizability and -interaction; null for the default. */
PetscErrorCode SundogSetPolarizability(Sundog, const char *name);
PetscErrorCode SundogSetInteraction(Sundog, const char *name);

/* Where the Mueller matrix is wanted, in degrees: every theta in every plane phi. The default is nowhere. */
PetscErrorCode SundogSetAngles(Sundog, PetscInt thetas, const PetscReal theta[], PetscInt phis, const PetscReal phi[]);

/* ---- Solving */

/* If `converged` is null, a solve that does not converge is the error PETSC_ERR_NOT_CONVERGED. */
PetscErrorCode SundogSolve(Sundog, PetscBool *converged);

/* Not collective. By its name in summary.json: Cext, Cabs, Csca, Cback, Qext, Qabs, Qsca, g, dipoles, voxel_size,
   eq_radius, iterations or residual. */
PetscErrorCode SundogGetResult(Sundog, const char *name, PetscReal *value);
/* Not collective. For unpolarized light: s11, s12, ... s44 at theta[t] and phi[p], not normalised. */
PetscErrorCode SundogGetMueller(Sundog, PetscInt t, PetscInt p, PetscReal mueller[16]);

/* Prints the warnings that have not been printed yet, on an ASCII viewer or, if that is null, on the standard error. */
PetscErrorCode SundogViewWarnings(Sundog, PetscViewer);

/* ---- The linear system (1/alpha - G) P = E, in Gaussian units with lengths in voxels. It is built on the first of
   these calls, apart from SundogSolve(). What they return is borrowed, and must not be used after the next setter or
   SundogDestroy(). Any output may be null. */

/* The whole matrix, its preconditioner, and a KSP with both. A vector holds x, y and z for each local site in turn. */
PetscErrorCode SundogGetSystem(Sundog, Mat *, PC *, KSP *);
/* The number of sites on this rank, and (i, j, k) for each in turn. */
PetscErrorCode SundogGetSites(Sundog, PetscInt *count, const PetscInt **indices);
/* Site (i, j, k) lies at ((i, j, k) - (size - 1) / 2) voxel_size. */
PetscErrorCode SundogGetLattice(Sundog, PetscInt size[3], PetscReal *voxel_size);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

/* A T-matrix, and what plane waves make of it. Its modes are those of source/spherical.h, but with complex harmonics,
   as in T-matrix files. Nothing here is collective. */
#pragma once

#include "observe/cross_sections.h"
#include "source/spherical.h"

enum { MOST_TMATRIX_WAVES = 32 };

/* The absorption is what extinction leaves over scattering, which for a faint one is mostly the solver's error. Where
   it is known for each real wave alone, that is used as far as it goes. */
typedef struct {
  int degree;
  const PetscScalar *entries; /* column by column; a column is an incident mode */
  const PetscReal *absorbed;  /* k^2 Cabs for each real wave, or null */
} TMatrix;

/* The outgoing modes of a far field that is in the particle's own frame. */
void ModesOfFarField(FarField, int degree, PetscScalar modes[]);

/* Turns the columns for real waves into those for complex ones. */
void TMatrixFromRealWaves(int degree, PetscScalar entries[]);

/* A plane wave is its polarization along the X and Y of a frame. */
typedef struct {
  Frame frame;
  PetscScalar jones[2];
} FramedWave;

typedef struct TMatrixScatterer_ *TMatrixScatterer;

/* Borrows the T-matrix's arrays. With `random`, every wave is given the mean absorption of all. */
PetscErrorCode TMatrixScattererCreate(const TMatrix *, PetscReal kd, PetscBool random, TMatrixScatterer *);
PetscErrorCode TMatrixScattererDestroy(TMatrixScatterer *);

/* For up to MOST_TMATRIX_WAVES waves: new far fields in their frames, and their cross sections. */
PetscErrorCode TMatrixScatter(TMatrixScatterer, int count, const FramedWave[], FarField[], CrossSections[]);

/* About the size parameter of the sphere around the particle, from the degrees that matter. */
PetscReal TMatrixSize(const TMatrix *);

/* Regular vector spherical waves about the origin, in the normalisation of T-matrix files (docs/tmatrix.md).

   The waves that are solved for are made from real harmonics: order m > 0 has cos(m phi), and -m has sin(m phi). Each
   is then even or odd in every mirror, and excites one sector. */
#pragma once

#include "layout/sites.h"

enum { LARGEST_DEGREE = 60 };

typedef struct {
  int degree; /* from 1; 0 for no mode */
  int order;
  PetscBool magnetic;
} Mode;

/* The degree runs slowest, then the order, and the electric mode comes first. */
static inline int ModeCount(int degree) { return 2 * degree * (degree + 2); }
static inline int ModeNumber(Mode mode)
{
  return 2 * (mode.degree * (mode.degree + 1) + mode.order - 1) + (int)mode.magnetic;
}
Mode ModeAt(int number);

/* Not collective. */
PetscErrorCode SphericalWaveFill(Mode, PetscReal kd, Sites, Phasor field[]);

/* The least degree beyond which plane waves have no more than `tolerance` of their norm on a lattice, as the root mean
   square over their directions. It may be over LARGEST_DEGREE. Also gives what they do have there. */
int SphericalDegree(Lattice, PetscReal kd, PetscReal tolerance, PetscReal *left_out);

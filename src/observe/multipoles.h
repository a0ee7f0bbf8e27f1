/* A transverse vector field on the sphere, in spin-weighted harmonics.

   Its part of helicity s = +-1 lies along (e_theta + i s e_phi) / sqrt(2), and is the sum over l >= 1 and |m| <= l of
   a(l, m, s) sqrt((2l + 1) / 4 pi) d^l_ms(theta) exp(i m phi), with Wigner's d. These harmonics are orthonormal. */
#pragma once

#include "source/frame.h"

/* Up to here, a harmonic whose recurrence starts from an underflow stays negligible. */
enum { MULTIPOLES_LARGEST_ORDER = 1650 };

typedef PetscScalar Helical[2]; /* helicity +1, then -1 */

typedef struct {
  int order;            /* the largest l */
  Helical *coefficient; /* by MultipoleIndex() */
} Multipoles;

static inline int MultipoleIndex(int l, int m) { return l * (l + 1) + m; }
static inline int MultipoleCount(int order) { return (order + 1) * (order + 1); }

enum { RINGS = 16 };

/* The field on some circles of constant theta, as Fourier modes in phi. */
typedef struct {
  PetscReal theta[RINGS]; /* degrees */
  int width;              /* the number of modes */
  Helical (*mode)[RINGS]; /* by RingsSlot() */
} Rings;

static inline int RingsSlot(const Rings *rings, int m) { return m < 0 ? m + rings->width : m; }

/* Sets the modes up to |m| = order, which the width must hold. */
void MultipolesEvaluate(const Multipoles *, Rings *);
/* The adjoint: adds the rings' share of each coefficient. Their modes must carry the weights of the quadrature. */
void MultipolesProject(const Rings *, Multipoles *);

/* Expands the same field in another frame, which is given in the axes of the present one. */
PetscErrorCode MultipolesRotate(Multipoles *, const Frame *);
/* The same for a frame that is turned about z, by the angle of a unit phasor. */
void MultipolesTurn(Multipoles *, PetscScalar phasor);

/* Integrals over the sphere of |F|^2, of |F|^2 n, and of conj(F) J F with the angular momentum operator J. */
void MultipolesIntegrate(const Multipoles *, PetscReal *power, PetscReal momentum[3], PetscReal angular_momentum[3]);
/* Adds a multiple of that first integral, by degree from 1: its electric part, and its magnetic one. */
void MultipolesAddPowers(const Multipoles *, PetscReal weight, int degrees, PetscReal power[][2]);
/* |F|^2 at theta = 180 degrees. */
PetscReal MultipolesBackward(const Multipoles *);

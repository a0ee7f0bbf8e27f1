/* The frame of the beam. docs/conventions.md has a drawing. */
#pragma once

#include "physics/dipoles.h"

/* Right-handed unit vectors in the particle's axes. The light travels along z; x and y are the polarizations X and Y.
 */
typedef struct {
  PetscReal x[3], y[3], z[3];
} Frame;

/* For a direction of any length but 0, with polar angles (t, p): the particle's axes turned by Rz(p) Ry(t). */
Frame FrameAlong(const PetscReal direction[3]);

/* The same beam after the particle has been turned by Rz(alpha) Ry(beta) Rz(gamma), in degrees. */
Frame FrameAfterTurning(const Frame *, const PetscReal euler[3]);

/* The plane wave polarized along X (0) or Y (1). */
Wave FrameWave(const Frame *, int polarization);

/* Whether a quarter turn about the beam maps the particle, with its materials, onto itself. */
PetscBool FrameHasQuarterTurn(const Frame *, Lattice, const Dipoles *);

/* Of an angle in degrees; exact at multiples of 90. */
PetscScalar UnitPhasor(PetscReal degrees);

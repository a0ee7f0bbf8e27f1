/* One part of the index or permittivity against the wavelength, without the rows that have a slip in them. */
#pragma once

#include "base/warnings.h"

#define END_SLACK 1e-5   /* relative: an end of the range, typed as it is printed, lies inside */
#define NODE_SLACK 1e-12 /* relative: a node stays one through a change of unit */

typedef struct {
  PetscReal wavelength, value;
  GlobalIndex line;
} Node;

typedef enum { SLIP_NONE, SLIP_ORDER, SLIP_WAVELENGTH, SLIP_NEGATIVE } SlipKind;

/* Rows that are left out, and the open interval of wavelengths that they would have had a bearing on. */
typedef struct {
  SlipKind kind;
  GlobalIndex line;
  PetscReal low, high;
} Slip;

typedef struct {
  GlobalIndex count, slip_count;
  Node *nodes; /* by ascending wavelength */
  Slip *slips;
} Curve;

/* Takes the nodes as they came from the named file, and leaves the sound ones in order. Refuses if there are none. */
PetscErrorCode CurveRemoveSlips(const char *name, PetscBool may_be_negative, Curve *);
PetscErrorCode CurveClear(Curve *);

/* Refuses a wavelength that a slip has a bearing on. */
PetscErrorCode CurveCheckNear(const char *name, const Curve *, PetscReal wavelength);
PetscErrorCode CurveWarnOfSlips(const char *name, const Curve *, Warnings *);

GlobalIndex CurveCountBelow(const Curve *, PetscReal wavelength); /* nodes at shorter wavelengths */

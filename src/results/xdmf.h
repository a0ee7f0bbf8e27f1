/* The XDMF description of fields.h5, for ParaView and VisIt. Each result is one step in time. */
#pragma once

#include "base/petsc.h"

/* What fields.h5 holds for one result. */
typedef struct {
  int result;
  int size[3];          /* of the box with its margin; 0 without a box */
  PetscReal voxel_size; /* um */
  PetscBool fitted;     /* on a staircase, center_domain only repeats domain */
  int waves;
  char wave[2][16]; /* the names of their groups */
} XdmfStep;

typedef struct {
  const char *heavy_file; /* its name, beside the description */
  GlobalIndex points;
  int steps;
  XdmfStep *step;
} Xdmf;

/* A FileWriter, whose context is an Xdmf. */
PetscErrorCode XdmfWrite(FILE *, void *context);

/* Warnings for the user. The library collects them; its caller decides where they are shown. */
#pragma once

#include "base/petsc.h"

/* Zero-initialise before use. */
typedef struct {
  int count;
  char **lines;
} Warnings;

/* Adds one line, unless the same line is there already or warnings is null. */
PetscErrorCode WarningsAdd(Warnings *, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
PetscErrorCode WarningsClear(Warnings *);

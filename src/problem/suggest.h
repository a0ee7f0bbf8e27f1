#pragma once

#include "base/petsc.h"

/* Always refuses, and names the option that was probably meant. The origin is as in Argument. */
PetscErrorCode RefuseUnknownOption(const char *name, const char *origin);

/* Options in YAML, as PETSc spells them: nested keys join with underscores, a list of values joins with commas, and a
   key without a value is a switch. */
#pragma once

#include "format/text.h"

/* The name has its dash. The value may be null. */
typedef PetscErrorCode (*YamlOptionTaker)(const char *name, const char *value, GlobalIndex line, void *context);

PetscErrorCode YamlOptionsRead(Text, YamlOptionTaker, void *context);

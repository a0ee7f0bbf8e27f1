#include "base/warnings.h"

#include <stdarg.h>

PetscErrorCode WarningsAdd(Warnings *warnings, const char *format, ...)
{
  char line[1024];
  va_list arguments;

  PetscFunctionBegin;
  if (!warnings) PetscFunctionReturn(PETSC_SUCCESS);
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  for (int i = 0; i < warnings->count; i++)
    if (!strcmp(warnings->lines[i], line)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscRealloc((warnings->count + 1) * sizeof *warnings->lines, &warnings->lines));
  PetscCall(PetscStrallocpy(line, &warnings->lines[warnings->count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WarningsClear(Warnings *warnings)
{
  PetscFunctionBegin;
  for (int i = 0; i < warnings->count; i++) PetscCall(PetscFree(warnings->lines[i]));
  PetscCall(PetscFree(warnings->lines));
  warnings->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

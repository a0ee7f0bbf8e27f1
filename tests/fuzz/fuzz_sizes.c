/* Tables of size distributions. */
#include "fuzz/fuzz.h"

#include "problem/distribution.h"

#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  FILE *file = tmpfile();
  char path[64];
  Distribution distribution = {0};
  Warnings warnings = {0};

  if (!file || write(fileno(file), data, size) != (ssize_t)size || fseek(file, 0, SEEK_SET)) abort();
  (void)snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
  if (!DistributionCreate(PETSC_COMM_SELF, path, &warnings, &distribution) &&
      DistributionDensity(&distribution, (const PetscReal[]){1, 2}, 1.5) < 0)
    abort();
  if (DistributionClear(&distribution) || WarningsClear(&warnings) || fclose(file)) abort();
  return 0;
}

/* Stored T-matrices. */
#include "fuzz/fuzz.h"

#include "problem/stored.h"

#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  FILE *file = tmpfile();
  char path[64];
  Stored stored = {0};

  if (!file || write(fileno(file), data, size) != (ssize_t)size || fseek(file, 0, SEEK_SET)) abort();
  (void)snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
  if (!StoredRead(PETSC_COMM_SELF, path, &stored)) {
    const TMatrix last = StoredTMatrix(&stored, stored.count - 1);
    if (!(TMatrixSize(&last) >= 0)) abort();
  }
  if (StoredClear(&stored) || fclose(file)) abort();
  return 0;
}

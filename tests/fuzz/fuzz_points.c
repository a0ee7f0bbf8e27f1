/* Tables of points with their headers, as a beam's file for a particle of two voxels. */
#include "fuzz/fuzz.h"

#include "source/incident.h"

#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  FILE *file = tmpfile();
  char path[64];
  Lattice lattice;
  Beam beam;

  if (!file || write(fileno(file), data, size) != (ssize_t)size || fseek(file, 0, SEEK_SET)) abort();
  (void)snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
  if (LatticeCreateFromCells((int[]){2, 1, 1}, (unsigned char[]){1, 1}, &lattice)) abort();
  if (!BeamCreate(PETSC_COMM_SELF, &(BeamOptions){"file", .file = path}, &beam)) (void)BeamCheck(beam, lattice, 1);
  if (BeamDestroy(&beam) || LatticeDestroy(&lattice) || fclose(file)) abort();
  return 0;
}

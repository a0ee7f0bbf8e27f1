/* The spectrum of a sphere, by options and arrays alone. It needs no header of PETSc or MPI.
     cc spectrum.c -lsundog -o spectrum && mpirun -n 2 ./spectrum -shape_radius 100nm -material 1.5+0.1i */
#define SUNDOG_NO_PETSC
#include <sundog.h>

#include <stdio.h>

static SundogStatus PrintSpectrum(Sundog sundog)
{
  const SundogArray *array;
  SundogStatus status = SundogSetOption(sundog, "-shape", "sphere");

  if (!status) status = SundogSetOption(sundog, "-wavelength", "400nm:700nm:4");
  if (!status) status = SundogRun(sundog, NULL, NULL);
  if (!status) status = SundogGetArray(sundog, "Qext", &array);
  if (status || SundogGetRank(sundog) != 0) return status;
  for (int i = 0; SundogGetWarning(sundog, i); i++) (void)fprintf(stderr, "%s\n", SundogGetWarning(sundog, i));
  for (size_t point = 0; point < array->shape[0]; point++) printf("Qext %.8f\n", array->numbers[point]);
  return SUNDOG_OK;
}

int main(int argc, char **argv)
{
  Sundog sundog;
  SundogStatus status = SundogOpen(argc - 1, argv + 1, &sundog);

  if (!status) status = PrintSpectrum(sundog);
  if (status && SundogGetRank(sundog) == 0) (void)fprintf(stderr, "%s\n", SundogGetError(sundog));
  (void)SundogClose(&sundog);
  return status;
}

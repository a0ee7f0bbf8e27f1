#include "observe/radar.h"

/* Mishchenko, Travis and Lacis (2002), equations 2.140 to 2.146. */
void ExtinctionMatrix(const Amplitude forward, PetscReal area, const PetscReal extinction[2], Mueller k)
{
  const PetscScalar scale = 2 * PETSC_PI * area * I;
  const PetscScalar hh = scale * forward[0], vv = scale * forward[1], vh = -scale * forward[2],
                    hv = -scale * forward[3];
  const PetscReal mean = (extinction[0] + extinction[1]) / 2, k12 = (extinction[0] - extinction[1]) / 2;
  const PetscReal k13 = -cimag(vh + hv), k14 = creal(hv - vh);
  const PetscReal k23 = cimag(hv - vh), k24 = -creal(vh + hv), k34 = creal(hh - vv);
  const Mueller matrix = {
      {mean, k12, k13, k14}, {k12, mean, k23, k24}, {k13, -k23, mean, k34}, {k14, -k24, -k34, mean}};

  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) k[i][j] = matrix[i][j] + 0.0; /* which turns -0 into 0 */
}

Radar RadarOf(const Mueller z, const Mueller k, PetscReal wavelength, PetscReal k_squared, PetscReal number)
{
  const PetscReal per_km = number * 1e-9, decibels = 10 / log(10); /* from um^2 / m^3 */
  const PetscScalar correlation = PetscCMPLX(-z[2][2] - z[3][3], z[2][3] - z[3][2]);
  Radar radar = {.sigma_h = 2 * PETSC_PI * (z[0][0] - z[0][1] - z[1][0] + z[1][1]),
                 .sigma_v = 2 * PETSC_PI * (z[0][0] + z[0][1] + z[1][0] + z[1][1]),
                 .delta = InDegrees(carg(correlation)),
                 .kdp = InDegrees(per_km * k[2][3]),
                 .ah = per_km * decibels * (k[0][0] - k[0][1]),
                 .av = per_km * decibels * (k[0][0] + k[0][1])};
  const PetscReal crossed = 2 * PETSC_PI * (z[0][0] - z[0][1] + z[1][0] - z[1][1]);

  radar.zdr = radar.sigma_h / radar.sigma_v;
  radar.ldr = (crossed < 0 ? 0 : crossed) / radar.sigma_h;
  radar.rho_hv = 2 * PETSC_PI * cabs(correlation) / sqrt(radar.sigma_h * radar.sigma_v);
  if (radar.rho_hv > 1) radar.rho_hv = 1;
  radar.zh = number * pow(1e-3 * wavelength, 4) * 1e-6 * radar.sigma_h / (pow(PETSC_PI, 5) * k_squared);
  radar.dbz = 10 * log10(radar.zh);
  return radar;
}

/* The extinction matrix, and what a polarimetric radar measures. The polarizations v and h are X and Y. docs/radar.md
   has the formulas. */
#pragma once

#include "observe/farfield.h"

/* In the units of the cross sections for X and Y, which are better known than the amplitudes' imaginary parts. The
   amplitudes are those straight ahead at phi = 0, and `area` is 1 / k^2. */
void ExtinctionMatrix(const Amplitude forward, PetscReal area, const PetscReal extinction[2], Mueller);

typedef struct {
  PetscReal sigma_h, sigma_v; /* um^2 */
  PetscReal zdr, ldr, rho_hv;
  PetscReal delta;   /* degrees */
  PetscReal zh, dbz; /* mm^6 / m^3, and 10 log10 of it */
  PetscReal kdp;     /* degrees / km */
  PetscReal ah, av;  /* dB / km */
} Radar;

/* For so many particles a cubic metre. The phase matrix z straight back is in um^2 / sr, the extinction matrix k in
   um^2, and the wavelength in um. */
Radar RadarOf(const Mueller z, const Mueller k, PetscReal wavelength, PetscReal k_squared, PetscReal number);

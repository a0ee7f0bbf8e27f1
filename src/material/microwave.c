#include "material/microwave.h"

#include "base/error.h"
#include "format/units.h"

#include <strings.h>

#define SLACK 1e-9 /* relative: an end of a range stays inside through a change of unit */

/* Maetzler, Thermal Microwave Radiation (2006), with temperatures counted from 273 K as in ARTS and MEMLS. */
static PetscScalar Ice(PetscReal f, PetscReal kelvin)
{
  const PetscReal t = kelvin - 273, u = 300 / kelvin - 1, x = exp(335 / kelvin);
  const PetscReal alpha = (0.00504 + 0.0062 * u) * exp(-22.1 * u);
  const PetscReal beta = 0.0207 / kelvin * x / PetscSqr(x - 1) + 1.16e-11 * f * f + exp(-9.963 + 0.0372 * t);

  return PetscCMPLX(3.1884 + 9.1e-4 * t, alpha / f + beta * f);
}

/* What a Debye relaxation adds to the static permittivity, at `ratio` times its frequency. */
static PetscScalar Relaxation(PetscReal strength, PetscReal ratio)
{
  return strength * PetscCMPLX(0, ratio) / PetscCMPLX(1, -ratio);
}

/* Turner, Kneifel and Cadeddu, J. Atmos. Oceanic Technol. 33, 33 (2016). */
static PetscScalar TurnerWater(PetscReal f, PetscReal kelvin)
{
  const PetscReal t = kelvin - ZERO_CELSIUS, omega = 2 * PETSC_PI * f * 1e9;
  const PetscReal at_rest = 87.9144 + t * (-0.404399 + t * (9.58726e-4 - 1.32802e-6 * t));
  const PetscReal tau1 = 1.302e-13 * exp(662.7 / (t + 134.2)), tau2 = 1.012e-14 * exp(608.9 / (t + 134.2));

  return at_rest + Relaxation(81.11 * exp(-4.434e-3 * t), omega * tau1) +
         Relaxation(2.025 * exp(-1.073e-2 * t), omega * tau2);
}

static PetscScalar Band(PetscScalar z, PetscScalar from, PetscScalar to)
{
  return clog((z - to) / (z - from)) / clog(to / from);
}

/* Rosenkranz, IEEE Trans. Geosci. Remote Sens. 53, 1387 (2015), whose time factor is exp(+iwt). */
static PetscScalar RosenkranzWater(PetscReal f, PetscReal kelvin)
{
  const PetscReal t = kelvin - ZERO_CELSIUS, theta = 300 / kelvin;
  const PetscReal at_rest = -43.7527 * pow(theta, 0.05) + 299.504 * pow(theta, 1.47) - 399.364 * pow(theta, 2.11) +
                            221.327 * pow(theta, 2.31);
  const PetscReal relaxation_frequency = 1164.023 * exp(-651.4728 / (t + 133.07));
  const PetscReal band_strength = 4.008724 * exp(-t / 103.05);
  const PetscReal band_start = 10.46012 + t * (0.1454962 + t * (0.063267156 + 0.00093786645 * t));
  const PetscScalar z = PetscCMPLX(0, f), z1 = PetscCMPLX(-0.75, 1) * band_start, z2 = PetscCMPLX(-4500, 2000);
  const PetscScalar band = (Band(z, z1, z2) + Band(z, conj(z1), conj(z2))) / 2 - 1;

  return at_rest + Relaxation(80.69715 * exp(-t / 226.45), f / relaxation_frequency) + band_strength * conj(band);
}

/* Liebe's model of 1993, with the coefficients of ARTS. */
static PetscScalar LiebeWater(PetscReal f, PetscReal kelvin)
{
  const PetscReal u = 1 - 300 / kelvin, eps0 = 77.66 - 103.3 * u, eps1 = 0.0671 * eps0, eps2 = 3.52;
  const PetscReal f1 = 20.2 + 146 * u + 316 * u * u, f2 = 39.8 * f1;

  return eps0 + Relaxation(eps0 - eps1, f / f1) + Relaxation(eps1 - eps2, f / f2);
}

const MicrowaveModel MicrowaveModels[] = {
    {"ice", "Maetzler 2006", Ice, 1, {{{0.01, 3000}, {20, ZERO_CELSIUS}}}},
    {"water", "Turner et al. 2016", TurnerWater, 1, {{{0.5, 500}, {ZERO_CELSIUS - 40, ZERO_CELSIUS + 50}}}},
    {"water_rosenkranz", "Rosenkranz 2015", RosenkranzWater, 2, {{{20, 220}, {248, 273}}, {{1, 1000}, {273, 330}}}},
    {"water_liebe", "Liebe 1993", LiebeWater, 1, {{{10, 1000}, {ZERO_CELSIUS - 40, ZERO_CELSIUS + 100}}}},
    {0},
};

const MicrowaveModel *MicrowaveFind(const char *name)
{
  for (const MicrowaveModel *model = MicrowaveModels; model->name; model++)
    if (!strcasecmp(model->name, name)) return model;
  return NULL;
}

static PetscBool IsBetween(PetscReal value, PetscReal low, PetscReal high)
{
  return value >= low * (1 - SLACK) && value <= high * (1 + SLACK);
}

PetscErrorCode MicrowaveCheckTemperature(const MicrowaveModel *model, PetscReal kelvin)
{
  const PetscReal low = model->ranges[0].kelvin[0], high = model->ranges[model->range_count - 1].kelvin[1];

  PetscFunctionBegin;
  Require(IsBetween(kelvin, low, high), "the built-in %s (%s) holds from %g to %g K, not at -temperature %g K",
          model->name, model->help, low, high, kelvin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MicrowaveIndex(const MicrowaveModel *model, PetscReal kelvin, PetscReal wavelength, PetscScalar *index)
{
  const PetscReal gigahertz = SPEED_OF_LIGHT / wavelength / 1e9;
  const ModelRange *range = &model->ranges[model->range_count - 1];

  PetscFunctionBegin;
  PetscCall(MicrowaveCheckTemperature(model, kelvin));
  while (range > model->ranges && kelvin < range->kelvin[0]) range--;
  Require(IsBetween(gigahertz, range->gigahertz[0], range->gigahertz[1]),
          "the built-in %s (%s) holds from %g to %g GHz at %g K, not at %g GHz (%g um): give a table instead",
          model->name, model->help, range->gigahertz[0], range->gigahertz[1], kelvin, gigahertz, wavelength);
  *index = csqrt(model->permittivity(gigahertz, kelvin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

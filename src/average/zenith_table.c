#include "average/zenith_table.h"

#include "observe/radar.h"
#include "particle/voxels.h"

enum { LEAST_INTERVALS = 18 };

int ZenithTablePoints(PetscReal kr) { return LEAST_INTERVALS * (int)fmax(1, ceil(6 * kr / LEAST_INTERVALS)) + 1; }

size_t ZenithTableLength(int points) { return points * (16 * (size_t)points * points + 5); }

ZenithTable ZenithTableIn(size_t length, double values[])
{
  const size_t points = (size_t)lround(cbrt((double)length / 16));
  double *rest = values + 16 * points * points * points;
  return (ZenithTable){(int)points, (Mueller *)values, (PetscReal(*)[3])rest, (PetscReal(*)[2])(rest + 3 * points)};
}

/* Q and U for a parallel direction that is cosine times the old one, plus sine times the old perpendicular one. */
static void TurnStokes(PetscReal cosine, PetscReal sine, PetscReal *q, PetscReal *u)
{
  const PetscScalar turned = PetscCMPLX(*q, *u) * PetscCMPLX(cosine * cosine - sine * sine, -2 * cosine * sine);
  *q = creal(turned), *u = cimag(turned);
}

static Frame Meridian(PetscReal zenith, PetscReal azimuth)
{
  const PetscScalar t = UnitPhasor(zenith), p = UnitPhasor(azimuth);
  return (Frame){{creal(t) * creal(p), creal(t) * cimag(p), -cimag(t)},
                 {-cimag(p), creal(p), 0},
                 {cimag(t) * creal(p), cimag(t) * cimag(p), creal(t)}};
}

static void PhaseMatrix(Canted canted, const Frame *in, const Frame *out, PetscReal scale, Mueller z)
{
  const PetscReal n[] = {RealDot(out->z, in->x), RealDot(out->z, in->y), RealDot(out->z, in->z)};
  const PetscReal vertical[] = {RealDot(out->x, in->x), RealDot(out->x, in->y), RealDot(out->x, in->z)};
  const PetscReal theta = InDegrees(atan2(hypot(n[0], n[1]), n[2])), phi = InDegrees(atan2(n[1], n[0]));
  const Frame plane = Meridian(theta, phi); /* its x is parallel to the scattering plane, and -y perpendicular */

  CantedMueller(canted, theta, 1, &phi, 1, (Mueller *)z);
  for (int i = 0; i < 4; i++) TurnStokes(plane.y[1], -plane.y[0], &z[i][1], &z[i][2]);
  for (int j = 0; j < 4; j++) TurnStokes(RealDot(vertical, plane.x), -RealDot(vertical, plane.y), &z[1][j], &z[2][j]);
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) z[i][j] *= scale;
}

PetscErrorCode ZenithTableFill(Canted canted, int multipoles, PetscReal width, PetscReal kd, PetscReal area,
                               ZenithTable table)
{
  const size_t points = table.points;
  const PetscReal step = 180.0 / (table.points - 1);
  CrossSections sections[2];
  SumsTail *tail;
  Mueller k;

  PetscFunctionBegin;
  PetscCall(PetscMalloc(SumsTailLength(multipoles) * sizeof(double), &tail));
  for (size_t i = 0; i < points; i++) {
    const Frame in = Meridian(i * step, 0);
    PetscCall(CantedWeigh(canted, (Attitude){i * step, width}));
    for (size_t j = 0; j < points * points; j++) {
      const size_t zenith = j / points, azimuth = j % points;
      const Frame out = Meridian(zenith * step, azimuth * step);
      PhaseMatrix(canted, &in, &out, area / (kd * kd), table.phase[j * points + i]);
    }
    CantedSections(canted, sections, tail);
    ExtinctionMatrix(tail->forward, area / (kd * kd),
                     (const PetscReal[]){area * sections[0].extinction, area * sections[1].extinction}, k);
    table.extinction[i][0] = k[0][0], table.extinction[i][1] = k[0][1], table.extinction[i][2] = k[2][3];
    table.absorption[i][0] = area * (sections[0].absorption + sections[1].absorption) / 2;
    table.absorption[i][1] = area * (sections[0].absorption - sections[1].absorption) / 2;
  }
  PetscCall(PetscFree(tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

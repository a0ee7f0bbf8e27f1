/* DDSCAT's tables for a periodic target, from plain sums over one cell (Draine and Flatau, JOSA A 25, 2693, 2008). */
#include "experiment/ddscat_tables.h"

#include "particle/voxels.h"

#define PARALLEL 1e-9 /* the sine of an angle that leaves a plane open */

/* Collective. F as observe/farfield.h defines it, but with its part along the direction. */
static PetscErrorCode FindFarField(const Solution *solution, const PetscReal direction[3], Phasor field)
{
  Sites sites = solution->sites;
  const PetscReal kd = solution->incident.kd;

  PetscFunctionBegin;
  field[0] = field[1] = field[2] = 0;
  for (PetscInt site = 0; site < sites->count; site++) {
    PetscReal point[3];
    VoxelCenter(sites->lattice, sites->index[site], point);
    const PetscScalar factor = -I * kd * kd * kd * cexp(-I * kd * RealDot(direction, point));
    for (int a = 0; a < 3; a++) field[a] += factor * solution->moments[site][a];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, field, 6, MPI_DOUBLE, MPI_SUM, sites->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellPhaseLag(const Solution *solution, PetscReal *phase)
{
  const Wave *wave = &solution->incident.wave;
  PetscScalar ahead = 0;
  Phasor field;

  PetscFunctionBegin;
  PetscCall(FindFarField(solution, wave->direction, field));
  for (int a = 0; a < 3; a++) ahead += conj(wave->polarization[a]) * field[a];
  *phase = PhaseLag(ahead, solution->incident.kd);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns false, and gives nothing, if the two are parallel. */
static PetscBool UnitCross(const PetscReal u[3], const PetscReal v[3], PetscReal normal[3])
{
  PetscReal product[3];

  RealCross(u, v, product);
  const PetscReal length = sqrt(RealDot(product, product));
  for (int a = 0; a < 3 && length > PARALLEL; a++) normal[a] = product[a] / length;
  return length > PARALLEL;
}

/* Of the scattering plane. Along the beam, that of a chain touches its cone, and that of an array is the plane of
   incidence, or else holds the laboratory's y. */
static void FindNormal(const Description *description, const PetscReal direction[3], PetscReal normal[3])
{
  const Frame laboratory = FrameTurnedAboutBeam(&description->frame, -description->ddscat->tilt);
  const PetscReal *beam = laboratory.z;
  PetscReal tangent[3];

  memcpy(normal, laboratory.y, sizeof laboratory.y);
  if (UnitCross(direction, beam, normal)) return;
  if (!IsChain(description)) (void)UnitCross((PetscReal[]){0, 0, 1}, beam, normal);
  else if (UnitCross((PetscReal[]){1, 0, 0}, beam, tangent)) (void)UnitCross(beam, tangent, normal);
}

/* The fields are those that X and Y give. DDSCAT's scattered wave has the opposite of Bohren and Huffman's
   perpendicular axis. */
static void FindMueller(const Description *description, const PetscReal direction[3], Phasor field[2], PetscReal scale,
                        Mueller mueller)
{
  const Frame *frame = &description->frame;
  PetscReal in[2][3] = {{0}}, out[2][3] = {{0}};
  Jones scattered[2] = {{0}}; /* for light that comes in parallel to the plane, and across it */

  FindNormal(description, direction, in[1]);
  (void)UnitCross(frame->z, in[1], in[0]);
  (void)UnitCross(direction, in[1], out[0]);
  for (int a = 0; a < 3; a++) out[1][a] = in[1][a] = -in[1][a];
  for (int wave = 0; wave < 2; wave++)
    for (int a = 0; a < 3; a++) {
      const PetscScalar part = field[0][a] * RealDot(frame->x, in[wave]) + field[1][a] * RealDot(frame->y, in[wave]);
      for (int i = 0; i < 2; i++) scattered[wave][i] += sqrt(scale) * out[i][a] * part;
    }
  JonesToMueller(scattered[0], scattered[1], 1, mueller);
}

/* Zeta turns the order's direction about the chain, from the side towards which the beam travels. */
static PetscErrorCode FindConeRow(const Description *description, const Solution solution[2], const ParPlane *cone,
                                  int number, DdscatRow *row)
{
  const Dipoles *dipoles = solution->dipoles;
  const PetscReal *beam = description->frame.z;
  const PetscReal along = OrderWavenumber(&dipoles->environment, 0, (int)cone->fixed) / dipoles->kd;
  const PetscReal sine = sqrt(1 - along * along), zeta = cone->first + number * cone->step;
  const PetscScalar across = sine * PetscCMPLX(beam[1], beam[2]) / hypot(beam[1], beam[2]) * UnitPhasor(zeta);
  const PetscReal direction[3] = {along, creal(across), cimag(across)};
  Phasor field[2];

  PetscFunctionBegin;
  row->theta = InDegrees(atan2(sine, along)), row->phi = zeta;
  for (int i = 0; i < 2; i++) PetscCall(FindFarField(&solution[i], direction, field[i]));
  FindMueller(description, direction, field,
              2 * PETSC_PI / (PetscSqr(dipoles->kd * dipoles->environment.period[0]) * sine), row->matrix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The order 0, 0 that goes on includes the incident wave. */
static PetscErrorCode FindOrderRow(const Description *description, const Solution solution[2], const ParPlane *order,
                                   PetscBool reflected, DdscatRow *row)
{
  const Environment *environment = &solution->dipoles->environment;
  const PetscReal kd = solution->dipoles->kd, area = environment->period[0] * environment->period[1];
  PetscReal direction[3] = {OrderWavenumber(environment, 0, (int)order->fixed) / kd,
                            OrderWavenumber(environment, 1, (int)order->first) / kd};
  const PetscReal sine = hypot(direction[0], direction[1]), cosine = sqrt(1 - sine * sine);
  const PetscBool has_beam = !reflected && order->fixed == 0 && order->first == 0;
  Phasor field[2];

  PetscFunctionBegin;
  direction[2] = copysign(cosine, description->frame.z[2]) * (reflected ? -1 : 1);
  row->theta = InDegrees(atan2(sine, direction[2]));
  row->phi = sine > PARALLEL ? InDegrees(atan2(direction[1], direction[0])) : 0;
  if (row->phi < -PARALLEL) row->phi += 360;
  for (int i = 0; i < 2; i++) {
    PetscCall(FindFarField(&solution[i], direction, field[i]));
    for (int a = 0; a < 3; a++)
      field[i][a] =
          has_beam * solution[i].incident.wave.polarization[a] - 2 * PETSC_PI / (area * kd * kd * cosine) * field[i][a];
  }
  FindMueller(description, direction, field, 1, row->matrix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellRows(const Description *description, const Solution solution[2], DdscatRow row[])
{
  const Par *par = &description->ddscat->par;

  PetscFunctionBegin;
  for (const ParPlane *plane = par->plane; plane < par->plane + par->planes; row += plane++->count)
    if (!IsChain(description))
      for (int reflected = 0; reflected < 2; reflected++)
        PetscCall(FindOrderRow(description, solution, plane, reflected, row + (reflected ? par->planes : 0)));
    else
      for (int n = 0; n < plane->count; n++) PetscCall(FindConeRow(description, solution, plane, n, row + n));
  PetscFunctionReturn(PETSC_SUCCESS);
}

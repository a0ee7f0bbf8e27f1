#include "observe/diffraction.h"

#include "source/substrate.h"

static PetscReal WavenumberOn(const Incident *incident, Side side)
{
  return incident->kd * SideIndex(&incident->environment->stack, side);
}

static PetscReal WidestWavenumber(const Incident *incident)
{
  return fmax(WavenumberOn(incident, ABOVE), WavenumberOn(incident, BELOW));
}

static int RangeLength(const CopyRange *range, int axis) { return range->high[axis] - range->low[axis] + 1; }

static PetscReal Intensity(const PetscScalar amplitude[2])
{
  return AbsSquared(amplitude[0]) + AbsSquared(amplitude[1]);
}

/* What the bare substrate makes of the incident wave, in the axes of an azimuth that differs from its own only at
   normal incidence. */
static void AddSpecular(const Incident *incident, Side side, PetscScalar azimuth, PetscScalar amplitude[2])
{
  const Arrival arrival = IncidentArrival(incident);
  const Passage passage = PassageOf(incident->environment, incident->kd, arrival.q, arrival.from);
  const PetscScalar turn = azimuth * conj(arrival.azimuth), *own = arrival.amplitude;
  const PetscReal cosine = creal(turn), sine = arrival.from == ABOVE ? -cimag(turn) : cimag(turn);

  amplitude[P_WAVE] += passage.leaving[side][P_WAVE] * (cosine * own[P_WAVE] + sine * own[S_WAVE]);
  amplitude[S_WAVE] += passage.leaving[side][S_WAVE] * (cosine * own[S_WAVE] - sine * own[P_WAVE]);
}

/* Its numbers are set. Returns the cross section of what the moments radiate into it. */
static PetscReal FillOrder(const Incident *incident, Heading heading, Side side, const PetscScalar far[2], Order *order)
{
  const PetscReal area = incident->environment->period[0] * incident->environment->period[1];
  const PetscReal kz = sqrt(PetscSqr(WavenumberOn(incident, side)) - PetscSqr(heading.q));
  const Arrival arrival = IncidentArrival(incident);

  for (int kind = P_WAVE; kind <= S_WAVE; kind++) order->amplitude[kind] = 2 * M_PI * I / (area * kz) * far[kind];
  const PetscReal radiated = area * kz / incident->kd * Intensity(order->amplitude);
  if (order->m == 0 && order->n == 0) AddSpecular(incident, side, heading.azimuth, order->amplitude);
  order->reflected = side == arrival.from;
  order->theta = InDegrees(atan2(heading.q, side == ABOVE ? kz : -kz));
  order->phi = InDegrees(carg(heading.azimuth));
  order->cross_section = area * kz / (incident->kd * arrival.index) * Intensity(order->amplitude);
  order->share = order->cross_section / (area * fabs(incident->wave.direction[2]));
  return radiated;
}

static PetscErrorCode FindPlaneWaves(Radiator radiator, const Incident *incident, const Frame *frame, int *count,
                                     Order orders[], HalfSpaces *sums)
{
  const Environment *environment = incident->environment;
  const CopyRange range = OrdersWithin(environment, WidestWavenumber(incident));
  const int columns = RangeLength(&range, 1), all = RangeLength(&range, 0) * columns;
  Heading *headings;
  Emission *emissions;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(all, &headings, all, &emissions));
  for (int i = 0; i < all; i++) {
    const PetscScalar q = PetscCMPLX(OrderWavenumber(environment, 0, range.low[0] + i / columns),
                                     OrderWavenumber(environment, 1, range.low[1] + i % columns));
    headings[i] = (Heading){cabs(q), q != 0 ? q / cabs(q) : AzimuthOfBeam(frame)};
  }
  PetscCall(RadiatorEmit(radiator, all, headings, emissions));
  for (int i = 0; i < all; i++)
    for (int side = ABOVE; side <= BELOW; side++) {
      const int m = range.low[0] + i / columns, n = range.low[1] + i % columns;
      if (headings[i].q >= WavenumberOn(incident, side)) continue;
      orders[*count] = (Order){.m = m, .n = n};
      sums->power[side] += FillOrder(incident, headings[i], side, emissions[i][0][side], &orders[(*count)++]);
    }
  PetscCall(PetscFree2(headings, emissions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindCones(Radiator radiator, const Incident *incident, int *count, Order orders[],
                                HalfSpaces *sums)
{
  const CopyRange range = OrdersWithin(incident->environment, WidestWavenumber(incident));
  const Arrival arrival = IncidentArrival(incident);
  const PetscScalar none = PetscCMPLX(NAN, NAN);

  PetscFunctionBegin;
  for (int m = range.low[0]; m <= range.high[0]; m++) {
    HalfSpaces cone;
    PetscCall(ConeIntegrate(radiator, incident, m, &cone));
    for (Side side = ABOVE; side <= BELOW; side++) {
      if (fabs(OrderWavenumber(incident->environment, 0, m)) >= WavenumberOn(incident, side)) continue;
      orders[(*count)++] =
          (Order){0, m, 0, side == arrival.from, NAN, NAN, cone.power[side] / arrival.index, NAN, {none, none}};
      sums->power[side] += cone.power[side];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OrdersFind(Radiator radiator, const Incident *incident, const Frame *frame, int *count, Order **orders,
                          HalfSpaces *sums)
{
  const CopyRange range = OrdersWithin(incident->environment, WidestWavenumber(incident));

  PetscFunctionBegin;
  *count = 0;
  *sums = (HalfSpaces){.forward_momentum = NAN, .backscatter = NAN};
  PetscCall(PetscMalloc1(2 * (size_t)RangeLength(&range, 0) * RangeLength(&range, 1), orders));
  if (PeriodCount(incident->environment) == 1) PetscCall(FindCones(radiator, incident, count, *orders, sums));
  else PetscCall(FindPlaneWaves(radiator, incident, frame, count, *orders, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Side SideOfPoint(const ConePoint *point) { return point->theta <= 90 ? ABOVE : BELOW; }

/* False if the order has no cone on that side. */
static PetscBool AimPoint(const Incident *incident, ConePoint *point, Heading *heading)
{
  const PetscReal *beam = incident->wave.direction, qx = OrderWavenumber(incident->environment, 0, (int)point->m);
  const PetscScalar around = PetscCMPLX(beam[1], beam[2]) / hypot(beam[1], beam[2]) * UnitPhasor(point->zeta);
  const PetscReal k = WavenumberOn(incident, cimag(around) >= 0 ? ABOVE : BELOW);

  if (fabs(qx) >= k) return PETSC_FALSE;
  const PetscScalar across = sqrt(k * k - qx * qx) * around, q = PetscCMPLX(qx, creal(across));
  *heading = (Heading){cabs(q), q != 0 ? q / cabs(q) : 1};
  point->theta = InDegrees(atan2(heading->q, cimag(across)));
  point->phi = InDegrees(carg(heading->azimuth));
  return PETSC_TRUE;
}

PetscErrorCode ConesSample(Radiator radiator, const Incident *incident, int steps, int *count, ConePoint **points)
{
  const CopyRange range = OrdersWithin(incident->environment, WidestWavenumber(incident));
  const size_t most = (size_t)steps * RangeLength(&range, 0);
  const PetscReal scale =
      2 * M_PI / (incident->kd * incident->environment->period[0] * IncidentArrival(incident).index);
  Heading *headings;
  Emission *emissions;

  PetscFunctionBegin;
  *count = 0;
  PetscCall(PetscMalloc1(most, points));
  PetscCall(PetscMalloc2(most, &headings, most, &emissions));
  for (int m = range.low[0]; m <= range.high[0]; m++)
    for (int step = 0; step < steps; step++) {
      (*points)[*count] = (ConePoint){.m = m, .zeta = 360.0 * step / steps};
      if (AimPoint(incident, &(*points)[*count], &headings[*count])) ++*count;
    }
  PetscCall(RadiatorEmit(radiator, *count, headings, emissions));
  for (int n = 0; n < *count; n++) {
    ConePoint *point = &(*points)[n];
    const PetscScalar *far = emissions[n][0][SideOfPoint(point)];
    point->cross_section = scale * Intensity(far);
    for (int kind = P_WAVE; kind <= S_WAVE; kind++)
      point->amplitude[kind] = -I * WavenumberOn(incident, SideOfPoint(point)) * far[kind];
  }
  PetscCall(PetscFree2(headings, emissions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

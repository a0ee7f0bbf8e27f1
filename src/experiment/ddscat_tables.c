#include "experiment/ddscat_tables.h"

#define ON_BEAM 1e-9 /* the sine of a scattering angle that leaves its plane open */

static const PetscScalar Basis[BASIS_POLARIZATIONS][2] = {
    {1, 0}, {0, 1}, {M_SQRT1_2, M_SQRT1_2}, {M_SQRT1_2, M_SQRT1_2 *I}};

int DdscatRowCount(const Description *description)
{
  const Par *par = &description->ddscat->par;
  int count = 0;

  if (!description->ddscat->keeps_planes) return description->angles.thetas * description->angles.phis;
  if (IsArray(description) && !description->unpolarized) return 0;
  for (int plane = 0; plane < par->planes; plane++) count += par->plane[plane].count;
  return TargetPeriods(&par->target) == 2 ? 2 * count : count;
}

int DdscatTurns(const Description *description)
{
  return DdscatHasGrid(description->ddscat) ? description->ddscat->par.rotations.range[ROTATION_PHI].count : 1;
}

RotationNode DdscatTurnAt(const Description *description, int number)
{
  const RotationGrid *grid = &description->ddscat->par.rotations;
  const PetscReal angle =
      RotationNodeAt(grid, ROTATION_PHI, 0).angle - RotationNodeAt(grid, ROTATION_PHI, number).angle;
  return (RotationNode){angle, 1.0 / DdscatTurns(description)};
}

PetscBool DdscatMixesWaves(const Description *description)
{
  return description->unpolarized && (DdscatTurns(description) > 1 || description->ddscat->e01[1] != 0);
}

/* ---- The figures of the basis */

/* A batch. With a quarter turn, Y has a far field but no moments. */
typedef struct {
  Experiment experiment;
  const Frame *frame;
  PetscReal residual;
  Solution solution[2];
  FarField far[2];
} Batch;

static PetscErrorCode CompleteFigures(const Batch *batch, const Solution *solution, FarField far,
                                      const PetscScalar parts[2], Figures *figures)
{
  if (IsArray(batch->experiment->plan->description)) return CellPhaseLag(solution, &figures->phase);
  return FiguresOfFarField(far, batch->frame, solution->incident.kd, parts, figures);
}

static PetscErrorCode MixFarFields(const Batch *batch, const PetscScalar parts[2], FarField *mixed)
{
  const Multipoles *x = FarFieldMultipoles(batch->far[0]), *y = FarFieldMultipoles(batch->far[1]);
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1});
  Multipoles sum = {.order = x->order};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(MultipoleCount(sum.order), &sum.coefficient));
  for (int n = 0; n < MultipoleCount(sum.order); n++)
    for (int s = 0; s < 2; s++)
      sum.coefficient[n][s] = parts[0] * x->coefficient[n][s] + parts[1] * y->coefficient[n][s];
  PetscCall(FarFieldCreateFrom(&sum, &upright, batch->solution->incident.kd, mixed));
  PetscCall(PetscFree(sum.coefficient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindMixedCell(const SolvedSystem *system, const Solution *mixed, Figures *figures)
{
  CrossSections *sections = &figures->sections;

  PetscFunctionBegin;
  PetscCall(ExtinctionAndAbsorption(system, sections, &(PetscBool){0}));
  sections->scattering = sections->extinction - sections->absorption;
  PetscCall(CellPhaseLag(mixed, &figures->phase));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindMixedFigures(const Batch *batch, const PetscScalar parts[2], Phasor field[], Phasor moments[],
                                       Figures *figures)
{
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1});
  Solution mixed = batch->solution[0];
  FarField far;

  PetscFunctionBegin;
  mixed.moments = moments;
  for (int a = 0; a < 3; a++) {
    mixed.incident.wave.polarization[a] = parts[0] * batch->frame->x[a] + parts[1] * batch->frame->y[a];
    for (PetscInt site = 0; site < mixed.sites->count; site++)
      moments[site][a] =
          parts[0] * batch->solution[0].moments[site][a] + parts[1] * batch->solution[1].moments[site][a];
  }
  PetscCall(IncidentFill(&mixed.incident, mixed.sites, field));
  const SolvedSystem system = {mixed.sites, mixed.dipoles, &mixed.incident.wave, field, moments, batch->residual};
  if (IsArray(batch->experiment->plan->description)) PetscFunctionReturn(FindMixedCell(&system, &mixed, figures));
  PetscCall(MixFarFields(batch, parts, &far));
  PetscCall(CrossSectionsCompute(&system, far, &figures->sections));
  PetscCall(FiguresOfFarField(far, &upright, mixed.incident.kd, parts, figures));
  PetscCall(FarFieldDestroy(&far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindBasis(const Batch *batch, Figures basis[BASIS_POLARIZATIONS])
{
  Experiment experiment = batch->experiment;
  const PetscInt sites = batch->solution->sites->count;
  Phasor *field, *moments;

  PetscFunctionBegin;
  for (int i = BASIS_X; i <= BASIS_Y; i++) {
    basis[i].sections = experiment->sections[experiment->quarter_turn ? 0 : i];
    PetscCall(CompleteFigures(batch, &batch->solution[i], batch->far[i], Basis[i], &basis[i]));
  }
  if (!DdscatMixesWaves(experiment->plan->description)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(sites, &field, sites, &moments));
  for (int i = BASIS_DIAGONAL; i <= BASIS_CIRCULAR; i++)
    PetscCall(FindMixedFigures(batch, Basis[i], field, moments, &basis[i]));
  PetscCall(PetscFree2(field, moments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along axes that are turned from X and Y. */
static Figures Turned(Figures figures, PetscReal degrees)
{
  const PetscScalar sideways = PetscCMPLX(figures.sideways[0], figures.sideways[1]) * UnitPhasor(-degrees);

  figures.sideways[0] = creal(sideways), figures.sideways[1] = cimag(sideways);
  return figures;
}

/* The wave has its parts along a frame that is turned from the batch's. */
static void AddWave(const Figures basis[], const PetscScalar parts[2], RotationNode turn, PetscReal tilt, Figures *sum)
{
  const PetscReal c = creal(UnitPhasor(turn.angle)), s = cimag(UnitPhasor(turn.angle));
  const PetscScalar unturned[2] = {c * parts[0] - s * parts[1], s * parts[0] + c * parts[1]};
  const Figures figures = Turned(FiguresOfPolarization(basis, unturned), turn.angle - tilt);

  FiguresAdd(sum, turn.weight, &figures);
}

static PetscErrorCode AddBothWaves(const Batch *batch, PetscReal weight, DdscatTables *tables)
{
  const Description *description = batch->experiment->plan->description;
  const Ddscat *ddscat = description->ddscat;
  const PetscScalar stated[2][2] = {{ddscat->e01[0], ddscat->e01[1]}, {-conj(ddscat->e01[1]), conj(ddscat->e01[0])}};
  Figures basis[BASIS_POLARIZATIONS] = {0};

  PetscFunctionBegin;
  PetscCall(FindBasis(batch, basis));
  for (int number = 0; number < DdscatTurns(description); number++) {
    RotationNode turn = DdscatTurnAt(description, number);
    turn.weight *= weight;
    for (int i = 0; i < 2; i++) {
      AddWave(basis, stated[i], turn, ddscat->tilt, &tables->stated[i]);
      AddWave(basis, Basis[i], turn, 0, &tables->own[i]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddOneWave(const Batch *batch, PetscReal weight, DdscatTables *tables)
{
  const PetscScalar *polarization = batch->solution->incident.wave.polarization;
  Figures figures = {.sections = batch->experiment->sections[0]};
  PetscScalar parts[2] = {0, 0};

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++)
    parts[0] += batch->frame->x[a] * polarization[a], parts[1] += batch->frame->y[a] * polarization[a];
  PetscCall(CompleteFigures(batch, batch->solution, batch->far[0], parts, &figures));
  FiguresAdd(tables->own, weight, &figures);
  figures = Turned(figures, -batch->experiment->plan->description->ddscat->tilt);
  FiguresAdd(tables->stated, weight, &figures);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- The rows of an isolated target */

/* At one phi of the batch's frame. */
static PetscErrorCode AddRows(const Batch *batch, int count, const PetscReal theta[], PetscReal phi, PetscReal weight,
                              DdscatRow row[])
{
  const Angles angles = {count, 1, theta, &phi};
  const int length = batch->far[1] ? 16 : 4;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)count * length, &values));
  if (batch->far[1]) PetscCall(FarFieldMueller(batch->far[0], batch->far[1], &angles, (Mueller *)values));
  else PetscCall(FarFieldStokes(batch->far[0], &angles, (Stokes *)values));
  for (int n = 0; n < count; n++)
    for (int i = 0; i < length; i++) row[n].matrix[i / 4][i % 4] += weight * values[(size_t)n * length + i];
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Theta is from a1, and phi from a2 towards a3. Along the beam, phi is taken as the laboratory's. */
static PetscErrorCode AddTargetRow(const Batch *batch, PetscReal theta, PetscReal phi, RotationNode laboratory,
                                   DdscatRow *row)
{
  const PetscScalar polar = UnitPhasor(theta), azimuth = UnitPhasor(phi);
  const PetscReal of_target[3] = {cimag(polar) * creal(azimuth), cimag(polar) * cimag(azimuth), creal(polar)};
  PetscReal direction[3], seen[3];

  FrameCompose(&batch->experiment->plan->description->ddscat->target, of_target, direction);
  FrameResolve(batch->frame, direction, seen);
  const PetscReal across = hypot(seen[0], seen[1]), from_beam = InDegrees(atan2(across, seen[2]));
  return AddRows(batch, 1, &from_beam, across > ON_BEAM ? InDegrees(atan2(seen[1], seen[0])) : phi + laboratory.angle,
                 laboratory.weight, row);
}

/* `laboratory` has the angle from the batch's X to the laboratory's y. */
static PetscErrorCode AddPlane(const Batch *batch, const ParPlane *plane, RotationNode laboratory, DdscatRow row[])
{
  PetscReal *theta;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(plane->count, &theta));
  for (int n = 0; n < plane->count; n++) theta[n] = plane->first + n * plane->step;
  if (batch->experiment->plan->description->ddscat->par.in_target_frame)
    for (int n = 0; n < plane->count; n++) PetscCall(AddTargetRow(batch, theta[n], plane->fixed, laboratory, &row[n]));
  else PetscCall(AddRows(batch, plane->count, theta, plane->fixed + laboratory.angle, laboratory.weight, row));
  PetscCall(PetscFree(theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddAllRows(const Batch *batch, RotationNode turn, DdscatRow row[])
{
  const Description *description = batch->experiment->plan->description;
  const Angles *angles = &description->angles;
  const Par *par = &description->ddscat->par;

  PetscFunctionBegin;
  if (!description->ddscat->keeps_planes) {
    for (size_t p = 0; p < (size_t)angles->phis && angles->thetas; p++)
      PetscCall(AddRows(batch, angles->thetas, angles->theta, angles->phi[p] + turn.angle, turn.weight,
                        row + p * angles->thetas));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  turn.angle -= description->ddscat->tilt;
  for (const ParPlane *plane = par->plane; plane < par->plane + par->planes; row += plane++->count)
    PetscCall(AddPlane(batch, plane, turn, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DdscatTablesLabel(const Description *description, DdscatTables *tables)
{
  const Angles *angles = &description->angles;
  const Par *par = &description->ddscat->par;
  DdscatRow *row = tables->row;

  if (!description->ddscat->keeps_planes)
    for (int n = 0; n < angles->thetas * angles->phis; n++)
      row[n].theta = angles->theta[n % angles->thetas], row[n].phi = angles->phi[n / angles->thetas];
  else
    for (const ParPlane *plane = par->plane; plane < par->plane + par->planes; plane++)
      for (int n = 0; n < plane->count; n++, row++)
        row->theta = plane->first + n * plane->step, row->phi = plane->fixed;
}

PetscErrorCode DdscatTablesAdd(Experiment experiment, const SolvedSource *last, const Frame *frame, PetscReal weight,
                               DdscatTables *tables)
{
  const Description *description = experiment->plan->description;
  Batch batch = {experiment, frame, last->residual, {experiment->first, last->solution}, {experiment->far[0]}};

  PetscFunctionBegin;
  if (experiment->quarter_turn) PetscCall(FarFieldCreateQuarterTurned(batch.far[0], &batch.far[1]));
  else if (description->unpolarized) batch.far[1] = experiment->far[1];
  PetscCall((description->unpolarized ? AddBothWaves : AddOneWave)(&batch, weight, tables));
  if (IsArray(description) && description->unpolarized) PetscCall(CellRows(description, batch.solution, tables->row));
  for (int number = 0; number < DdscatTurns(description) && !IsArray(description); number++) {
    const RotationNode turn = DdscatTurnAt(description, number);
    PetscCall(AddAllRows(&batch, (RotationNode){turn.angle, weight * turn.weight}, tables->row));
  }
  if (experiment->quarter_turn) PetscCall(FarFieldDestroy(&batch.far[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DdscatTablesOfRandom(Experiment experiment, const AverageResult *average, PhaseFunction phase)
{
  const Description *description = experiment->plan->description;
  const PetscScalar *forward = average->tail->forward;
  const PetscReal kd = experiment->grid->kd;
  Stock *stock = &experiment->result->stock[STOCK_DDSCAT];
  Figures figures = {average->mean, .phase = PhaseLag((forward[0] + forward[1]) / 2, kd)};

  PetscFunctionBegin;
  for (int n = 0; n < phase.count; n++) {
    const PolarNode node = GaussNode(phase.count, n);
    Mueller matrix;
    PhaseAt(phase, node.theta, matrix);
    figures.second_moment += SecondMomentWeight(node, kd) * matrix[0][0];
  }
  PetscCall(StockCreate(DdscatTablesLength(description), stock));
  DdscatTables *tables = (DdscatTables *)stock->values;
  tables->stated[0] = tables->stated[1] = figures;
  DdscatTablesLabel(description, tables);
  for (DdscatRow *row = tables->row, *end = row + DdscatRowCount(description); row < end; row++)
    PhaseAt(phase, fabs(remainder(row->theta, 360)), row->matrix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A particle in one orientation. */
#include "study/worker.h"

#include "particle/voxels.h"

/* By a quarter turn about the beam, which takes X to Y. */
static void TurnVector(const Frame *frame, PetscReal v[3])
{
  const PetscReal x = RealDot(v, frame->x), y = RealDot(v, frame->y), z = RealDot(v, frame->z);
  for (int a = 0; a < 3; a++) v[a] = x * frame->y[a] - y * frame->x[a] + z * frame->z[a];
}

/* All that needs the moments themselves. */
static PetscErrorCode UseSolution(Worker *worker, int number, const Incident *incident, const CrossSections *sections)
{
  const Description *description = &worker->study->description;
  const Observer *observer = worker->observer;
  const Solution solution = {worker->sites, &worker->problem.dipoles, *incident,
                             (const Phasor *)worker->moments[number]};
  Response *response = &worker->result->response[number];

  PetscFunctionBegin;
  (void)EnterPhase(worker->study, PHASE_NEAR_FIELD);
  if (BeamIsEmitter(description->beam))
    PetscCall(EmitterDecayRates(incident, worker->sites, solution.moments, sections->absorption, &response->decay));
  if (description->force) {
    PetscCall(ForceCompute(&solution, &response->force));
    for (int a = 0; a < 3; a++) {
      response->force.force[a] *= PetscSqr(incident->voxel_size);
      response->force.torque[a] *= PetscSqr(incident->voxel_size);
      response->force.origin[a] *= incident->voxel_size;
    }
  }
  if (description->solution_bytes && observer->solved)
    PetscCall(
        observer->solved(observer->context, worker->point, number, worker->cursor.wave[number].converged, &solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillMatrices(Worker *worker)
{
  const Angles *angles = &worker->study->description.angles;
  Result *result = worker->result;

  PetscFunctionBegin;
  (void)EnterPhase(worker->study, PHASE_FAR_FIELD);
  if (worker->grid->quarter_turn) PetscCall(FarFieldCreateQuarterTurned(worker->far[0], &worker->far[1]));
  if (result->mueller) PetscCall(FarFieldMueller(worker->far[0], worker->far[1], angles, result->mueller));
  if (result->amplitude) PetscCall(FarFieldAmplitudes(worker->far[0], worker->far[1], angles, result->amplitude));
  if (result->stokes) PetscCall(FarFieldStokes(worker->far[0], angles, result->stokes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveOneOrientation(Worker *worker)
{
  Study study = worker->study;
  const Frame *frame = &study->description.frame;
  const GridPlan *grid = worker->grid;
  const PetscBool finest = grid == study->plan.point[worker->point].grid;
  const int waves = WavesPerDirection(study, grid);
  Result *result = worker->result;
  CrossSections mean = {0}, sections;

  PetscFunctionBegin;
  for (int number = 0; number < waves; number++) {
    const Wave wave = number ? FrameWave(frame, number) : study->plan.wave;
    const Incident incident = {study->description.beam, wave, grid->kd, grid->voxel_size};
    PetscCall(SolveWave(worker, number, &incident));
    if (worker->stopped) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(ScatterWave(worker, number, frame, &wave, &sections));
    CrossSectionsAdd(&mean, 1.0 / waves, &sections);
    QuantitiesOf(&sections, grid, result->response[number].value);
    if (finest) PetscCall(UseSolution(worker, number, &incident, &sections));
  }
  QuantitiesOf(&mean, grid, result->value);
  if (grid->quarter_turn) {
    result->response[1] = result->response[0];
    TurnVector(frame, result->response[1].force.force);
    TurnVector(frame, result->response[1].force.torque);
  }
  if (finest) PetscCall(FillMatrices(worker));
  PetscFunctionReturn(PETSC_SUCCESS);
}

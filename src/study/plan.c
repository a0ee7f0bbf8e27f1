/* The lattices and the dipoles of every point. */
#include "study/private.h"

#include "base/error.h"
#include "study/extrapolate.h"

#define KEPT_LATTICE_BYTES 32e6 /* on each rank; past that, lattices are made again when their turn comes */

typedef struct {
  Study study;
  Warnings *warnings;
  PetscReal lattice_bytes;
  PetscReal worst_mkd, worst_wavelength;
} Planner;

Grid *GridOf(Study study, int point, int rung) { return &study->grid[(size_t)point * study->rungs + rung]; }

int WavesPerDirection(Study study, const GridPlan *grid)
{
  return study->plan.unpolarized && !grid->quarter_turn ? 2 : 1;
}

PetscBool AreNeighbours(Study study, int earlier, int point)
{
  const int wavelengths = study->description.wavelength.count;
  if (earlier < 0 || point >= study->plan.points || study->description.averaged || study->rungs > 1) return PETSC_FALSE;
  if (wavelengths > 1 && earlier / wavelengths != point / wavelengths) return PETSC_FALSE;
  return GridOf(study, earlier, 0)->hash == GridOf(study, point, 0)->hash &&
         study->plan.point[earlier].grid->quarter_turn == study->plan.point[point].grid->quarter_turn;
}

PetscBool HasNeighbours(Study study, int point)
{
  return AreNeighbours(study, point - 1, point) || AreNeighbours(study, point, point + 1);
}

static void FillProblem(Study study, int point, int rung, Lattice lattice, Problem *problem)
{
  const PointPlan *plan = &study->plan.point[point];
  *problem = (Problem){
      .lattice = lattice,
      .dipoles = {plan->rung[rung].kd, study->plan.interaction, study->plan.polarizability, {{0}}},
      .wave = study->plan.wave,
      .waves = PetscMax(1, plan->rung[rung].solves / study->split.crew_groups),
      .plane = BeamIsPlane(study->description.beam),
      .spare_bytes = GridOf(study, point, rung)->spare_bytes,
  };
  for (int domain = 0; domain < lattice->domains; domain++)
    for (int a = 0; a < 3; a++)
      problem->dipoles.index[domain][a] =
          lattice->domain_sites[domain]
              ? plan->index[lattice->domain_material[domain][a]][a] / study->description.medium
              : 1;
}

/* Holds a lattice that no grid keeps. */
static PetscErrorCode Borrow(Study study, Lattice lattice)
{
  PetscFunctionBegin;
  PetscCall(LatticeDestroy(&study->borrowed[1]));
  study->borrowed[1] = study->borrowed[0];
  study->borrowed[0] = lattice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridProblem(Study study, int point, int rung, Problem *problem)
{
  const Grid *grid = GridOf(study, point, rung);
  Lattice lattice = grid->lattice;
  PetscReal voxel_size;

  PetscFunctionBegin;
  if (!lattice) {
    PetscCall(ParticleDiscretize(study->description.particle, &grid->resolution, NULL, &lattice, &voxel_size));
    PetscCall(Borrow(study, lattice));
  }
  FillProblem(study, point, rung, lattice, problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AverageOfProblem(Study study, const Problem *problem, Average *average)
{
  const Description *description = &study->description;
  AverageSettings settings = {
      .kind = description->average_kind,
      .tolerance = description->average_tolerance,
      .order = description->average_order,
      .symmetry = SolverUsesSymmetry(study->solver),
      .angles = description->angles,
  };
  memcpy(settings.direction, description->frame.z, sizeof settings.direction);
  return AverageCreate(&settings, problem->lattice, &problem->dipoles, average);
}

static PetscReal SeriesValue(const Series *series, int i)
{
  return series->count ? series->values[i % series->count] : 0;
}

static PetscErrorCode FirstResolution(Study study, int point, Resolution *resolution)
{
  const Description *description = &study->description;
  const PointPlan *plan = &study->plan.point[point];
  const int size = point / description->wavelength.count;
  PetscReal largest = 0;

  PetscFunctionBegin;
  *resolution = (Resolution){
      .eq_radius = SeriesValue(&description->eq_radius, size),
      .voxel_size = SeriesValue(&description->voxel_size, size),
      .per_wavelength = description->per_wavelength,
      .grid = description->grid,
      .volume_correction = description->volume_correction,
      .subdivision = 1,
  };
  for (int material = 0; material < description->materials; material++) {
    const PetscScalar *m = plan->index[material];
    resolution->void_material[material] = m[0] == description->medium && m[1] == m[0] && m[2] == m[0];
    for (int a = 0; a < 3 && !resolution->void_material[material]; a++) largest = fmax(largest, cabs(m[a]));
  }
  Require(largest > 0, "at %g um the whole particle has the refractive index of the host, %g, so nothing scatters",
          plan->wavelength, description->medium);
  /* In a bubble, the shortest wave is the host's. */
  if (!description->per_wavelength) largest = fmax(largest, description->medium);
  resolution->wavelength_inside = plan->wavelength / largest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool GiveSameLattice(Particle particle, const Resolution *a, const Resolution *b)
{
  const PetscBool fixed = a->grid || a->voxel_size || ParticleIsVoxelList(particle);
  return a->eq_radius == b->eq_radius && a->voxel_size == b->voxel_size && a->grid == b->grid &&
         ((fixed && !a->per_wavelength) || a->wavelength_inside == b->wavelength_inside) &&
         !memcmp(a->void_material, b->void_material, sizeof a->void_material);
}

static PetscReal LatticeBytes(Lattice lattice)
{
  const GlobalIndex rows = (GlobalIndex)lattice->size[1] * lattice->size[2];
  return sizeof *lattice + rows * sizeof *lattice->row_start + lattice->row_start[rows] * sizeof *lattice->runs;
}

/* Finds a grid's lattice and voxel size, sharing the lattice of the point before where it can. */
static PetscErrorCode Discretize(Planner *planner, int point, int rung, Lattice *lattice)
{
  Study study = planner->study;
  Particle particle = study->description.particle;
  Grid *grid = GridOf(study, point, rung);
  const Grid *before = point ? GridOf(study, point - 1, rung) : NULL;
  PetscReal *voxel_size = &study->plan.point[point].rung[rung].voxel_size;

  PetscFunctionBegin;
  if (before && before->lattice && GiveSameLattice(particle, &before->resolution, &grid->resolution)) {
    *lattice = grid->lattice = before->lattice;
    *voxel_size = study->plan.point[point - 1].rung[rung].voxel_size;
    grid->hash = before->hash;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  Warnings *warnings = rung == study->rungs - 1 ? planner->warnings : NULL;
  PetscCall(ParticleDiscretize(particle, &grid->resolution, warnings, lattice, voxel_size));
  grid->hash = LatticeHash(*lattice);
  if (before && before->lattice && before->hash == grid->hash) {
    PetscCall(LatticeDestroy(lattice));
    *lattice = grid->lattice = before->lattice;
  } else if (!before || planner->lattice_bytes < KEPT_LATTICE_BYTES) {
    grid->lattice = *lattice;
    grid->owner = PETSC_TRUE;
    planner->lattice_bytes += LatticeBytes(*lattice);
  } else {
    PetscCall(Borrow(study, *lattice));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the voxels of each material, and finds |m| kd and the largest |m - 1|. */
static PetscReal SurveyDomains(const Problem *problem, const Resolution *resolution, GridPlan *plan)
{
  Lattice lattice = problem->lattice;
  PetscReal contrast = 0;
  for (int domain = 0; domain < lattice->domains; domain++) {
    const int *material = lattice->domain_material[domain];
    for (int a = 0; a < 3 && lattice->domain_sites[domain]; a++) {
      const PetscScalar m = problem->dipoles.index[domain][a];
      const PetscBool counted = (a > 0 && material[a] == material[0]) || (a > 1 && material[a] == material[1]);
      if (!counted && !resolution->void_material[material[a]])
        plan->material_sites[material[a]] += lattice->domain_sites[domain];
      if (m != 1) plan->mkd = fmax(plan->mkd, cabs(m) * plan->kd);
      contrast = fmax(contrast, cabs(m - 1));
    }
  }
  return contrast;
}

static PetscErrorCode CheckProblem(Study study, const Problem *problem, const GridPlan *plan, PetscReal wavelength)
{
  const Dipoles *dipoles = &problem->dipoles;
  const struct {
    const char *kind, *name;
    PetscReal kd;
  } limits[] = {
      {"interaction", dipoles->interaction->name, dipoles->interaction->largest_kd},
      {"polarizability", dipoles->polarizability->name, dipoles->polarizability->largest_kd},
  };

  PetscFunctionBegin;
  Require(plan->mkd > 0, "at %g um every voxel has the refractive index of the host, so nothing scatters", wavelength);
  for (int i = 0; i < LENGTH_OF(limits); i++)
    Require(plan->kd < limits[i].kd,
            "voxels of %g um are too large for the wavelength %g um: kd is %.3g, but the %s %s needs less than %.3g",
            plan->voxel_size, wavelength, plan->kd, limits[i].name, limits[i].kind, limits[i].kd);
  PetscCall(FarFieldCheckSize(problem->lattice, plan->kd));
  PetscCall(BeamCheck(study->description.beam, problem->lattice, plan->voxel_size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountSolves(Study study, const Problem *problem, Grid *grid, GridPlan *plan)
{
  const Description *description = &study->description;

  PetscFunctionBegin;
  grid->rank_bytes = FarFieldBytes(problem->lattice, plan->kd);
  if (description->averaged) {
    Average average;
    const double *state;
    size_t length;
    PetscCall(AverageOfProblem(study, problem, &average));
    plan->solves = 2 * AverageExpectedDirections(average);
    AverageState(average, &length, &state);
    grid->rank_bytes += 2 * length * sizeof *state;
    PetscCall(AverageDestroy(&average));
  } else {
    plan->quarter_turn = study->plan.unpolarized && BeamIsPlane(description->beam) && !description->solution_bytes &&
                         SolverUsesSymmetry(study->solver) &&
                         FrameHasQuarterTurn(&description->frame, problem->lattice, &problem->dipoles);
    plan->solves = WavesPerDirection(study, plan);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlanGrid(Planner *planner, int point, int rung)
{
  Study study = planner->study;
  const PointPlan *whole = &study->plan.point[point];
  GridPlan *plan = &whole->rung[rung];
  Grid *grid = GridOf(study, point, rung);
  Lattice lattice;
  Problem problem;

  PetscFunctionBegin;
  if (rung == 0) PetscCall(FirstResolution(study, point, &grid->resolution));
  else
    grid->resolution =
        LadderResolution(study->description.particle, &GridOf(study, point, 0)->resolution, whole->rung[0].size, rung);
  PetscCall(Discretize(planner, point, rung, &lattice));
  memcpy(plan->size, lattice->size, sizeof plan->size);
  plan->dipoles = lattice->sites;
  plan->eq_radius = plan->voxel_size * cbrt(0.75 / PETSC_PI * lattice->sites);
  plan->kd = 2 * PETSC_PI * study->description.medium * plan->voxel_size / whole->wavelength;
  FillProblem(study, point, rung, lattice, &problem);
  PetscCall(PetscCalloc1(study->description.materials, &plan->material_sites));
  const PetscReal contrast = SurveyDomains(&problem, &grid->resolution, plan);
  PetscCall(CheckProblem(study, &problem, plan, whole->wavelength));
  const Incident incident = {study->description.beam, study->plan.wave, plan->kd, plan->voxel_size};
  if (plan == whole->grid) PetscCall(IncidentAdvise(&incident, lattice, planner->warnings));
  PetscCall(CountSolves(study, &problem, grid, plan));
  /* Only ratios of costs matter. Steps grow with the contrast, and with the phase that it adds across the particle. */
  const PetscReal steps = 10 + contrast * (5 + 2 * plan->kd * cbrt(lattice->sites));
  grid->cost = steps * plan->solves * plan->size[0] * plan->size[1] * plan->size[2];
  if (fmax(plan->mkd, plan->kd) > planner->worst_mkd) {
    planner->worst_mkd = fmax(plan->mkd, plan->kd);
    planner->worst_wavelength = whole->wavelength;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LookUpIndices(Study study, int point, Warnings *warnings)
{
  const Description *description = &study->description;
  PointPlan *plan = &study->plan.point[point];

  PetscFunctionBegin;
  plan->wavelength = SeriesValue(&description->wavelength, point);
  PetscCall(PetscMalloc1(description->materials, &plan->index));
  for (int material = 0; material < description->materials; material++)
    PetscCall(MaterialIndex(description->material[material], plan->wavelength, warnings, plan->index[material]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanCreate(Study study, Warnings *warnings)
{
  Plan *plan = &study->plan;
  Planner planner = {.study = study, .warnings = warnings};

  PetscFunctionBegin;
  plan->ranks = study->ranks;
  study->split = (Split){1, 1};
  PetscCall(DescriptionCheck(&study->description, plan));
  study->rungs = study->description.extrapolate ? LadderRungs(study->description.particle) : 1;
  PetscCall(PetscCalloc1(plan->points, &plan->point));
  PetscCall(PetscCalloc4((size_t)plan->points * study->rungs, &study->grid, plan->points, &study->crew, plan->points,
                         &study->result, plan->points, &study->begun));
  for (int point = 0; point < plan->points; point++) PetscCall(LookUpIndices(study, point, warnings));
  for (int point = 0; point < plan->points; point++) {
    PointPlan *whole = &plan->point[point];
    PetscCall(PetscCalloc1(study->rungs, &whole->rung));
    whole->rungs = study->rungs;
    whole->grid = &whole->rung[study->rungs - 1];
    for (int rung = 0; rung < study->rungs; rung++) PetscCall(PlanGrid(&planner, point, rung));
  }
  if (planner.worst_mkd > 1)
    PetscCall(WarningsAdd(warnings, "|m|kd is %.3g at %g um: above 1, the voxels are too coarse for reliable results",
                          planner.worst_mkd, planner.worst_wavelength));
  PetscCall(SplitPlan(study, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanClear(Study study)
{
  PetscFunctionBegin;
  for (int point = 0; study->grid && point < study->plan.points; point++) {
    PointPlan *plan = &study->plan.point[point];
    for (int rung = 0; rung < plan->rungs; rung++) {
      Grid *grid = GridOf(study, point, rung);
      if (grid->owner) PetscCall(LatticeDestroy(&grid->lattice));
      PetscCall(PetscFree(plan->rung[rung].material_sites));
    }
    PetscCall(PetscFree(plan->rung));
    PetscCall(PetscFree(plan->index));
    PetscCall(ResultDestroyArrays(&study->result[point]));
  }
  PetscCall(PetscFree(study->plan.point));
  if (study->grid) PetscCall(PetscFree4(study->grid, study->crew, study->result, study->begun));
  for (int i = 0; i < LENGTH_OF(study->borrowed); i++) PetscCall(LatticeDestroy(&study->borrowed[i]));
  study->plan = (Plan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

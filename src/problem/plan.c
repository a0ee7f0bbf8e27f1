#include "problem/plan.h"

#include "average/zenith_table.h"
#include "base/error.h"
#include "base/hash.h"
#include "boundary/boundary.h"
#include "physics/anisotropy.h"
#include "problem/ladder.h"
#include "problem/material_axes.h"
#include "problem/rules.h"
#include "source/substrate.h"

#define KEPT_LATTICE_BYTES 32e6 /* on each rank; past that, lattices are made again when their turn comes */
#define ACCURACY_MARGIN 5       /* over the tolerance of the solver, at least */

enum { MOST_POINTS = 1000000, MOST_MARGIN = 20000 /* voxels; such a box needs petabytes, and is refused for that */ };

static PetscReal SeriesValue(const Series *series, int i)
{
  return series->count ? series->values[i % series->count] : 0;
}

static PetscErrorCode LookUpIndices(const Description *description, Warnings *warnings, PointPlan *point)
{
  Phasor host;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(description->materials, &point->index));
  for (int material = 0; material < description->materials; material++)
    PetscCall(MaterialIndexAt(description->material[material], point->wavelength, point->temperature, warnings,
                              point->index[material]));
  PetscCall(MaterialIndexAt(description->medium, point->wavelength, point->temperature, warnings, host));
  Require(host[0] == host[1] && host[0] == host[2], "-medium %s is anisotropic, which a host cannot be",
          description->medium_text);
  Require(creal(host[0]) > cimag(host[0]), "-medium %s is opaque at %g um", description->medium_text,
          point->wavelength);
  PetscCall(PetscMalloc1(description->surroundings.layers, &point->substrate));
  PetscCall(
      SubstrateIndices(&description->surroundings, point->wavelength, point->temperature, warnings, point->substrate));
  point->medium = creal(host[0]);
  point->medium_loss = cimag(host[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FirstResolution(const Plan *plan, int size, PointPlan *point)
{
  const Description *description = plan->description;
  Resolution *resolution = &point->grid->resolution;
  PetscReal largest = 0;

  PetscFunctionBegin;
  *resolution = (Resolution){
      .eq_radius = SeriesValue(&description->eq_radius, size),
      .voxel_size = SeriesValue(&description->voxel_size, size),
      .per_wavelength = description->per_wavelength,
      .grid = description->grid,
      .volume_correction = description->volume_correction,
      .subdivision = 1,
      .fitted = plan->fitted,
      .upright = IsSurrounded(description),
      .grounded = IsOnSubstrate(description),
      .period = {description->surroundings.period[0], description->surroundings.period[1]},
  };
  for (int material = 0; material < description->materials; material++) {
    const PetscScalar *m = point->index[material];
    resolution->void_material[material] = m[0] == point->medium && m[1] == m[0] && m[2] == m[0];
    for (int a = 0; a < 3 && !resolution->void_material[material]; a++) largest = fmax(largest, cabs(m[a]));
  }
  Require(largest > 0, "at %g um the whole particle has the refractive index of the host, %g, so nothing scatters",
          point->wavelength, point->medium);
  /* In a bubble, the shortest wave is the host's. */
  if (!description->per_wavelength) largest = fmax(largest, point->medium);
  resolution->wavelength_inside = point->wavelength / largest;
  const Optics optics = PlanOptics(plan, point);
  if (plan->fitted) PetscCall(BoundaryChooseResolution(description->particle, &plan->features, &optics, resolution));
  LadderLowerStart(description, resolution);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along the wavelengths of one size, forwards and then backwards. */
static void MatchResolutions(int count, PointPlan points[])
{
  for (int n = 1; n < count; n++) BoundaryMatchResolution(&points[n - 1].grid->resolution, &points[n].grid->resolution);
  for (int n = count - 1; n > 0; n--)
    BoundaryMatchResolution(&points[n].grid->resolution, &points[n - 1].grid->resolution);
}

static PetscErrorCode ChooseModel(PetscBool keeps_staircase, Warnings *warnings, Plan *plan)
{
  const Description *description = plan->description;

  PetscFunctionBegin;
  plan->keeps_staircase = keeps_staircase && description->boundary == BOUNDARY_AUTO && IsFitted(description);
  plan->fitted = IsFitted(description) && !plan->keeps_staircase;
  plan->interaction = description->interaction;
  plan->polarizability = description->polarizability;
  const char *for_staircase = IsAveraged(description) || description->tmatrix ? "ldr_mean" : "ldr";
  if (!plan->interaction) plan->interaction = plan->fitted ? BOUNDARY_INTERACTION : Interactions;
  if (!plan->polarizability)
    PetscCall(PolarizabilityFind(plan->fitted ? BOUNDARY_POLARIZABILITY : for_staircase, &plan->polarizability));
  if (plan->keeps_staircase)
    PetscCall(WarningsAdd(warnings, "an earlier version began this run, so it is finished on the staircase: in another "
                                    "folder it would get a fitted boundary, which is more accurate"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has no lattice, and its unit of length is 1 / k. */
static void PlanStoredPoint(const Description *description, int number, PointPlan *point)
{
  const Stored *stored = &description->stored;
  const TMatrix matrix = StoredTMatrix(stored, number);

  point->medium = stored->medium[number];
  point->grids = 1;
  point->finest = point->grid;
  *point->grid = (GridPlan){
      .voxel_size = point->wavelength / (2 * PETSC_PI * point->medium),
      .eq_radius = description->eq_radius.count ? description->eq_radius.values[0] : stored->eq_radius,
      .kr = TMatrixSize(&matrix),
      .kd = 1,
      .hash = HashReals(HASH_START, 2 * PetscSqr((size_t)ModeCount(matrix.degree)), (const PetscReal *)matrix.entries)};
}

PetscErrorCode PlanCreate(const Description *description, Solver solver, PetscBool keeps_staircase, Warnings *warnings,
                          Plan *plan)
{
  const int wavelengths = description->wavelength.count, temperatures = PetscMax(description->temperature.count, 1);
  const int sizes = PetscMax(1, PetscMax(description->eq_radius.count, description->voxel_size.count));
  PetscInt most_steps;

  PetscFunctionBegin;
  *plan = (Plan){.description = description, .symmetry = SolverUsesSymmetry(solver)};
  PetscCall(ChooseModel(keeps_staircase, warnings, plan));
  plan->grids = LadderGrids(description);
  plan->most_grids = description->accuracy > 0 ? MAX_GRIDS : plan->grids;
  PetscCall(KSPGetTolerances(SolverKSP(solver), &plan->tolerance, NULL, NULL, &most_steps));
  plan->most_steps = most_steps;
  Require(description->accuracy == 0 || description->accuracy >= ACCURACY_MARGIN * plan->tolerance,
          "-accuracy %g needs a tighter solve than -ksp_rtol %g: give %g or less", description->accuracy,
          plan->tolerance, description->accuracy / ACCURACY_MARGIN);
  Require((double)wavelengths * temperatures * sizes <= MOST_POINTS,
          "%.0f points are too many for one run: the limit is %d", (double)wavelengths * temperatures * sizes,
          MOST_POINTS);
  if (plan->fitted) PetscCall(FeaturesOfParticle(description->particle, &plan->features));
  PetscCall(PetscCalloc1(wavelengths * temperatures * sizes, &plan->point));
  plan->points = wavelengths * temperatures * sizes;
  for (int number = 0; number < plan->points; number++) {
    PointPlan *point = &plan->point[number];
    PetscCall(PetscCalloc1(plan->most_grids, &point->grid));
    point->wavelength = SeriesValue(&description->wavelength, number);
    point->temperature = SeriesValue(&description->temperature, number / wavelengths);
    if (IsStored(description)) {
      PlanStoredPoint(description, number, point);
      continue;
    }
    PetscCall(LookUpIndices(description, warnings, point));
    PetscCall(FirstResolution(plan, number / ConditionCount(description), point));
  }
  for (int first = 0; first < plan->points && plan->fitted; first += wavelengths)
    MatchResolutions(wavelengths, &plan->point[first]);
  if (!IsStored(description)) PetscCall(PlanAxes(plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Scene SceneOf(const Plan *plan, const PointPlan *point, const GridPlan *grid, Lattice lattice)
{
  return (Scene){point->substrate,           point->medium, point->wavelength, grid->voxel_size,
                 plan->description->frame.z, lattice};
}

Surroundings PlanSurroundings(const Plan *plan, const PointPlan *point)
{
  const Description *description = plan->description;
  const Resolution *first = &plan->point->grid->resolution, *own = &point->grid->resolution;
  Surroundings surroundings = description->surroundings;

  for (int a = 0; a < 2 && description->ddscat && description->ddscat->keeps_periods; a++)
    surroundings.period[a] *=
        own->eq_radius > 0 ? own->eq_radius / first->eq_radius : own->voxel_size / first->voxel_size;
  return surroundings;
}

static void FillProblem(const Plan *plan, const PointPlan *point, const GridPlan *grid, Lattice lattice,
                        Problem *problem)
{
  *problem = (Problem){
      .lattice = lattice,
      .dipoles = {.kd = grid->kd, .interaction = plan->interaction, .polarizability = plan->polarizability},
      .wave = plan->description->wave,
      .waves = 1,
      .plane = BeamIsPlane(plan->description->beam),
  };
  const Scene scene = SceneOf(plan, point, grid, lattice);
  const Surroundings surroundings = PlanSurroundings(plan, point);
  problem->dipoles.environment = EnvironmentOf(&surroundings, &scene);
  for (int domain = 0; domain < lattice->domains; domain++)
    for (int a = 0; a < 3; a++)
      problem->dipoles.index[domain][a] =
          LatticeHasDomain(lattice, domain) ? point->index[lattice->domain_material[domain][a]][a] / point->medium : 1;
  DipolesSetAxes(&problem->dipoles, plan->axes, grid->resolution.subdivision);
}

/* Holds a lattice that no grid keeps. */
static PetscErrorCode HoldBriefly(Plan *plan, Lattice lattice)
{
  PetscFunctionBegin;
  PetscCall(LatticeDestroy(&plan->remade[1]));
  plan->remade[1] = plan->remade[0];
  plan->remade[0] = lattice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanProblem(Plan *plan, int point, int grid, Problem *problem)
{
  const GridPlan *planned = &plan->point[point].grid[grid];
  Lattice lattice = planned->lattice;

  PetscFunctionBegin;
  *problem = (Problem){0};
  if (IsStored(plan->description)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!lattice) {
    PetscCall(ParticleDiscretize(plan->description->particle, &planned->resolution, NULL, &lattice, &(PetscReal){0}));
    PetscCall(HoldBriefly(plan, lattice));
  }
  FillProblem(plan, &plan->point[point], planned, lattice, problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool GiveSameLattice(Particle particle, const Resolution *a, const Resolution *b)
{
  const PetscBool fixed = a->grid || a->voxel_size || ParticleIsVoxelList(particle);
  return a->eq_radius == b->eq_radius && a->voxel_size == b->voxel_size && a->grid == b->grid &&
         a->sharpening == b->sharpening && a->detuning == b->detuning && a->leading_material == b->leading_material &&
         ((fixed && !a->per_wavelength) || a->wavelength_inside == b->wavelength_inside) &&
         !memcmp(a->void_material, b->void_material, sizeof a->void_material);
}

static PetscReal LatticeBytes(Lattice lattice)
{
  const GlobalIndex rows = (GlobalIndex)lattice->size[1] * lattice->size[2];
  return sizeof *lattice + rows * sizeof *lattice->row_start + lattice->row_start[rows] * sizeof *lattice->runs;
}

/* Finds a grid's lattice and voxel size, sharing the lattice of the point before where it can. Under -accuracy
   grids are planned while a solver is at work, so all are kept. */
static PetscErrorCode Discretize(Plan *plan, const GridPlan *before, GridPlan *grid, Warnings *warnings,
                                 Lattice *lattice)
{
  Particle particle = plan->description->particle;

  PetscFunctionBegin;
  if (before && before->lattice && GiveSameLattice(particle, &before->resolution, &grid->resolution)) {
    *lattice = grid->lattice = before->lattice;
    grid->voxel_size = before->voxel_size;
    grid->hash = before->hash;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ParticleDiscretize(particle, &grid->resolution, warnings, lattice, &grid->voxel_size));
  grid->hash = LatticeHash(*lattice);
  if (before && before->lattice && before->hash == grid->hash) {
    PetscCall(LatticeDestroy(lattice));
    *lattice = grid->lattice = before->lattice;
  } else if (!before || plan->lattice_bytes < KEPT_LATTICE_BYTES || plan->most_grids > plan->grids) {
    grid->lattice = *lattice;
    grid->owner = PETSC_TRUE;
    plan->lattice_bytes += LatticeBytes(*lattice);
  } else {
    PetscCall(HoldBriefly(plan, *lattice));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the voxels of each material, and finds |m| kd and the contrast. */
static void SurveyDomains(const Problem *problem, GridPlan *grid)
{
  Lattice lattice = problem->lattice;
  for (int domain = 0; domain < lattice->domains; domain++) {
    const int *material = lattice->domain_material[domain];
    for (int a = 0; a < 3 && LatticeHasDomain(lattice, domain); a++) {
      const PetscScalar m = problem->dipoles.index[domain][a];
      const PetscBool counted = (a > 0 && material[a] == material[0]) || (a > 1 && material[a] == material[1]);
      if (!counted && !grid->resolution.void_material[material[a]])
        grid->material_sites[material[a]] += lattice->domain_sites[domain];
      if (m != 1) grid->mkd = fmax(grid->mkd, cabs(m) * grid->kd);
      grid->contrast = fmax(grid->contrast, cabs(m - 1));
    }
  }
}

static PetscErrorCode CheckGrid(const Plan *plan, const GridPlan *grid, Lattice lattice, PetscReal wavelength)
{
  const struct {
    const char *kind, *name;
    PetscReal kd;
  } limits[] = {
      {"interaction", plan->interaction->name, plan->interaction->largest_kd},
      {"polarizability", plan->polarizability->name, plan->polarizability->largest_kd},
  };

  PetscFunctionBegin;
  Require(grid->mkd > 0, "at %g um every voxel has the refractive index of the host, so nothing scatters", wavelength);
  for (int i = 0; i < LENGTH_OF(limits); i++)
    Require(grid->kd < limits[i].kd,
            "voxels of %g um are too large for the wavelength %g um: kd is %.3g, but the %s %s needs less than %.3g",
            grid->voxel_size, wavelength, grid->kd, limits[i].name, limits[i].kind, limits[i].kd);
  PetscCall(FarFieldCheckSize(lattice, grid->kd));
  PetscCall(BeamCheck(plan->description->beam, lattice, grid->voxel_size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSurrounded(const Description *description, const Scene *scene, const Dipoles *dipoles,
                                      Warnings *warnings)
{
  const Environment *environment = &dipoles->environment;
  const Incident incident = {description->beam, description->wave, dipoles->kd, scene->voxel_size,
                             .environment = environment};

  PetscFunctionBegin;
  if (!IsSurrounded(description)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IncidentCheckSubstrate(&incident, scene->wavelength));
  PetscCall(SurroundingsCheck(environment, scene, warnings));
  Require(!WantsFields(description) || !OutgrowsCell(scene->lattice, environment),
          "-fields and -fields_points need a particle that is no longer than its -period");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The default is a quarter of the longest side, but no more than a wavelength. */
static int FieldMargin(PetscReal asked, const GridPlan *grid)
{
  const PetscReal usual = PetscMin(LongestSide(grid) / 4.0, 2 * PETSC_PI / grid->kd);
  return (int)PetscMin(ceil((asked < 0 ? usual : asked / grid->voxel_size) - 1e-6), MOST_MARGIN);
}

PetscErrorCode PlanNextResolution(const Plan *plan, int point, Resolution *resolution)
{
  const PointPlan *own = &plan->point[point];
  return LadderResolution(plan->description, &own->grid->resolution, own->grid->size, own->grids, resolution);
}

static PetscErrorCode AddGrid(Plan *plan, int number, Warnings *warnings)
{
  const Description *description = plan->description;
  PointPlan *point = &plan->point[number];
  GridPlan *grid = &point->grid[point->grids];
  Lattice lattice;
  Problem problem;

  PetscFunctionBegin;
  if (point->grids) PetscCall(PlanNextResolution(plan, number, &grid->resolution));
  const GridPlan *before = number ? &point[-1].grid[point->grids] : NULL;
  point->finest = &point->grid[point->grids++];
  PetscCall(Discretize(plan, before, grid, warnings, &lattice));
  memcpy(grid->size, lattice->size, sizeof grid->size);
  grid->dipoles = lattice->sites;
  grid->across = lattice->fit ? lattice->fit->across : lattice->size[0];
  grid->eq_radius = grid->voxel_size * cbrt(0.75 / PETSC_PI * LatticeVolume(lattice));
  grid->kd = 2 * PETSC_PI * point->medium * grid->voxel_size / point->wavelength;
  grid->kr = grid->kd * FarthestSite(lattice, FROM_CENTRE);
  grid->margin = FieldMargin(description->fields_margin, grid);
  FillProblem(plan, point, grid, lattice, &problem);
  grid->surface = -problem.dipoles.environment.height * grid->voxel_size;
  PetscCall(PetscCalloc1(description->materials, &grid->material_sites));
  SurveyDomains(&problem, grid);
  PetscCall(CheckGrid(plan, grid, lattice, point->wavelength));
  const Scene scene = SceneOf(plan, point, grid, lattice);
  PetscCall(CheckSurrounded(description, &scene, &problem.dipoles, warnings));
  PetscCall(CheckTurnedAxes(&problem.dipoles, point->wavelength));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanDiscretize(Plan *plan, Warnings *warnings)
{
  PetscFunctionBegin;
  for (int point = 0; point < plan->points && !IsStored(plan->description); point++)
    for (int grid = 1; grid <= plan->grids; grid++)
      PetscCall(AddGrid(plan, point, grid == plan->most_grids ? warnings : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int PlanZenithPoints(const Plan *plan, int point)
{
  const int conditions = ConditionCount(plan->description);
  PetscReal kr = 0;

  for (int other = point / conditions * conditions, end = other + conditions; other < end; other++)
    kr = fmax(kr, plan->point[other].grid->kr);
  return ZenithTablePoints(kr);
}

PetscErrorCode PlanRefine(Plan *plan, int point) { return AddGrid(plan, point, NULL); }

static PetscErrorCode ClearGrid(GridPlan *grid)
{
  PetscFunctionBegin;
  if (grid->owner) PetscCall(LatticeDestroy(&grid->lattice));
  PetscCall(PetscFree(grid->material_sites));
  *grid = (GridPlan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanCoarsen(Plan *plan, int point)
{
  PointPlan *own = &plan->point[point];
  own->finest--;
  return ClearGrid(&own->grid[--own->grids]);
}

PetscErrorCode PlanDestroy(Plan *plan)
{
  PetscFunctionBegin;
  for (PointPlan *point = plan->point; point < plan->point + plan->points; point++) {
    for (int grid = 0; grid < point->grids; grid++) PetscCall(ClearGrid(&point->grid[grid]));
    PetscCall(PetscFree(point->grid));
    PetscCall(PetscFree(point->index));
    PetscCall(PetscFree(point->substrate));
  }
  PetscCall(PetscFree(plan->point));
  PetscCall(PetscFree(plan->material_axes));
  PetscCall(AxesMapDestroy(&plan->axes));
  for (int i = 0; i < LENGTH_OF(plan->remade); i++) PetscCall(LatticeDestroy(&plan->remade[i]));
  *plan = (Plan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

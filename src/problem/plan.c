#include "problem/plan.h"

#include "base/error.h"
#include "problem/ladder.h"

#define KEPT_LATTICE_BYTES 32e6 /* on each rank; past that, lattices are made again when their turn comes */
#define NOTICEABLE_LOSS 0.01    /* of the light in the host, over a wavelength or across the particle */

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
    PetscCall(MaterialIndex(description->material[material], point->wavelength, warnings, point->index[material]));
  PetscCall(MaterialIndex(description->medium, point->wavelength, warnings, host));
  Require(host[0] == host[1] && host[0] == host[2], "-medium %s is anisotropic, which a host cannot be",
          description->medium_text);
  Require(creal(host[0]) > cimag(host[0]), "-medium %s is opaque at %g um", description->medium_text,
          point->wavelength);
  point->medium = creal(host[0]);
  point->medium_loss = cimag(host[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FirstResolution(const Description *description, int size, PointPlan *point)
{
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
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanCreate(const Description *description, Solver solver, Warnings *warnings, Plan *plan)
{
  const int wavelengths = description->wavelength.count;
  const int sizes = PetscMax(1, PetscMax(description->eq_radius.count, description->voxel_size.count));
  PetscInt most_steps;

  PetscFunctionBegin;
  *plan = (Plan){.description = description,
                 .grids = description->extrapolate ? LadderGrids(description->particle) : 1,
                 .interaction = description->interaction ? description->interaction : Interactions,
                 .polarizability = description->polarizability,
                 .symmetry = SolverUsesSymmetry(solver)};
  if (!plan->polarizability)
    PetscCall(PolarizabilityFind(IsAveraged(description) ? "ldr_mean" : "ldr", &plan->polarizability));
  PetscCall(KSPGetTolerances(SolverKSP(solver), &plan->tolerance, NULL, NULL, &most_steps));
  plan->most_steps = most_steps;
  Require((GlobalIndex)wavelengths * sizes <= MOST_POINTS, "%.0f points are too many for one run: the limit is %d",
          (double)wavelengths * sizes, MOST_POINTS);
  PetscCall(PetscCalloc1(wavelengths * sizes, &plan->point));
  plan->points = wavelengths * sizes;
  for (int number = 0; number < plan->points; number++) {
    PointPlan *point = &plan->point[number];
    PetscCall(PetscCalloc1(plan->grids, &point->grid));
    point->finest = &point->grid[plan->grids - 1];
    point->wavelength = SeriesValue(&description->wavelength, number);
    PetscCall(LookUpIndices(description, warnings, point));
    PetscCall(FirstResolution(description, number / wavelengths, point));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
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
  for (int domain = 0; domain < lattice->domains; domain++)
    for (int a = 0; a < 3; a++)
      problem->dipoles.index[domain][a] =
          lattice->domain_sites[domain] ? point->index[lattice->domain_material[domain][a]][a] / point->medium : 1;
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

PetscErrorCode PlanProblem(Plan *plan, int point, int number, Problem *problem)
{
  const GridPlan *grid = &plan->point[point].grid[number];
  Lattice lattice = grid->lattice;

  PetscFunctionBegin;
  if (!lattice) {
    PetscCall(ParticleDiscretize(plan->description->particle, &grid->resolution, NULL, &lattice, &(PetscReal){0}));
    PetscCall(HoldBriefly(plan, lattice));
  }
  FillProblem(plan, &plan->point[point], grid, lattice, problem);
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
  } else if (!before || plan->lattice_bytes < KEPT_LATTICE_BYTES) {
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
    for (int a = 0; a < 3 && lattice->domain_sites[domain]; a++) {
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

static int LongestSide(const GridPlan *grid) { return PetscMax(grid->size[0], PetscMax(grid->size[1], grid->size[2])); }

/* The default is a quarter of the longest side, but no more than a wavelength. */
static int FieldMargin(PetscReal asked, const GridPlan *grid)
{
  const PetscReal usual = PetscMin(LongestSide(grid) / 4.0, 2 * PETSC_PI / grid->kd);
  return (int)PetscMin(ceil((asked < 0 ? usual : asked / grid->voxel_size) - 1e-6), MOST_MARGIN);
}

static PetscErrorCode PlanGrid(Plan *plan, PointPlan *point, int number, Warnings *warnings)
{
  const Description *description = plan->description;
  GridPlan *grid = &point->grid[number];
  Lattice lattice;
  Problem problem;

  PetscFunctionBegin;
  if (grid != point->finest) warnings = NULL;
  if (number)
    grid->resolution = LadderResolution(description->particle, &point->grid->resolution, point->grid->size, number);
  PetscCall(Discretize(plan, point > plan->point ? &point[-1].grid[number] : NULL, grid, warnings, &lattice));
  memcpy(grid->size, lattice->size, sizeof grid->size);
  grid->dipoles = lattice->sites;
  grid->eq_radius = grid->voxel_size * cbrt(0.75 / PETSC_PI * lattice->sites);
  grid->kd = 2 * PETSC_PI * point->medium * grid->voxel_size / point->wavelength;
  grid->margin = FieldMargin(description->fields_margin, grid);
  FillProblem(plan, point, grid, lattice, &problem);
  PetscCall(PetscCalloc1(description->materials, &grid->material_sites));
  SurveyDomains(&problem, grid);
  PetscCall(CheckGrid(plan, grid, lattice, point->wavelength));
  const Incident incident = {description->beam, description->wave, grid->kd, grid->voxel_size};
  PetscCall(IncidentAdvise(&incident, lattice, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Something to warn of, and the point at which it is worst. */
typedef struct {
  PetscReal value, wavelength;
} Worst;

static void TrackWorst(Worst *worst, PetscReal value, const PointPlan *point)
{
  if (value > worst->value) *worst = (Worst){value, point->wavelength};
}

/* The share of the light that the host absorbs across the particle, or within a wavelength if that is more. */
static PetscReal HostLoss(const PointPlan *point)
{
  const PetscReal wavelengths = LongestSide(point->finest) * point->finest->kd / (2 * PETSC_PI);
  return -expm1(-4 * PETSC_PI * point->medium_loss / point->medium * fmax(1, wavelengths));
}

static PetscErrorCode WarnOfBareWavelength(const Plan *plan, Warnings *warnings)
{
  const char *text = ArgumentValue(plan->description->arguments, "-wavelength");
  const PetscReal wavelength = plan->point->wavelength;
  const PetscBool bare = text && !text[strspn(text, "0123456789.,:+- eE")];
  const PetscBool optical_in_nm = wavelength >= 100 && wavelength <= 2500;

  if (!bare || !optical_in_nm || plan->point->finest->eq_radius > wavelength / 300) return PETSC_SUCCESS;
  return WarningsAdd(warnings,
                     "-wavelength has no unit, so it is %g um, far more than the particle: for nanometres write %gnm",
                     wavelength, wavelength);
}

PetscErrorCode PlanDiscretize(Plan *plan, Warnings *warnings)
{
  Worst mkd = {0}, loss = {0};

  PetscFunctionBegin;
  for (PointPlan *point = plan->point; point < plan->point + plan->points; point++) {
    for (int number = 0; number < plan->grids; number++) {
      PetscCall(PlanGrid(plan, point, number, warnings));
      TrackWorst(&mkd, fmax(point->grid[number].mkd, point->grid[number].kd), point);
    }
    TrackWorst(&loss, HostLoss(point), point);
  }
  if (mkd.value > 1)
    PetscCall(WarningsAdd(warnings, "|m|kd is %.3g at %g um: above 1, the voxels are too coarse for reliable results",
                          mkd.value, mkd.wavelength));
  if (loss.value > NOTICEABLE_LOSS)
    PetscCall(WarningsAdd(warnings,
                          "at %g um the host absorbs %.2g%% of the light near the particle, which is left out: only "
                          "the real part of its index counts",
                          loss.wavelength, 100 * loss.value));
  PetscCall(WarnOfBareWavelength(plan, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlanDestroy(Plan *plan)
{
  PetscFunctionBegin;
  for (int number = 0; number < plan->points; number++) {
    PointPlan *point = &plan->point[number];
    for (int i = 0; i < plan->grids && point->grid; i++) {
      if (point->grid[i].owner) PetscCall(LatticeDestroy(&point->grid[i].lattice));
      PetscCall(PetscFree(point->grid[i].material_sites));
    }
    PetscCall(PetscFree(point->grid));
    PetscCall(PetscFree(point->index));
  }
  PetscCall(PetscFree(plan->point));
  for (int i = 0; i < LENGTH_OF(plan->remade); i++) PetscCall(LatticeDestroy(&plan->remade[i]));
  *plan = (Plan){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

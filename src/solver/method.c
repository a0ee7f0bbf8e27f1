/* The choice of a preconditioner, and the memory that follows from it. */
#include "solver/state.h"

#include "convolution/circle.h"
#include "krylov/cocg.h"
#include "layout/cell_response.h"
#include "operator/operator.h"
#include "precond/voxelwise.h"
#include "precond/window.h"
#include "solver/estimate.h"

static const PetscReal MOST_BASIS_BYTES = 2e9;     /* a rank */
static const PetscReal FITTED_METAL_DAMPING = 0.1; /* more than on a staircase */
static const PetscReal MOST_SINGLE_STEPS = 200, MOST_SINGLE_PHASE = 45, LEAST_SINGLE_TOLERANCE = 1e-6;

typedef struct {
  CirculantForm form;
  PetscBool voxelwise, mixed;
  PetscReal bytes, setup_bytes, block_bytes, cycles;
} Candidate;

static PetscBool IsType(KSP ksp, const char *type)
{
  PetscBool same = PETSC_FALSE;
  (void)PetscObjectTypeCompare((PetscObject)ksp, type, &same);
  return same;
}

/* The circles' material has sharp resonances of its own, which the particle lacks: above all a metal its plasmons, and
   a high index its nearly static modes, unless the box is thin enough to guide them as the particle does. Loss blunts
   them. */
static PetscReal Damping(PetscScalar m, const int size[3])
{
  return 0.003 + 0.05 * fabs(cimag(m)) / cabs(m) +
         0.02 * fmax(0, 1 - 4 / AbsSquared(m)) * fmin(1, 5.0 * size[2] / size[0]);
}

/* COCG steers by the unpreconditioned residual, so rounding costs it no accuracy, and steps only in a long solve or
   among many sharp resonances. On a fitted lattice a high contrast makes a solve long without such resonances. */
static PetscBool MayUseSingle(Solver solver, const Survey *survey, int levels)
{
  const PetscReal sensitive = survey->has_response ? survey->wave_steps / survey->steps : 1;
  return IsType(solver->ksp, KSPCOCG) && sensitive * ExpectedSteps(survey, levels) < MOST_SINGLE_STEPS &&
         survey->guided_phase < MOST_SINGLE_PHASE;
}

static PetscReal DampingOf(const Survey *survey, const Phasor index)
{
  PetscReal damping = 0;

  for (int c = 0; c < 3; c++) {
    const PetscBool is_metal = creal(index[c] * index[c]) < 0;
    damping = fmax(damping, Damping(index[c], survey->extent.size) +
                                (survey->has_response && is_metal ? FITTED_METAL_DAMPING : 0));
  }
  return damping;
}

static CirculantForm FormOf(Solver solver, const Problem *problem, const Survey *survey, int levels)
{
  const Settings *settings = &solver->settings;
  /* A wider circle pays where waves cross the particle as they do the circles. */
  const PetscBool wide = levels == 3 && !survey->mixture && 2 * survey->wave_steps > survey->steps;
  const PetscReal padding = settings->padding > 0 ? settings->padding : wide ? 2 : 1.5;
  const PetscScalar *index =
      problem->dipoles.index[MainDomain(problem->lattice, &problem->dipoles, survey->has_response)];
  CirculantForm form = {.convolution.embedding.levels = levels, .damping = settings->damping};

  for (int a = 0; a < levels; a++) {
    const int size = survey->extent.size[a];
    form.convolution.embedding.circle[a] = padding > 1 ? CheapCircle(size, (int)ceil(padding * (size - 1)) + 1) : size;
  }
  if (settings->damping < 0) form.damping = DampingOf(survey, index);
  form.convolution.single = settings->precision == PRECISION_AUTO ? MayUseSingle(solver, survey, levels)
                                                                  : settings->precision == PRECISION_SINGLE;
  form.shape_window = settings->window == WINDOW_AUTO ? levels == 3 && survey->filling > 0.3 && padding > 1
                                                      : settings->window == WINDOW_SHAPE && levels > 1;
  return form;
}

/* The KSP's own vectors, and what it keeps on every rank. GMRES adds vectors as it goes, up to its restart. */
static PetscReal KrylovBytes(KSP ksp, PetscReal steps, PetscReal vector_bytes, int ranks)
{
  PetscInt restart = 30;
  if (IsType(ksp, KSPCOCG)) return 5 * vector_bytes;
  if (IsType(ksp, KSPGCR)) return 2 * (PetscReal)restart * vector_bytes;
  if (!IsType(ksp, KSPGMRES) && !IsType(ksp, KSPFGMRES) && !IsType(ksp, KSPLGMRES)) return 9 * vector_bytes;
  (void)KSPGMRESGetRestart(ksp, &restart);
  return (fmin(restart, steps + 5) + 5) * (IsType(ksp, KSPFGMRES) ? 2 : 1) * vector_bytes +
         2.0 * ranks * sizeof(PetscScalar) * PetscSqr((PetscReal)restart);
}

/* The Response, and what a preconditioner keeps for each voxel. Of one material, it inverts those near the surface
 * alone. */
static PetscReal TensorBytes(Lattice lattice, const Survey *survey, const Candidate *candidate, PetscReal cells)
{
  const PetscReal near_surface = 2.5 * (1 - LatticeVolume(lattice) / survey->sites);
  const PetscReal terms = cells * sizeof(VoxelTerm) * (survey->uneven ? 1 : fmin(1, near_surface));
  const PetscReal response = ResponseBytes(survey->sites, cells);

  if (candidate->form.convolution.embedding.levels) return response + terms + cells * sizeof(CellScale);
  return response + (candidate->voxelwise ? terms : 0);
}

static Candidate Consider(Solver solver, const Problem *problem, const Survey *survey, int levels)
{
  const Extent *extent = &survey->extent;
  const ConvolutionForm coupling = OperatorForm(extent->size);
  const ConvolutionCost matrix = ConvolutionForecast(extent, &coupling);
  const PetscReal cells = survey->sites / (1 << CountBits(extent->mirrors)), vector_bytes = cells * sizeof(Phasor);
  Candidate candidate = {.form = FormOf(solver, problem, survey, levels)};
  const ConvolutionCost inverse =
      levels ? ConvolutionForecast(extent, &candidate.form.convolution) : (ConvolutionCost){0};

  candidate.mixed = !solver->settings.exact_products && MayUseSingle(solver, survey, levels) &&
                    SolverTolerance(solver) >= LEAST_SINGLE_TOLERANCE;
  candidate.voxelwise = !levels && solver->settings.precondition && survey->uneven;
  candidate.cycles = ExpectedCycles(survey, &candidate.form, candidate.mixed);
  candidate.block_bytes = inverse.symbol_bytes * BlockSets(survey, levels) +
                          (levels < 3 ? PetscSqr(inverse.order) * 1.5 * sizeof(PetscScalar) * extent->ranks : 0);
  const BoundaryCost boundary = problem->lattice->fit ? BoundaryForecast(problem->lattice, extent) : (BoundaryCost){0};
  const PetscReal layout = survey->sites * (4 * sizeof(int) + 1) + cells * sizeof(Cell);
  const PetscReal lasting = layout + boundary.lasting_bytes +
                            (survey->has_response ? TensorBytes(problem->lattice, survey, &candidate, cells) : 0) +
                            (candidate.mixed ? 1.5 : 1) * (matrix.symbol_bytes + matrix.stage_bytes) +
                            inverse.stage_bytes;
  const PetscReal inverting =
      inverse.prepare_bytes + (candidate.form.shape_window ? extent->ranks * ShadowBytes(extent->size) : 0);
  const PetscReal scratch = fmax(fmax(matrix.scratch_bytes, inverse.scratch_bytes), levels < 3 ? inverting : 0);
  candidate.setup_bytes =
      lasting + (levels == 3 ? candidate.block_bytes : 0) + fmax(matrix.prepare_bytes, levels == 3 ? inverting : 0);
  candidate.setup_bytes = fmax(candidate.setup_bytes, layout + boundary.setup_bytes);
  candidate.bytes = lasting + candidate.block_bytes + scratch + 4 * vector_bytes +
                    KrylovBytes(solver->ksp, ExpectedSteps(survey, levels), vector_bytes, extent->ranks);
  return candidate;
}

/* The quickest that fits, with a little weight on memory; none if nothing fits. */
static int ChooseLevels(const Candidate candidates[4], PetscReal spare_bytes, int *quickest)
{
  PetscReal score[4];
  int best = 0;

  *quickest = 0;
  for (int levels = 0; levels < 4; levels++) {
    score[levels] = candidates[levels].cycles * pow(candidates[levels].bytes, 0.05);
    if (score[levels] < score[*quickest]) *quickest = levels;
    if (score[levels] < score[best] && (spare_bytes <= 0 || candidates[levels].bytes <= spare_bytes)) best = levels;
  }
  return best;
}

static void Explain(const Survey *survey, int levels, int quickest, char text[], size_t size)
{
  const int *box = survey->extent.size;
  const PetscReal percent = 100 * survey->filling;

  if (levels != quickest)
    (void)snprintf(text, size, "the %d-level preconditioner should be quicker, but does not fit in memory", quickest);
  else if (levels == 0)
    (void)snprintf(text, size,
                   "at |m - 1| = %.2g and %.0f%% filling, too few steps are expected for a preconditioner to pay",
                   survey->contrast, percent);
  else if (levels == 1)
    (void)snprintf(text, size, "the box is only %d x %d voxels across, so exact blocks over that are cheap", box[1],
                   box[2]);
  else if (levels == 2)
    (void)snprintf(text, size, "the box is only %d voxels thick, so exact blocks through it pay", box[2]);
  else
    (void)snprintf(text, size,
                   "the box is %d voxels thick and %.0f%% full, so larger blocks would cost more than they save",
                   box[2], percent);
}

static PetscErrorCode Describe(Solver solver, const Method *method, SolverPlan *plan)
{
  char preconditioner[128] = "no preconditioner", sectors[64] = "";
  KSPType type;

  PetscFunctionBegin;
  PetscCall(KSPGetType(solver->ksp, &type));
  if (plan->levels) CirculantDescribe(&method->form, preconditioner, sizeof preconditioner);
  if (method->voxelwise) (void)snprintf(preconditioner, sizeof preconditioner, "each voxel's own inverse");
  if (method->mirrors)
    (void)snprintf(sectors, sizeof sectors, ", %d mirror sectors (%s%s%s)", 1 << CountBits(method->mirrors),
                   plan->mirror[0] ? "x" : "", plan->mirror[1] ? "y" : "", plan->mirror[2] ? "z" : "");
  (void)snprintf(plan->method, sizeof plan->method, "%s, %s%s", type, preconditioner, sectors);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindObstacle(Lattice lattice, const Survey *survey, char text[], size_t size)
{
  const GlobalIndex unknowns = 3 * CountCells(lattice, survey->extent.mirrors);

  if (unknowns > PETSC_MAX_INT)
    (void)snprintf(text, size,
                   "a system of %lld unknowns is too large for this PETSc's 32-bit indices: use a coarser grid, or a "
                   "PETSc configured --with-64-bit-indices",
                   (long long)unknowns);
  else if (survey->most_sites > MOST_LOCAL_SITES)
    (void)snprintf(text, size, "%lld dipoles are too many for one rank: use more ranks", (long long)survey->most_sites);
}

static PetscReal BasisRoom(const Problem *problem, PetscReal taken, int ranks)
{
  return fmin(MOST_BASIS_BYTES * ranks, problem->spare_bytes > 0 ? 0.5 * (problem->spare_bytes - taken) : INFINITY);
}

PetscErrorCode ChooseMethod(Solver solver, const Problem *problem, int ranks, Method *method, SolverPlan *plan)
{
  const Settings *settings = &solver->settings;
  Candidate candidates[4];
  Survey survey;
  int axis[3], size[3], quickest;

  PetscFunctionBegin;
  PetscCall(SurveyProblem(problem, settings->symmetry, SolverTolerance(solver), ranks, &survey));
  for (int levels = 0; levels < 4; levels++) candidates[levels] = Consider(solver, problem, &survey, levels);
  const SpectralForm spectral =
      SpectralChoose(problem, &survey, SolverTolerance(solver), BasisRoom(problem, candidates[0].bytes, ranks));
  for (int levels = 0; levels < 4; levels++) {
    candidates[levels].bytes += spectral.bytes;
    candidates[levels].setup_bytes += spectral.bytes;
  }
  *plan = (SolverPlan){.levels = settings->precondition ? settings->levels : 0, .spectral = spectral.nodes > 0};
  if (settings->precondition && !settings->levels) {
    plan->levels = ChooseLevels(candidates, problem->spare_bytes, &quickest);
    Explain(&survey, plan->levels, quickest, plan->reason, sizeof plan->reason);
  }
  const Candidate *chosen = &candidates[plan->levels];
  const PetscReal pair_bytes = sizeof(Phasor) * survey.sites; /* two fields in single precision */
  const PetscReal spare = problem->spare_bytes > 0 ? problem->spare_bytes - chosen->bytes : INFINITY;
  const PetscReal room = BasisRoom(problem, chosen->bytes, ranks);
  *method = (Method){survey.extent.mirrors, chosen->form, chosen->voxelwise, chosen->mixed, .spectral = spectral};
  method->basis_capacity = (int)fmax(0, fmin(survey.basis_rank, room / pair_bytes));
  method->may_double = plan->levels && chosen->form.convolution.single && settings->precision == PRECISION_AUTO &&
                       chosen->block_bytes < 0.4 * spare;
  method->contrast_steps = survey.has_response ? survey.steps - survey.wave_steps : 0;
  plan->bytes = chosen->bytes + method->basis_capacity * pair_bytes;
  plan->setup_bytes = chosen->setup_bytes;
  plan->block_bytes = chosen->block_bytes;
  OrderAxes(problem->lattice->size, axis, size);
  for (int a = 0; a < 3; a++) plan->mirror[axis[a]] = method->mirrors >> a & 1;
  FindObstacle(problem->lattice, &survey, plan->obstacle, sizeof plan->obstacle);
  PetscCall(Describe(solver, method, plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

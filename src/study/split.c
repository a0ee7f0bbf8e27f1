/* How the ranks are split into groups, which points each gets, and whether all that fits in memory. */
#include "study/private.h"

#include "base/memory.h"
#include "study/neighbours.h"

/* A product that is shared takes this much more work, and each doubling of the ranks costs the time of so many voxels.
 */
#define SHARING_OVERHEAD 1.15
#define DOUBLING_VOXELS 2000.0
/* Voxels a rank, under which the directions of an average are split. With one operator for all waves, each group must
   build its own basis of solutions, so that is a last resort. */
#define FEW_VOXELS 500
#define FEW_VOXELS_WITHOUT_BASIS 50000
#define CODE_BYTES 5e6 /* of libraries, which each rank first touches while solving */

typedef struct {
  PetscReal cost;
  int point;
} Job;

typedef struct {
  PetscReal base_bytes; /* over all ranks: the processes as they are, and the results on rank 0 */
  MemoryLimit limit;    /* of the node that has least for each rank */
  int node_ranks;       /* and how many ranks it has */
} Machine;

int GroupOfRank(Study study, PetscMPIInt rank) { return (int)((GlobalIndex)rank * study->plan.groups / study->ranks); }

PetscMPIInt FirstRankOfGroup(Study study, int group)
{
  return (PetscMPIInt)(((GlobalIndex)group * study->ranks + study->plan.groups - 1) / study->plan.groups);
}

PetscBool SplitIsPooled(Study study) { return study->split.crews > 1 && AreNeighbours(study, 0, 1); }

static PetscReal PointTime(Study study, int point, int ranks)
{
  PetscReal time = 0;
  for (int rung = 0; rung < study->rungs; rung++) {
    const int *size = study->plan.point[point].rung[rung].size;
    const PetscReal box = (PetscReal)size[0] * size[1] * size[2];
    time += GridOf(study, point, rung)->cost *
            (ranks > 1 ? SHARING_OVERHEAD / ranks + DOUBLING_VOXELS * log2(ranks) / box : 1);
  }
  return time;
}

static int CostlierFirst(const void *a, const void *b)
{
  const Job *first = a, *second = b;
  if (first->cost != second->cost) return first->cost > second->cost ? -1 : 1;
  return first->point - second->point;
}

/* Gives the costliest point that is left to the crew with least to do, and finds when the last crew ends. */
static PetscErrorCode Deal(Study study, int crews, PetscReal *end)
{
  Job *jobs;
  PetscReal *load;
  int count = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(study->plan.points, &jobs, crews, &load));
  for (int point = 0; point < study->plan.points; point++) {
    study->crew[point] = -1;
    if (!study->result[point].finished) jobs[count++] = (Job){PointTime(study, point, study->ranks / crews), point};
  }
  qsort(jobs, count, sizeof *jobs, CostlierFirst);
  *end = 0;
  for (int i = 0; i < count; i++) {
    int idlest = 0;
    for (int crew = 1; crew < crews; crew++)
      if (load[crew] < load[idlest]) idlest = crew;
    study->crew[jobs[i].point] = idlest;
    load[idlest] += jobs[i].cost;
    *end = fmax(*end, load[idlest]);
  }
  PetscCall(PetscFree2(jobs, load));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SplitDeal(Study study) { return Deal(study, study->split.crews, &(PetscReal){0}); }

static int GroupsOverDirections(Study study, int ranks)
{
  const int few = study->plan.polarizability->follows_wave ? FEW_VOXELS_WITHOUT_BASIS : FEW_VOXELS;
  GlobalIndex group_ranks = 1;
  int directions = 1;
  for (int point = 0; point < study->plan.points; point++) {
    group_ranks = PetscMax(group_ranks, study->plan.point[point].grid->dipoles / few);
    directions = PetscMax(directions, study->plan.point[point].grid->solves / 2);
  }
  return (int)PetscMax(1, PetscMin(ranks / group_ranks, directions));
}

static PetscErrorCode ChooseSplit(Study study, int most_groups, Split *split)
{
  const int most_crews = PetscMin(most_groups, study->plan.points);
  PetscReal soonest = INFINITY, end;

  PetscFunctionBegin;
  *split = (Split){1, 1};
  for (int crews = 1; crews <= most_crews; crews++) {
    if (crews < most_crews && study->ranks / crews == study->ranks / (crews + 1)) continue;
    PetscCall(Deal(study, crews, &end));
    if (end < soonest) split->crews = crews;
    soonest = fmin(soonest, end);
  }
  if (study->description.averaged)
    split->crew_groups = PetscMin(GroupsOverDirections(study, study->ranks / split->crews), most_groups / split->crews);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Split SplitInto(Study study, int groups)
{
  int crews = PetscMin(groups, study->plan.points);
  if (!study->description.averaged) return (Split){crews, 1};
  while (groups % crews) crews--;
  return (Split){crews, groups / crews};
}

static PetscErrorCode SurveyMachine(Study study, Machine *machine)
{
  struct {
    double bytes;
    int rank;
  } least;
  MPI_Comm node;

  PetscFunctionBegin;
  *machine = (Machine){.limit = MemoryLimitUnder(""), .node_ranks = 1};
  if (study->ranks > 1) {
    PetscCallMPI(MPI_Comm_split_type(study->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    PetscCallMPI(MPI_Comm_size(node, &machine->node_ranks));
    PetscCallMPI(MPI_Comm_free(&node));
  }
  least.bytes = machine->limit.bytes / machine->node_ranks;
  least.rank = study->rank;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_DOUBLE_INT, MPI_MINLOC, study->comm));
  PetscCallMPI(MPI_Bcast(machine, sizeof *machine, MPI_BYTE, least.rank, study->comm));
  study->plan.available_bytes = least.bytes * study->ranks;
  machine->base_bytes =
      MemoryResident() + CODE_BYTES + (PetscReal)ResultArrayBytes(study) * (study->rank ? 1 : study->plan.points);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &machine->base_bytes, 1, MPI_DOUBLE, MPI_SUM, study->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solutions of earlier points, which a group holds even while its solver is set up. */
static PetscReal NeighbourBytes(Study study, int point)
{
  const GridPlan *plan = study->plan.point[point].grid;
  return HasNeighbours(study, point)
             ? (PetscReal)NEIGHBOURS * WavesPerDirection(study, plan) * plan->dipoles * sizeof(Phasor)
             : 0;
}

/* What a group holds besides its solver, while it solves. */
static PetscReal OwnBytes(Study study, int point, int rung, int ranks)
{
  const Description *description = &study->description;
  const GridPlan *plan = &study->plan.point[point].rung[rung];
  const int fields = 1 + WavesPerDirection(study, plan);
  PetscReal bytes = (PetscReal)fields * plan->dipoles * sizeof(Phasor) + ranks * GridOf(study, point, rung)->rank_bytes;
  if (description->solution_bytes && rung == study->rungs - 1)
    bytes += description->solution_bytes(description->solution_context, plan->size, plan->kd, ranks, plan->voxel_size);
  return bytes + NeighbourBytes(study, point);
}

/* With `lean`, the solvers are told how little they may take. Also finds the point and grid that take most. */
static PetscErrorCode Forecast(Study study, const Machine *machine, PetscBool lean, const GridPlan **largest)
{
  Plan *plan = &study->plan;
  const int ranks = study->ranks / plan->groups;
  PetscReal *crew_bytes;
  Problem problem;

  PetscFunctionBegin;
  PetscCall(SplitDeal(study));
  *largest = plan->point[0].grid;
  PetscCall(PetscCalloc1(study->split.crews, &crew_bytes));
  PetscErrorCode code = PETSC_SUCCESS;
  for (int i = 0; i < plan->points * study->rungs && !code; i++) {
    const int point = i / study->rungs, rung = i % study->rungs;
    GridPlan *grid = &plan->point[point].rung[rung];
    const PetscReal own = OwnBytes(study, point, rung, ranks);
    study->grid[i].spare_bytes = lean ? fmax(1, (plan->available_bytes - machine->base_bytes) / plan->groups - own) : 0;
    code = GridProblem(study, point, rung, &problem);
    if (!code) code = SolverForecast(study->solver, &problem, ranks, &grid->solver);
    grid->bytes = fmax(own + grid->solver.bytes, NeighbourBytes(study, point) + grid->solver.setup_bytes);
    crew_bytes[study->crew[point]] = fmax(crew_bytes[study->crew[point]], grid->bytes);
    if (grid->bytes > (*largest)->bytes) *largest = grid;
  }
  plan->bytes =
      machine->base_bytes + (PetscReal)ResultArrayBytes(study) * plan->points * (1 - 1.0 / study->split.crews);
  for (int crew = 0; crew < study->split.crews; crew++)
    plan->bytes += study->split.crew_groups * (SplitIsPooled(study) ? (*largest)->bytes : crew_bytes[crew]);
  PetscCall(PetscFree(crew_bytes));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DescribeShortage(Plan *plan, const Machine *machine, const GridPlan *largest)
{
  const PetscReal blocks = plan->groups * largest->solver.block_bytes,
                  share = (PetscReal)machine->node_ranks / plan->ranks;
  char cause[256] = "use more nodes or a coarser grid";
  if (plan->bytes - blocks <= plan->available_bytes)
    (void)snprintf(cause, sizeof cause,
                   "the blocks of the %d-level preconditioner take %s of it, so try -pc_circulant_levels auto",
                   largest->solver.levels, BytesAsText(blocks * share).text);
  else if (plan->groups > 1) (void)snprintf(cause, sizeof cause, "use fewer -groups");
  (void)snprintf(plan->shortage, sizeof plan->shortage, "the run needs %s of memory%s, but %s %s: %s",
                 BytesAsText(plan->bytes * share).text, share < 1 ? " on a node" : "",
                 machine->limit.from_cgroup ? "its cgroup allows" : "the node has",
                 BytesAsText(machine->limit.bytes).text, cause);
}

PetscErrorCode SplitPlan(Study study, Warnings *warnings)
{
  Plan *plan = &study->plan;
  const int asked = study->description.groups;
  int most = study->description.solution_bytes ? 1 : study->ranks;
  const GridPlan *largest;
  Machine machine;

  PetscFunctionBegin;
  PetscCall(SurveyMachine(study, &machine));
  for (;; most = plan->groups / 2) { /* fewer groups are better than a weaker preconditioner */
    if (asked) study->split = SplitInto(study, PetscMin(asked, most));
    else PetscCall(ChooseSplit(study, most, &study->split));
    plan->groups = study->split.crews * study->split.crew_groups;
    const PetscBool last = asked || plan->groups == 1;
    PetscCall(Forecast(study, &machine, last, &largest));
    if (last || plan->bytes <= plan->available_bytes) break;
  }
  if (asked > plan->groups)
    PetscCall(WarningsAdd(warnings, "-groups %d is lowered to %d, since %s", asked, plan->groups,
                          study->description.solution_bytes ? "all ranks write the fields together"
                                                            : "there are no more points than that"));
  if (plan->bytes > plan->available_bytes) DescribeShortage(plan, &machine, largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

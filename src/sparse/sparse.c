#include "sparse/sparse.h"

#include "base/error.h"
#include "particle/fit.h"
#include "sparse/engine.h"
#include "sparse/smooth.h"

struct Sparse_ {
  Sectors sectors;
  const SparseEngine *engine;
  Split split;
  PetscReal cutoff;
  PetscScalar self_term; /* the short part's one imaginary entry */
  PetscLogEvent short_event, smooth_event;

  Clusters clusters;
  Route sources, targets;
  char *table;
  size_t table_centre;
  ptrdiff_t *place;

  Stencils stencils;
  Nodes nodes;
  Route node_route;
  Lattice node_lattice;
  Sites node_sites;
  Sectors node_sectors;
  Convolution smooth;
};

static const SparseEngine *EngineOf(PetscBool single)
{
#if defined(WIDER_ENGINES)
  if (__builtin_cpu_supports("avx512f")) return single ? &SingleSumsAvx512 : &DoubleSumsAvx512;
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return single ? &SingleSumsAvx2 : &DoubleSumsAvx2;
#endif
  return single ? &SingleSums : &DoubleSums;
}

static PetscErrorCode FindRegion(void *context)
{
  Sparse sparse = context;
  Sites sites = sparse->sectors->sites;
  const int mirrors = ParticleAxes(sites, sparse->sectors->mirrors);
  Bricks bricks;
  int count, *own;

  PetscFunctionBegin;
  PetscCall(BricksCreate(sites->lattice, mirrors, &bricks));
  PetscCall(BricksOfRank(&bricks, sparse->cutoff, sites->rank, sites->ranks, &count, &own));
  PetscCall(ClustersCreate(&bricks, count, own, sparse->cutoff, &sparse->clusters));
  PetscCall(StencilsCreate(&sparse->split, sites->lattice, &sparse->stencils));
  PetscCall(NodeLatticeCreate(&sparse->stencils, &bricks, mirrors, &sparse->node_lattice));
  PetscCall(NodesCreate(&sparse->stencils, &sparse->clusters, &sparse->nodes));
  PetscCall(PetscFree(own));
  PetscCall(BricksClear(&bricks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The real part of minus the short part, as a I + b x x', by the square of the offset x. */
static PetscErrorCode TabulateRadii(Sparse sparse, const Interaction *interaction, PetscReal kd, int count,
                                    PetscReal (**radii)[2])
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, radii));
  for (int square = 0; square < count; square++) {
    PetscScalar whole[2] = {0}, smooth[2];
    if (square) interaction->radial(kd, sqrt(square), &whole[0], &whole[1]);
    SplitSmoothPart(&sparse->split, kd, sqrt(square), &smooth[0], &smooth[1]);
    for (int i = 0; i < 2; i++) (*radii)[square][i] = creal(smooth[i] - whole[i]);
    if (!square) sparse->self_term = I * cimag(smooth[0]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TabulateShortPart(Sparse sparse, const Interaction *interaction, PetscReal kd)
{
  const Clusters *clusters = &sparse->clusters;
  const Fitting *fit = sparse->sectors->sites->lattice->fit;
  const int *reach = clusters->reach, squares = (int)ceil(PetscSqr(sparse->cutoff));
  ptrdiff_t stride[4] = {(ptrdiff_t)ENTRY_REALS * sparse->engine->real_bytes};
  PetscReal(*radii)[2];

  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) stride[a + 1] = stride[a] * (2 * reach[a] + 1);
  PetscCall(AlignedAllocate(stride[3], &sparse->table));
  sparse->table_centre = (stride[3] - stride[0]) / 2;
  PetscCall(TabulateRadii(sparse, interaction, kd, squares, &radii));
  for (int z = -reach[2]; z <= reach[2]; z++)
    for (int y = -reach[1]; y <= reach[1]; y++)
      for (int x = -reach[0]; x <= reach[0]; x++) {
        const int square = x * x + y * y + z * z;
        if (square >= squares) continue;
        const PetscReal a = radii[square][0] - (fit ? FitDetuningAt(fit, (const int[]){x, y, z}) : 0);
        const PetscReal b = radii[square][1];
        sparse->engine->store(
            (const PetscReal[]){a + b * x * x, b * x * y, b * x * z, a + b * y * y, b * y * z, a + b * z * z},
            sparse->table + sparse->table_centre + x * stride[0] + y * stride[1] + z * stride[2]);
      }
  PetscCall(PetscFree(radii));
  PetscCall(PetscCalloc1(clusters->slots, &sparse->place));
  for (int slot = 0; slot < clusters->slots; slot++)
    for (int a = 0; a < 3; a++) sparse->place[slot] += clusters->index[slot][a] * stride[a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A set of the sites' U, V and W, in those of the nodes. */
static int NodeAxes(Sparse sparse, int set)
{
  const int axes = ParticleAxes(sparse->sectors->sites, set);
  int own = 0;

  for (int a = 0; a < 3; a++) own |= (axes >> sparse->node_sites->axis[a] & 1) << a;
  return own;
}

PetscErrorCode SparseCreate(Sectors sectors, const Interaction *interaction, PetscReal kd, const Split *split,
                            PetscBool single, Sparse *created)
{
  Sites sites = sectors->sites;
  const SmoothPlan plan = SmoothPlanOf(split, sites->lattice->size, single);

  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  Sparse sparse = *created;
  const Clusters *clusters = &sparse->clusters;
  *sparse = (struct Sparse_){sectors, EngineOf(single), *split, .cutoff = SparseCutoff(split, interaction)};
  PetscCall(PetscLogEventRegister("SundogShort", PETSC_OBJECT_CLASSID, &sparse->short_event));
  PetscCall(PetscLogEventRegister("SundogSmooth", PETSC_OBJECT_CLASSID, &sparse->smooth_event));
  PetscCall(CallAndAgree(sites->comm, FindRegion, sparse));
  PetscCall(TabulateShortPart(sparse, interaction, kd));
  PetscCall(RouteCreate(sectors, clusters->slots, clusters->index, clusters->vacant, &sparse->sources));
  PetscCall(RouteCreate(sectors, clusters->target_slots, clusters->index, clusters->vacant, &sparse->targets));
  PetscCall(SitesCreate(sites->comm, sparse->node_lattice, &sparse->node_sites));
  PetscCall(SectorsCreate(sparse->node_sites, NodeAxes(sparse, sectors->mirrors), &sparse->node_sectors));
  PetscCall(RouteCreate(sparse->node_sectors, sparse->nodes.count, sparse->nodes.index, NULL, &sparse->node_route));
  PetscCall(SmoothCreate(sparse->node_sectors, split, &plan, kd, &sparse->smooth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseDestroy(Sparse *destroyed)
{
  Sparse sparse = *destroyed;

  PetscFunctionBegin;
  if (!sparse) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ConvolutionDestroy(&sparse->smooth));
  PetscCall(SectorsDestroy(&sparse->node_sectors));
  PetscCall(SitesDestroy(&sparse->node_sites));
  PetscCall(LatticeDestroy(&sparse->node_lattice));
  PetscCall(RouteClear(&sparse->node_route));
  PetscCall(NodesClear(&sparse->nodes));
  PetscCall(StencilsClear(&sparse->stencils));
  PetscCall(PetscFree(sparse->place));
  PetscCall(AlignedFree(&sparse->table));
  PetscCall(RouteClear(&sparse->targets));
  PetscCall(RouteClear(&sparse->sources));
  PetscCall(ClustersClear(&sparse->clusters));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- A product */

/* The arrays that a pass needs only while it runs. */
typedef struct {
  Phasor *site_messages, *node_messages, *spare;
  Phasor *nodes[MOST_PASS_WAVES + 1];
} Buffers;

/* Returns the next part of the room, which may be null while its size is being found. */
static void *Carve(char *room, size_t *used, size_t bytes)
{
  const size_t start = *used;
  *used += (bytes + 63) / 64 * 64;
  return room ? room + start : NULL;
}

static size_t CarveBuffers(Sparse sparse, char *room, Pass *pass, Buffers *buffers)
{
  const size_t real = sparse->engine->real_bytes, each = pass->waves * sizeof(Phasor);
  const size_t side = sparse->split.order + (size_t)(BRICK_SIDE / sparse->split.spacing) + 2;
  size_t used = 0;

  pass->slots = Carve(room, &used, real * SLOT_REALS * pass->waves * sparse->clusters.slots);
  pass->values = Carve(room, &used, real * NODE_REALS * sparse->nodes.count);
  pass->block = Carve(room, &used, real * NODE_REALS * 2 * side * side * side);
  buffers->site_messages = Carve(room, &used, each * sparse->sources.asked);
  buffers->node_messages = Carve(room, &used, each * sparse->node_route.asked);
  buffers->spare = Carve(room, &used, each * PetscMax(sparse->sources.served, sparse->node_route.served));
  for (int wave = 0; wave <= MOST_PASS_WAVES; wave++)
    buffers->nodes[wave] = Carve(room, &used, (wave <= pass->waves) * sizeof(Phasor) * sparse->node_sectors->cells);
  return used;
}

static Pass PassOf(Sparse sparse, int sector, int waves)
{
  Sites sites = sparse->sectors->sites;
  const int odd = ParticleAxes(sites, sector);
  Pass pass = {
      &sparse->clusters,     &sparse->stencils,   &sparse->nodes, &sparse->sources,
      &sparse->targets,      &sparse->node_route, waves,          .table = sparse->table + sparse->table_centre,
      .place = sparse->place};

  for (int c = 0; c < 3; c++) {
    for (int flips = 0; flips < 8; flips++) pass.sign[flips][c] = CountBits(flips & (odd ^ 1 << c)) % 2 ? -1 : 1;
    pass.mirror_plane[c] = -1;
  }
  for (int a = 0; a < 3; a++)
    if (sparse->sectors->mirrors >> a & 1 && sites->size[a] % 2) pass.mirror_plane[sites->axis[a]] = sites->size[a] / 2;
  return pass;
}

/* A sector's unknowns over the values of the field, and the reverse, by Cell.planes and component. */
typedef struct {
  PetscReal weight[MAX_SECTORS][3], inverse[MAX_SECTORS][3];
} Weights;

static Weights WeightsOf(Sectors sectors, int sector)
{
  Weights weights = {0};
  for (int planes = 0; planes < MAX_SECTORS; planes++)
    for (int a = 0; a < 3; a++) {
      const PetscReal weight = CellWeight(sectors, sector, planes, a);
      weights.weight[planes][sectors->sites->axis[a]] = weight;
      weights.inverse[planes][sectors->sites->axis[a]] = weight > 0 ? 1 / weight : 0;
    }
  return weights;
}

static inline PetscScalar ScaleAt(const Scaling *scaling, Sectors sectors, PetscInt cell, int c)
{
  if (!scaling->cell_scale) return scaling->scale[sectors->cell[cell].domain][c];
  return (scaling->cell_scale[cell].axes >> c & 1) * scaling->cell_scale[cell].root;
}

static void UnknownsToMoments(Sectors sectors, const Weights *weights, const Scaling *scaling, const Phasor x[],
                              Phasor moments[])
{
  for (PetscInt i = 0; i < sectors->cells; i++)
    for (int c = 0; c < 3; c++)
      moments[i][c] = weights->inverse[sectors->cell[i].planes][c] * ScaleAt(scaling, sectors, i, c) * x[i][c];
}

/* In place. */
static void FieldToProduct(Sectors sectors, const Weights *weights, const Scaling *scaling, const Phasor x[],
                           Phasor y[])
{
  for (PetscInt i = 0; i < sectors->cells; i++)
    for (int c = 0; c < 3; c++) {
      y[i][c] *= weights->weight[sectors->cell[i].planes][c] * ScaleAt(scaling, sectors, i, c);
      if (scaling->has_diagonal) y[i][c] += scaling->diagonal[sectors->cell[i].domain][c] * x[i][c];
    }
  if (scaling->add_diagonal) scaling->add_diagonal(scaling->context, 0, sectors->cells, x, y);
}

/* From the moments at the nodes to the field there, in the same messages. */
static PetscErrorCode ConvolveNodes(Sparse sparse, int sector, int waves, const Buffers *buffers)
{
  static const Scaling plain = {.scale = {{1, 1, 1}}};
  Phasor *const *moments = buffers->nodes + 1, *const *fields = buffers->nodes;

  PetscFunctionBegin;
  PetscCall(PetscLogEventBegin(sparse->smooth_event, 0, 0, 0, 0));
  for (int wave = 0; wave < waves; wave++) PetscCall(PetscArrayzero(moments[wave], sparse->node_sectors->cells));
  PetscCall(RouteReturn(&sparse->node_route, waves, buffers->node_messages, buffers->spare, moments));
  for (int wave = 0; wave < waves; wave++)
    PetscCall(ConvolutionRun(sparse->smooth, NodeAxes(sparse, sector), &plain, *moments[wave], *fields[wave]));
  PetscCall(RouteFetch(&sparse->node_route, waves, fields, buffers->spare, buffers->node_messages));
  PetscCall(PetscLogEventEnd(sparse->smooth_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the cells' moments to minus their field, in place. */
static PetscErrorCode RunPass(Sparse sparse, int sector, int waves, Phasor *const cells[])
{
  Scratch *scratch = &sparse->sectors->scratch;
  Pass pass = PassOf(sparse, sector, waves);
  Buffers buffers;

  PetscFunctionBegin;
  PetscCall(ScratchReserve(scratch, CarveBuffers(sparse, NULL, &pass, &buffers)));
  (void)CarveBuffers(sparse, scratch->start, &pass, &buffers);
  PetscCall(RouteFetch(&sparse->sources, waves, cells, buffers.spare, buffers.site_messages));
  sparse->engine->spread(&pass, buffers.site_messages, buffers.node_messages);
  PetscCall(ConvolveNodes(sparse, sector, waves, &buffers));
  sparse->engine->gather(&pass, buffers.node_messages, buffers.site_messages);
  PetscCall(PetscLogEventBegin(sparse->short_event, 0, 0, 0, 0));
  sparse->engine->add_short_part(&pass, buffers.site_messages);
  PetscCall(PetscLogEventEnd(sparse->short_event, 0, 0, 0, 0));
  for (int wave = 0; wave < waves; wave++)
    for (PetscInt i = 0; i < sparse->sectors->cells; i++)
      for (int c = 0; c < 3; c++) cells[wave][i][c] *= sparse->self_term;
  PetscCall(RouteReturn(&sparse->targets, waves, buffers.site_messages, buffers.spare, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseApply(Sparse sparse, int sector, const Scaling *scaling, int count, const Vec x[], const Vec y[])
{
  const Weights weights = WeightsOf(sparse->sectors, sector);

  PetscFunctionBegin;
  for (int first = 0; first < count; first += sparse->engine->pass_waves) {
    const int waves = PetscMin(sparse->engine->pass_waves, count - first);
    const Phasor *from[MOST_PASS_WAVES];
    Phasor *to[MOST_PASS_WAVES];
    for (int wave = 0; wave < waves; wave++) {
      PetscCall(VecGetArrayRead(x[first + wave], (const PetscScalar **)&from[wave]));
      PetscCall(VecGetArrayWrite(y[first + wave], (PetscScalar **)&to[wave]));
      UnknownsToMoments(sparse->sectors, &weights, scaling, from[wave], to[wave]);
    }
    PetscCall(RunPass(sparse, sector, waves, to));
    for (int wave = 0; wave < waves; wave++) {
      FieldToProduct(sparse->sectors, &weights, scaling, from[wave], to[wave]);
      PetscCall(VecRestoreArrayWrite(y[first + wave], (PetscScalar **)&to[wave]));
      PetscCall(VecRestoreArrayRead(x[first + wave], (const PetscScalar **)&from[wave]));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

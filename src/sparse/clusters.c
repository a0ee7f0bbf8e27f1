#include "sparse/clusters.h"

#include "base/error.h"

enum { NEAREST_GAP = 2 };

typedef struct {
  const Bricks *bricks;
  PetscReal cutoff;
  Clusters *clusters;
  int *first_slot; /* of every brick, or -1 */
  int *near;
  IndexBounds *bounds; /* of each cluster */
  size_t ranges, room;
} Builder;

static int RoundUp(int sites) { return (sites + CLUSTER_SLOTS - 1) / CLUSTER_SLOTS * CLUSTER_SLOTS; }

/* Orders some sites of a brick by halving them along their longest axis, again and again. */
static void Bisect(const int index[][3], int count, uint16_t order[])
{
  int start[BRICK_SIDE + 1] = {0}, axis = 2;
  uint16_t sorted[BRICK_VOXELS];
  IndexBounds bounds = NO_BOUNDS;

  if (count <= CLUSTER_SLOTS) return;
  for (int n = 0; n < count; n++) BoundsInclude(&bounds, index[order[n]]);
  for (int a = 1; a >= 0; a--)
    if (bounds.high[a] - bounds.low[a] > bounds.high[axis] - bounds.low[axis]) axis = a;
  for (int n = 0; n < count; n++) start[index[order[n]][axis] - bounds.low[axis] + 1]++;
  for (int layer = 0; layer < BRICK_SIDE; layer++) start[layer + 1] += start[layer];
  for (int n = 0; n < count; n++) sorted[start[index[order[n]][axis] - bounds.low[axis]]++] = order[n];
  memcpy(order, sorted, count * sizeof *order);
  const int half = RoundUp((count + 1) / 2);
  Bisect(index, half, order);
  Bisect(index, count - half, order + half);
}

static void FillSlots(const Builder *builder, const Brick *brick, int first)
{
  Clusters *clusters = builder->clusters;
  uint16_t order[BRICK_VOXELS] = {0};
  int index[BRICK_VOXELS][3];

  BrickSites(builder->bricks, brick, index);
  for (int n = 0; n < brick->sites; n++) order[n] = n;
  Bisect(index, brick->sites, order);
  for (int n = 0; n < RoundUp(brick->sites); n++) {
    const int site = order[PetscMin(n, brick->sites - 1)];
    IndexBounds *bounds = &builder->bounds[(first + n) / CLUSTER_SLOTS];
    memcpy(clusters->index[first + n], index[site], sizeof *index);
    clusters->vacant[first + n] = n >= brick->sites;
    if (n < brick->sites && first < clusters->target_slots) clusters->row_slot[first + site] = n;
    if (n % CLUSTER_SLOTS == 0) *bounds = NO_BOUNDS;
    BoundsInclude(bounds, index[site]);
  }
}

static PetscErrorCode GiveSlots(const Builder *builder, int brick)
{
  Clusters *clusters = builder->clusters;

  PetscFunctionBegin;
  if (builder->first_slot[brick] >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  Require(clusters->slots < INT_MAX - BRICK_VOXELS, "too many dipoles for one rank: use more ranks");
  builder->first_slot[brick] = clusters->slots;
  clusters->slots += RoundUp(builder->bricks->list[brick].sites);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NumberSlots(const Builder *builder, const int own[])
{
  Clusters *clusters = builder->clusters;

  PetscFunctionBegin;
  for (int n = 0; n < builder->bricks->count; n++) builder->first_slot[n] = -1;
  for (int n = 0; n < clusters->bricks; n++) {
    clusters->brick[n] = builder->bricks->list[own[n]];
    clusters->first_slot[n] = clusters->slots;
    PetscCall(GiveSlots(builder, own[n]));
  }
  clusters->target_slots = clusters->slots;
  for (int n = 0; n < clusters->bricks; n++) {
    const int count = BricksNear(builder->bricks, &clusters->brick[n], builder->cutoff, builder->near);
    for (int other = 0; other < count; other++) PetscCall(GiveSlots(builder, builder->near[other]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddRange(Builder *builder, int target, SlotRange range)
{
  Clusters *clusters = builder->clusters;

  PetscFunctionBegin;
  if (builder->ranges > clusters->range_start[target] && clusters->ranges[builder->ranges - 1].end == range.first) {
    clusters->ranges[builder->ranges - 1].end = range.end;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (builder->ranges == builder->room) {
    builder->room += builder->room / 2;
    PetscCall(PetscRealloc(builder->room * sizeof range, &clusters->ranges));
  }
  clusters->ranges[builder->ranges++] = range;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest terms of a sum then come last, which keeps its rounding small. */
static void PutNearestLast(const Builder *builder, const Brick *own, int count)
{
  int *near = builder->near;

  for (int gap = 0; gap <= NEAREST_GAP; gap += NEAREST_GAP)
    for (int n = 0, far = 0; n < count; n++) {
      const int brick = near[n];
      if (GapSquared(&own->bounds, &builder->bricks->list[brick].bounds) <= gap * gap) continue;
      near[n] = near[far];
      near[far++] = brick;
    }
}

/* Of one cluster, among the bricks that are near its own. */
static PetscErrorCode ListRanges(Builder *builder, int target, int near_bricks)
{
  const GlobalIndex limit = (GlobalIndex)ceil(PetscSqr(builder->cutoff));
  const IndexBounds own = builder->bounds[target];
  IndexBounds reached = NO_BOUNDS;
  int *reach = builder->clusters->reach;

  PetscFunctionBegin;
  for (int n = 0; n < near_bricks; n++) {
    const Brick *brick = &builder->bricks->list[builder->near[n]];
    if (GapSquared(&own, &brick->bounds) >= limit) continue;
    for (int slot = builder->first_slot[builder->near[n]], end = slot + brick->sites; slot < end; slot += CLUSTER_SLOTS)
      if (GapSquared(&own, &builder->bounds[slot / CLUSTER_SLOTS]) < limit)
        PetscCall(AddRange(builder, target, (SlotRange){slot, PetscMin(slot + CLUSTER_SLOTS, end)}));
    BoundsInclude(&reached, brick->bounds.low);
    BoundsInclude(&reached, brick->bounds.high);
  }
  for (int a = 0; a < 3; a++)
    reach[a] = PetscMax(reach[a], PetscMax(reached.high[a] - own.low[a], own.high[a] - reached.low[a]));
  builder->clusters->range_start[target + 1] = builder->ranges;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ClustersCreate(const Bricks *bricks, int count, const int own[], PetscReal cutoff, Clusters *clusters)
{
  Builder builder = {bricks, cutoff, clusters, .room = 64};

  PetscFunctionBegin;
  *clusters = (Clusters){.bricks = count};
  PetscCall(PetscMalloc2(bricks->count, &builder.first_slot, bricks->count, &builder.near));
  PetscCall(PetscMalloc2(count, &clusters->brick, count, &clusters->first_slot));
  PetscCall(NumberSlots(&builder, own));
  PetscCall(PetscCalloc4(clusters->slots, &clusters->index, clusters->slots, &clusters->vacant, clusters->target_slots,
                         &clusters->row_slot, clusters->target_slots / CLUSTER_SLOTS + 1, &clusters->range_start));
  PetscCall(PetscMalloc1(clusters->slots / CLUSTER_SLOTS, &builder.bounds));
  for (int n = 0; n < bricks->count; n++)
    if (builder.first_slot[n] >= 0) FillSlots(&builder, &bricks->list[n], builder.first_slot[n]);
  PetscCall(PetscMalloc1(builder.room, &clusters->ranges));
  for (int n = 0; n < count; n++) {
    const int near_bricks = BricksNear(bricks, &clusters->brick[n], cutoff, builder.near);
    PutNearestLast(&builder, &clusters->brick[n], near_bricks);
    for (int slot = 0; slot < clusters->brick[n].sites; slot += CLUSTER_SLOTS)
      PetscCall(ListRanges(&builder, (clusters->first_slot[n] + slot) / CLUSTER_SLOTS, near_bricks));
  }
  PetscCall(PetscFree(builder.bounds));
  PetscCall(PetscFree2(builder.first_slot, builder.near));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ClustersClear(Clusters *clusters)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(clusters->brick, clusters->first_slot));
  PetscCall(PetscFree4(clusters->index, clusters->vacant, clusters->row_slot, clusters->range_start));
  PetscCall(PetscFree(clusters->ranges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#include "sparse/cost.h"

#include "sparse/engine.h"
#include "sparse/smooth.h"

#include <float.h>

enum { SAMPLES = 32, LEAST_RADIUS = 5 };

#define LEAST_SPACING 1.5
#define SPACING_STEP 1.12
#define MEMORY_WEIGHT 0.25
#define MOST_CUTOFF 64  /* the table of the short part grows as its cube */
#define CLUSTER_SLACK 3 /* whole clusters are summed, as if the cut-off were so much larger */

/* In the cycles of ConvolutionForecast(), for single precision. */
static const PetscReal PAIR_CYCLES = 1.26, SHARED_PAIR_CYCLES = 0.93, DOUBLE_PAIR_CYCLES = 3;
static const PetscReal SITE_CYCLES = 200, STENCIL_CYCLES = 6, NODE_CYCLES = 60;
static const PetscReal SETUP_SITE_CYCLES = 1500, SETUP_NODE_CYCLES = 500, SETUP_ENTRY_CYCLES = 20,
                       SETUP_RANK_CYCLES = 1e7;

static const PetscReal FRESH_BYTE_CYCLES = 2; /* for the system to clear it */

static PetscReal CountWithin(Lattice lattice, const int site[3], int radius)
{
  GlobalIndex count = 0;

  for (int k = PetscMax(site[2] - radius, 0); k <= PetscMin(site[2] + radius, lattice->size[2] - 1); k++)
    for (int j = PetscMax(site[1] - radius, 0); j <= PetscMin(site[1] + radius, lattice->size[1] - 1); j++) {
      const int left = radius * radius - PetscSqr(k - site[2]) - PetscSqr(j - site[1]);
      for (RowRuns row = LatticeRow(lattice, j, k); left >= 0 && row.begin < row.end; row.begin++) {
        const int half = (int)sqrt(left), end = PetscMin(row.begin->start + row.begin->length, site[0] + half + 1);
        count += PetscMax(end - PetscMax(row.begin->start, site[0] - half), 0);
      }
    }
  return (PetscReal)count;
}

Crowding CrowdingOf(Lattice lattice, const Interaction *interaction, int waves)
{
  Crowding crowding = {(PetscReal)lattice->sites, waves, interaction->reach, {0}};
  GlobalIndex row = 0, run = 0, before = 0; /* the sites before that run */

  for (int sample = 0; sample < SAMPLES; sample++) {
    const GlobalIndex number = lattice->sites * (2 * sample + 1) / (2 * SAMPLES);
    while (before + lattice->runs[run].length <= number) before += lattice->runs[run++].length;
    while (lattice->row_start[row + 1] <= run) row++;
    const int site[] = {lattice->runs[run].start + (int)(number - before), (int)(row % lattice->size[1]),
                        (int)(row / lattice->size[1])};
    for (int i = 0; i < CROWDING_RADII; i++)
      crowding.neighbours[i] += CountWithin(lattice, site, LEAST_RADIUS << i) / SAMPLES;
  }
  return crowding;
}

/* By a power law between the nearest two radii. */
static PetscReal NeighboursWithin(const Crowding *crowding, PetscReal radius)
{
  const PetscReal place = log2(radius / LEAST_RADIUS), *count = crowding->neighbours;
  const int below = PetscClipInterval((int)place, 0, CROWDING_RADII - 2);
  return fmin(count[below] * pow(count[below + 1] / count[below], place - below), crowding->sites);
}

/* The volume within a distance of the particle. Where a site has n neighbours within r, about sites / n balls of
   that radius cover it. */
static PetscReal VolumeAround(const Crowding *crowding, PetscReal distance)
{
  return crowding->sites / NeighboursWithin(crowding, distance) * 4 * pow(distance, 3);
}

static Extent NodeExtent(const Extent *extent, const SmoothPlan *plan)
{
  const int *nodes = plan->nodes;
  const PetscReal places = ceil(extent->size[1] / 2.0) * ceil(extent->size[2] / 2.0);
  const PetscReal occupied = sqrt(extent->orbits / places);
  return (Extent){
      {nodes[0], nodes[1], nodes[2]}, (int)ceil(occupied * nodes[1] * nodes[2] / 4), extent->mirrors, extent->ranks};
}

ConvolutionCost SparseForecast(const Extent *extent, const Crowding *crowding, const Split *split, PetscBool single)
{
  const SmoothPlan plan = SmoothPlanOf(split, extent->size, single);
  const Extent coarse = NodeExtent(extent, &plan);
  const int images = 1 << CountBits(extent->mirrors), ranks = extent->ranks;
  const PetscReal real = single ? sizeof(float) : sizeof(double), width = real / sizeof(float);
  const PetscReal cutoff = fmax(split->radius, crowding->reach), cells = crowding->sites / images;
  const PetscReal pairs = cells * NeighboursWithin(crowding, cutoff + CLUSTER_SLACK);
  const PetscReal box = (PetscReal)coarse.size[0] * coarse.size[1] * coarse.size[2];
  const PetscReal block = split->order * split->spacing + BRICK_SIDE / 2.0;
  const PetscReal all_nodes = fmin(box, 2 * VolumeAround(crowding, 0.62 * block) / pow(split->spacing, 3));
  const PetscReal nodes = all_nodes / images, region = cells / ranks;
  /* A region as compact as the particle is, with its halo. */
  const PetscReal halo = sqrt(region * NeighboursWithin(crowding, cutoff + BRICK_SIDE));
  const PetscReal slots = ranks * fmin(1.1 * region + (ranks * images > 1 ? 2 * halo : 0), 1.1 * crowding->sites);
  const PetscReal table = ENTRY_REALS * real * pow(2 * (cutoff + BRICK_SIDE), 3);
  const PetscReal pair_cycles = !single ? DOUBLE_PAIR_CYCLES : crowding->waves > 1 ? SHARED_PAIR_CYCLES : PAIR_CYCLES;
  const int waves = single ? PetscMin(crowding->waves, MOST_PASS_WAVES) : 1;
  ConvolutionCost cost = ConvolutionForecast(&coarse, &plan.form);

  cost.pencils = cost.order = 0;
  cost.prepare_bytes = (PetscReal)SpectrumBytes(plan.offsets, &plan.form.embedding, ranks) * ranks;
  cost.symbol_bytes += ranks * table + pairs / (CLUSTER_SLOTS * 40) * sizeof(SlotRange) + 34 * slots + 16 * cells +
                       17 * all_nodes + 44 * nodes;
  cost.scratch_bytes += waves * (slots * (SLOT_REALS * real + sizeof(Phasor)) + 3 * nodes * sizeof(Phasor) +
                                 (ranks > 1) * fmax(slots, nodes) * sizeof(Phasor)) +
                        nodes * NODE_REALS * real;
  cost.cycles += pair_cycles * pairs + width * STENCIL_CYCLES * cells * PetscSqr(split->order) + SITE_CYCLES * slots +
                 NODE_CYCLES * nodes;
  cost.setup_cycles = SETUP_SITE_CYCLES * slots +
                      SETUP_NODE_CYCLES * plan.offsets[0] * plan.offsets[1] * plan.offsets[2] +
                      ranks * (SETUP_RANK_CYCLES + SETUP_ENTRY_CYCLES * table / (ENTRY_REALS * real));
  return cost;
}

/* A bound on the norm of the rounding errors, as if they were a matrix. Long sums of like terms round the most. */
static PetscReal RoundingOf(const Crowding *crowding, PetscReal radius, PetscBool single)
{
  const PetscReal units = 20 + NeighboursWithin(crowding, fmax(radius, crowding->reach)) / 70;
  return units * (single ? FLT_EPSILON : 16 * DBL_EPSILON);
}

static Split SplitWithRounding(const Crowding *crowding, PetscReal spacing, PetscReal error, PetscReal kd,
                               PetscReal length, PetscBool single)
{
  const PetscReal rounding = RoundingOf(crowding, SplitRadius(spacing, error / 2, kd, length), single);
  Split split = SplitCreate(spacing, fmax(error - rounding, error / 2), kd, length);
  split.error += rounding;
  return split;
}

PetscReal SparseScore(const Extent *extent, const Crowding *crowding, const Split *split, PetscBool single,
                      PetscReal products)
{
  const ConvolutionCost cost = SparseForecast(extent, crowding, split, single);
  const PetscReal bytes = cost.symbol_bytes + fmax(cost.scratch_bytes, cost.prepare_bytes);
  return (products * cost.cycles + cost.setup_cycles + FRESH_BYTE_CYCLES * bytes) * pow(bytes, MEMORY_WEIGHT);
}

Split SparseChoose(const Extent *extent, const Crowding *crowding, PetscReal kd, PetscReal error, PetscBool single,
                   PetscReal products)
{
  PetscReal spacing = fmin(LEAST_SPACING, LARGEST_NODE_PHASE / kd), least = INFINITY;
  Split best = {0};

  while (spacing * kd <= LARGEST_NODE_PHASE * (1 + 1e-9)) {
    const Split split = SplitWithRounding(crowding, spacing, error, kd, extent->size[0], single);
    if (best.order && (split.radius > MOST_CUTOFF || split.error > error)) break;
    const PetscReal score = SparseScore(extent, crowding, &split, single, products);
    if (score > 1.5 * least) break;
    if (score < least) least = score, best = split;
    spacing *= SPACING_STEP;
  }
  return best;
}

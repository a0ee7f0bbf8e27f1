/* The sum over neighbours. */
#pragma once

#include "sparse/engine/spread.h"

#if SIMD_REALS > 8
#include <immintrin.h>
#endif

enum { SLOT_VECTORS = SLOT_REALS / SIMD_REALS, ACCUMULATORS = SIMD_BYTES == 64 ? 16 : 8 };
/* Waves share the loads of the table, which pays while a whole cluster's sums still fit in the registers. */
enum { PASS_WAVES = SLOT_VECTORS == 1 ? MOST_PASS_WAVES : 1 };

static void StoreEntry(const PetscReal t[6], void *entry)
{
  const PetscReal xx = t[0], xy = t[1], xz = t[2], yy = t[3], yz = t[4], zz = t[5];
  const PetscReal factors[] = {xx - xy - xz, yy - xy - yz, zz - xz - yz, xy, xz, yz};
  for (int i = 0; i < LENGTH_OF(factors); i++) ((Real *)entry)[i] = (Real)factors[i];
}

/* What a vector of a slot is multiplied by. */
SIMD_INLINE Vector EntryPart(uintptr_t entry, int vector)
{
#if SIMD_REALS > 8
  (void)vector;
  return (Vector)_mm512_broadcast_f64x4(*(const __m256d *)entry);
#else
  return ((const Vector *)entry)[vector % (ENTRY_REALS / SIMD_REALS)];
#endif
}

static void AddSlotSum(const Real sum[SLOT_REALS], Phasor field)
{
  const Real *re = sum, *im = sum + ENTRY_REALS;
  field[0] += PetscCMPLX(re[0] + re[3] + re[4], im[0] + im[3] + im[4]);
  field[1] += PetscCMPLX(re[1] + re[3] + re[5], im[1] + im[3] + im[5]);
  field[2] += PetscCMPLX(re[2] + re[4] + re[5], im[2] + im[4] + im[5]);
}

/* For so many slots of a cluster, whose sums all stay in registers. */
SIMD_INLINE void SumNeighbours(const Pass *pass, int waves, int count, int first, Phasor targets[])
{
  const size_t *start = pass->clusters->range_start + first / CLUSTER_SLOTS;
  const ptrdiff_t *place = pass->place;
  const int vectors = waves * SLOT_VECTORS;
  Vector sum[CLUSTER_SLOTS][MOST_PASS_WAVES * SLOT_VECTORS];
  uintptr_t table[CLUSTER_SLOTS];

#pragma GCC unroll 8
  for (int t = 0; t < count; t++) {
    table[t] = (uintptr_t)pass->table - place[first + t];
    for (int v = 0; v < vectors; v++) sum[t][v] = (Vector){0};
  }
  for (const SlotRange *range = pass->clusters->ranges + start[0], *last = pass->clusters->ranges + start[1];
       range < last; range++)
    for (size_t slot = range->first, end = range->end; slot < end; slot++) {
      const Vector *source = (const Vector *)pass->slots + slot * vectors;
#pragma GCC unroll 8
      for (int t = 0; t < count; t++)
#pragma GCC unroll 16
        for (int v = 0; v < vectors; v++) sum[t][v] += EntryPart(table[t] + place[slot], v) * source[v];
    }
#pragma GCC unroll 8
  for (int t = 0; t < count; t++) {
    const int stop = pass->targets->stops[first + t].place;
    Vector own[MOST_PASS_WAVES * SLOT_VECTORS];
    for (int v = 0; v < vectors; v++) own[v] = sum[t][v];
    for (int wave = 0; wave < waves && stop >= 0; wave++)
      AddSlotSum((const Real *)(own + wave * SLOT_VECTORS), targets[(size_t)stop * waves + wave]);
  }
}

SIMD_INLINE void SumAllNeighbours(const Pass *pass, int waves, Phasor targets[])
{
  const int count = PetscClipInterval(ACCUMULATORS / (waves * SLOT_VECTORS), 1, CLUSTER_SLOTS);
  for (int first = 0; first < pass->clusters->target_slots; first += count)
    if (!pass->clusters->vacant[first]) SumNeighbours(pass, waves, count, first, targets);
}

static void AddShortPart(const Pass *pass, Phasor targets[])
{
  if (PASS_WAVES > 1 && pass->waves > 1) SumAllNeighbours(pass, PASS_WAVES, targets);
  else SumAllNeighbours(pass, 1, targets);
}

#define THESE_SUMS                                                                                                     \
  {                                                                                                                    \
    sizeof(Real), PASS_WAVES, StoreEntry, Spread, Gather, AddShortPart                                                 \
  }

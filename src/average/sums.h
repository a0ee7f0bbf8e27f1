/* What an average sums over directions, and how its results follow from the sums. */
#pragma once

#include "average/phase.h"
#include "observe/cross_sections.h"

/* Doubles and nothing else. */
typedef struct {
  CrossSections polarized[2];
  Mueller mueller[]; /* at the samples, the last of which is backscatter with phi = 0; a SumsTail follows */
} AverageSums;

typedef struct {
  Amplitude forward;    /* at phi = 0 */
  PetscReal power[][2]; /* of unpolarized light, as MultipolesAddPowers() gives it */
} SumsTail;

static inline size_t SumsTailLength(int multipoles)
{
  return sizeof(SumsTail) / sizeof(double) + 2 * (size_t)multipoles;
}
PetscErrorCode FindSumsTail(const FarField far[2], int multipoles, SumsTail *); /* of one direction */

/* The angles at which Mueller matrices are summed. Where the particle takes every turn about the beam, the matrix is a
   polynomial in cos theta, so Chebyshev's points give it at any angle. Otherwise they are the angles asked for. */
typedef struct Samples_ *Samples;

/* With `mirrored`, each direction also stands for its mirror image. */
PetscErrorCode SamplesCreate(const Angles *asked, PetscBool turning, PetscBool mirrored, int far_field_order,
                             int multipoles, Samples *);
PetscErrorCode SamplesDestroy(Samples *);

size_t AverageSumsLength(Samples); /* in doubles */
const Angles *SamplesAsked(Samples);
Mueller *AverageSumsBackward(Samples, const AverageSums *);
SumsTail *AverageSumsTail(Samples, const AverageSums *);
PhaseFunction AverageSumsPhase(Samples, const AverageSums *); /* where the particle takes every turn */
PetscErrorCode AverageSumsAdd(Samples, PetscReal weight, const FarField far[2], const CrossSections sections[2],
                              AverageSums *);

/* As AverageResult.error describes it. */
PetscReal AverageSumsChange(Samples, const AverageSums *before, const AverageSums *after);
PetscReal AverageSumsDepolarization(Samples, const AverageSums *);
/* At the angles asked for. */
void AverageSumsMueller(Samples, const AverageSums *, Mueller[]);

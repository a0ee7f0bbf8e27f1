#include "average/sums.h"

struct Samples_ {
  PetscBool turning, mirrored;
  int order; /* of the far fields */
  int multipoles;
  Angles asked; /* its phi goes on with the negative of each */
  PetscReal *theta, *phi;
  size_t count;
  PetscReal *chebyshev; /* the samples' theta, if turning */
  Mueller *term;        /* of one direction; if not turning, those at -phi follow */
};

static size_t AskedCount(Samples samples) { return (size_t)samples->asked.thetas * samples->asked.phis; }

PetscErrorCode SamplesCreate(const Angles *asked, PetscBool turning, PetscBool mirrored, int far_field_order,
                             int multipoles, Samples *created)
{
  Samples samples;
  PetscFunctionBegin;
  PetscCall(PetscNew(&samples));
  *samples = (struct Samples_){turning, mirrored, far_field_order, multipoles, .asked = *asked};
  samples->count = 1 + (turning ? 2 * (size_t)far_field_order : AskedCount(samples));
  PetscCall(PetscMalloc4(asked->thetas, &samples->theta, 2 * asked->phis, &samples->phi, 2 * far_field_order + 1,
                         &samples->chebyshev, 2 * samples->count, &samples->term));
  PetscCall(PetscArraycpy(samples->theta, asked->theta, asked->thetas));
  for (int p = 0; p < asked->phis; p++) {
    samples->phi[p] = asked->phi[p];
    samples->phi[asked->phis + p] = -asked->phi[p];
  }
  samples->asked.theta = samples->theta;
  samples->asked.phi = samples->phi;
  for (int t = 0; t <= 2 * far_field_order; t++) samples->chebyshev[t] = 90. * t / far_field_order;
  *created = samples;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplesDestroy(Samples *samples)
{
  PetscFunctionBegin;
  if (*samples) PetscCall(PetscFree4((*samples)->theta, (*samples)->phi, (*samples)->chebyshev, (*samples)->term));
  PetscCall(PetscFree(*samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t AverageSumsLength(Samples samples)
{
  return (sizeof(AverageSums) + samples->count * sizeof(Mueller)) / sizeof(double) +
         SumsTailLength(samples->multipoles);
}

const Angles *SamplesAsked(Samples samples) { return &samples->asked; }
Mueller *AverageSumsBackward(Samples samples, const AverageSums *sums)
{
  return (Mueller *)&sums->mueller[samples->count - 1];
}
SumsTail *AverageSumsTail(Samples samples, const AverageSums *sums)
{
  return (SumsTail *)&sums->mueller[samples->count];
}
PhaseFunction AverageSumsPhase(Samples samples, const AverageSums *sums)
{
  return (PhaseFunction){(int)samples->count, sums->mueller};
}

static PetscErrorCode FindForward(const FarField far[2], Amplitude *forward)
{
  const Angles ahead = {1, 1, (PetscReal[]){0}, (PetscReal[]){0}};
  return FarFieldAmplitudes(far[0], far[1], &ahead, forward);
}

PetscErrorCode FindSumsTail(const FarField far[2], int multipoles, SumsTail *tail)
{
  memset(tail, 0, SumsTailLength(multipoles) * sizeof(double));
  for (int i = 0; i < 2; i++) MultipolesAddPowers(FarFieldMultipoles(far[i]), 0.5, multipoles, tail->power);
  return FindForward(far, &tail->forward);
}

/* Turns about the beam leave the mean of the diagonal amplitudes, and half the difference of the others. A mirror
   leaves none of those. */
static PetscErrorCode AddTail(Samples samples, PetscReal weight, const FarField far[2], SumsTail *sum)
{
  Amplitude s;

  PetscFunctionBegin;
  PetscCall(FindForward(far, &s));
  if (samples->turning) s[0] = s[1] = (s[0] + s[1]) / 2, s[2] = (s[2] - s[3]) / 2, s[3] = -s[2];
  for (int i = 0; i < (samples->mirrored ? 2 : 4); i++) sum->forward[i] += weight * s[i];
  for (int i = 0; i < 2; i++)
    MultipolesAddPowers(FarFieldMultipoles(far[i]), weight / 2, samples->multipoles, sum->power);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mirror in the scattering plane changes the signs of U and V. */
static void AddMueller(Mueller sum, PetscReal weight, const Mueller term, PetscBool mirror)
{
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) sum[i][j] += (mirror && i / 2 != j / 2 ? -weight : weight) * term[i][j];
}

/* Adds terms, or with `mirrored` the mean of them and the mirror images of `opposite`, which are those at -phi. */
static void AddTerms(Samples samples, size_t count, PetscReal weight, Mueller opposite[], Mueller sums[])
{
  for (size_t i = 0; i < count; i++) {
    Mueller pair = {{0}}; /* summed first, so that what the mirror forbids is exactly 0 */
    AddMueller(pair, 1, samples->term[i], PETSC_FALSE);
    if (samples->mirrored) AddMueller(pair, 1, opposite[i], PETSC_TRUE);
    AddMueller(sums[i], samples->mirrored ? weight / 2 : weight, pair, PETSC_FALSE);
  }
}

static PetscErrorCode AddPlanes(Samples samples, PetscReal weight, const FarField far[2], Mueller sums[])
{
  const Angles backward = {1, 1, (PetscReal[]){180}, (PetscReal[]){0}};
  const size_t count = AskedCount(samples);
  Angles angles = samples->asked;
  PetscFunctionBegin;
  if (samples->mirrored) angles.phis *= 2;
  PetscCall(FarFieldMueller(far[0], far[1], &angles, samples->term));
  AddTerms(samples, count, weight, samples->term + count, sums);
  PetscCall(FarFieldMueller(far[0], far[1], &backward, samples->term));
  AddTerms(samples, 1, weight, samples->term, sums + count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AverageSumsAdd(Samples samples, PetscReal weight, const FarField far[2], const CrossSections sections[2],
                              AverageSums *sums)
{
  PetscFunctionBegin;
  PetscCall(AddTail(samples, weight, far, AverageSumsTail(samples, sums)));
  if (samples->turning) {
    const int order = PetscMax(FarFieldMultipoles(far[0])->order, FarFieldMultipoles(far[1])->order);
    PetscCheck(order <= samples->order, PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
               "a far field of order %d in an average of order %d: plan with AverageTruncation()", order,
               samples->order);
    PetscCall(FarFieldMeanMueller(far[0], far[1], (int)samples->count, samples->chebyshev, samples->term));
    AddTerms(samples, samples->count, weight, samples->term, sums->mueller);
    for (int i = 0; i < 4; i++) CrossSectionsAdd(&sums->polarized[i / 2], weight / 2, &sections[i % 2]);
  } else {
    PetscCall(AddPlanes(samples, weight, far, sums->mueller));
    for (int i = 0; i < 2; i++) CrossSectionsAdd(&sums->polarized[i], weight, &sections[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Not a number counts as the largest change. */
static void NoteChange(PetscReal *largest, PetscReal before, PetscReal after, PetscReal scale)
{
  if (before == after) return;
  const PetscReal change = fabs(after - before) / fabs(scale);
  *largest = PetscMax(*largest, isfinite(change) ? change : PETSC_MAX_REAL);
}

PetscReal AverageSumsChange(Samples samples, const AverageSums *before, const AverageSums *after)
{
  PetscReal largest = 0;
  for (int i = 0; i < 2; i++) {
    const CrossSections *const old = &before->polarized[i], *const new = &after->polarized[i];
    /* Without radiative reaction, a lossless particle's extinction is far below its scattering. */
    NoteChange(&largest, old->extinction, new->extinction, PetscMax(new->extinction, new->scattering));
    NoteChange(&largest, old->absorption, new->absorption, new->absorption);
    NoteChange(&largest, old->scattering, new->scattering, new->scattering);
    NoteChange(&largest, old->backscatter, new->backscatter, new->backscatter);
    NoteChange(&largest, CrossSectionsAsymmetry(old), CrossSectionsAsymmetry(new), 1);
  }
  for (size_t sample = 0; sample < samples->count; sample++)
    for (int i = 0; i < 4; i++)
      for (int j = 0; j < 4; j++)
        NoteChange(&largest, before->mueller[sample][i][j], after->mueller[sample][i][j], after->mueller[sample][0][0]);
  return largest;
}

/* At phi = 0, light polarized along Y has the Stokes vector (1, -1, 0, 0). */
PetscReal AverageSumsDepolarization(Samples samples, const AverageSums *sums)
{
  const PetscReal(*const back)[4] = sums->mueller[samples->count - 1];
  const PetscReal i = back[0][0] - back[0][1], q = back[1][0] - back[1][1];
  return i - q > 0 ? PetscMax(i + q, 0) / (i - q) : 0;
}

void AverageSumsMueller(Samples samples, const AverageSums *sums, Mueller mueller[])
{
  const size_t thetas = samples->asked.thetas;
  for (size_t i = 0; i < AskedCount(samples); i++)
    if (!samples->turning) memcpy(mueller[i], sums->mueller[i], sizeof(Mueller));
    else if (i < thetas) PhaseAt(AverageSumsPhase(samples, sums), samples->theta[i], mueller[i]);
    else memcpy(mueller[i], mueller[i - thetas], sizeof(Mueller));
}

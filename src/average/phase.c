#include "average/phase.h"

#include "base/gauss.h"

/* The barycentric formula. */
void PhaseAt(PhaseFunction phase, PetscReal theta, Mueller result)
{
  const PetscReal x = creal(UnitPhasor(theta));
  PetscReal total = 0, sum[16] = {0};

  for (int t = 0; t < phase.count; t++) {
    const PetscReal distance = x - creal(UnitPhasor(180.0 * t / (phase.count - 1)));
    if (distance == 0) {
      memcpy(result, phase.samples[t], sizeof(Mueller));
      return;
    }
    const PetscReal weight = (t % 2 ? -1 : 1) * (t == 0 || t == phase.count - 1 ? 0.5 : 1) / distance;
    for (int i = 0; i < 16; i++) sum[i] += weight * phase.samples[t][i / 4][i % 4];
    total += weight;
  }
  for (int i = 0; i < 16; i++) result[i / 4][i % 4] = sum[i] * (1 / total);
}

/* Wigner's d^l_mn at one angle, a degree at a time. It is 0 below the degree 2, unless m and n are 0. */
typedef struct {
  int m, n;
  PetscReal lowest, now, before;
} Wigner;

static void WignerRaiseTo(Wigner *d, int degree, PetscReal x)
{
  const PetscReal l = degree - 1, m = d->m, n = d->n, before = d->before;

  d->before = d->now;
  if (degree <= abs(d->n)) d->now = degree == abs(d->n) ? d->lowest : 0;
  else if (degree == 1) d->now = x;
  else
    d->now = ((2 * l + 1) * (l * (l + 1) * x - m * n) * d->now -
              (l + 1) * sqrt((l * l - m * m) * (l * l - n * n)) * before) /
             (l * sqrt((PetscSqr(l + 1) - m * m) * (PetscSqr(l + 1) - n * n)));
}

static void AddNode(PolarNode node, const Mueller f, int count, Expansion terms[])
{
  const PetscReal x = creal(UnitPhasor(node.theta));
  const PetscReal plain[] = {f[0][0], f[0][1], f[2][2], f[2][3], f[1][1], f[3][3]};
  Wigner d[] = {{0, 0, 1, 0, 0},
                {2, 2, PetscSqr(1 + x) / 4, 0, 0},
                {2, -2, PetscSqr(1 - x) / 4, 0, 0},
                {0, 2, sqrt(6) / 4 * (1 - x * x), 0, 0}};

  for (int l = 0; l < count; l++) {
    const PetscReal weight = (l + 0.5) * node.weight;
    for (int i = 0; i < LENGTH_OF(d); i++) WignerRaiseTo(&d[i], l, x);
    const PetscReal sum = (f[1][1] + f[2][2]) * d[1].now, difference = (f[1][1] - f[2][2]) * d[2].now;
    terms[l].alpha[0] += weight * f[0][0] * d[0].now;
    terms[l].alpha[1] += weight * (sum + difference) / 2;
    terms[l].alpha[2] += weight * (sum - difference) / 2;
    terms[l].alpha[3] += weight * f[3][3] * d[0].now;
    terms[l].beta[0] -= weight * f[0][1] * d[3].now;
    terms[l].beta[1] -= weight * f[2][3] * d[3].now;
    for (int i = 0; i < LENGTH_OF(plain); i++) terms[l].legendre[i] += weight * plain[i] * d[0].now;
  }
}

void PhaseExpand(PhaseFunction phase, Expansion terms[])
{
  PetscReal *numbers = (PetscReal *)terms;

  memset(terms, 0, phase.count * sizeof *terms);
  for (int n = 0; n < phase.count; n++) {
    const PolarNode node = GaussNode(phase.count, n);
    Mueller f;
    PhaseAt(phase, node.theta, f);
    AddNode(node, f, phase.count, terms);
  }
  const PetscReal mean = terms[0].alpha[0];
  for (size_t i = 0; i < phase.count * sizeof *terms / sizeof *numbers; i++) numbers[i] /= mean;
}

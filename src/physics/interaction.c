#include "physics/interaction_kinds.h"

#include "format/units.h"

/* The spherical Bessel function j_n(x) over x^n, for x below 1, where its closed form cancels. */
static PetscReal ScaledBessel(int n, PetscReal x)
{
  PetscReal term = 1, sum = 0;

  for (int i = 1; i <= n; i++) term /= 2 * i + 1;
  for (int i = 1; sum + term != sum; i++) {
    sum += term;
    term *= -x * x / (2 * i * (2 * n + 2 * i + 1));
  }
  return sum;
}

void RadialPoint(PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b)
{
  const PetscReal x = kd * r, inverse_square = 1 / (r * r);
  const PetscScalar wave = PetscCMPLX(cos(x), sin(x)) * (inverse_square / r);

  *a = wave * PetscCMPLX(x * x - 1, x);
  *b = wave * PetscCMPLX(3 - x * x, -3 * x) * inverse_square;
  if (x >= 1) return;
  const PetscReal cube = kd * kd * kd, j2 = ScaledBessel(2, x);
  *a = PetscCMPLX(creal(*a), cube * (2 * ScaledBessel(0, x) - x * x * j2) / 3);
  *b = PetscCMPLX(creal(*b), cube * kd * kd * j2);
}

const Interaction Interactions[] = {
    {"point", "point dipoles", INFINITY, RadialPoint, NULL, 0, 0},
    {"fcd", "filtered coupled dipoles", PETSC_PI, RadialFiltered, NULL, 0, INFINITY},
    {"igt_so", "Green's tensor averaged over the source voxel, to second order in kd", PETSC_PI, NULL, TensorIntegrated,
     VOXEL_AVERAGE_LOSS, INFINITY},
    {0},
};

PetscErrorCode InteractionFind(const char *name, const Interaction **interaction)
{
  int row;

  PetscFunctionBegin;
  PetscCall(ParseName("interaction", name, Interactions, sizeof *Interactions, &row));
  *interaction = &Interactions[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RadialTensor(const Interaction *interaction, PetscReal kd, const PetscReal x[3], Tensor g)
{
  PetscScalar a, b;

  interaction->radial(kd, sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]), &a, &b);
  TensorAlong(a, b, x, g);
}

void InteractionEvaluate(const Interaction *interaction, PetscReal kd, const int offset[3], Tensor g)
{
  if (!offset[0] && !offset[1] && !offset[2]) memset(g, 0, sizeof(Tensor));
  else if (interaction->tensor) interaction->tensor(kd, offset, g);
  else RadialTensor(interaction, kd, (const PetscReal[3]){offset[0], offset[1], offset[2]}, g);
}

void GreenTensor(PetscReal kd, const PetscReal offset[3], Tensor g) { RadialTensor(&Interactions[0], kd, offset, g); }

void AddDipoleField(PetscReal kd, const PetscReal offset[3], const Phasor moment, Phasor field)
{
  Tensor green;

  GreenTensor(kd, offset, green);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) field[a] += green[TensorSlot(a, b)] * moment[b];
}

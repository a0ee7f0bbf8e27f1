/* The Green's tensor averaged over the source voxel (Chaumet, Sentenac and Rahmani 2004), to second order in kd.

   The singular part of G is  S = grad grad 1/r + kd^2 (I / r - grad grad r / 2),  which is averaged exactly. The rest
   is smooth, and its average is its central value plus 1/24 of its Laplacian. Since laplacian G = -kd^2 G, the sum is
   (1 - kd^2 / 24) G plus the real tensor  mean S - S - laplacian S / 24,  here called the excess. */
#include "physics/interaction_kinds.h"

/* Nearer than this the excess comes from closed forms, which cancel ever more with distance; from here on, from its
   leading multipole. Either is then right to 1e-8 of G. */
enum { FAR_DISTANCE = 20 };

typedef PetscReal RealTensor[6];

/* Adds the triple antiderivative of S at a corner of the voxel. No coordinate of a corner is 0. */
static void AddCorner(PetscReal kd, const PetscReal x[3], PetscReal sign, RealTensor sum)
{
  const PetscReal r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
  PetscReal across[3], edge[3], face[3], potential = 0;

  for (int a = 0; a < 3; a++) {
    const PetscReal y = x[(a + 1) % 3], z = x[(a + 2) % 3];
    across[a] = y * y + z * z;
    edge[a] = asinh(x[a] / sqrt(across[a]));
    face[a] = atan(y * z / (x[a] * r));
    potential += y * z * edge[a] - x[a] * x[a] * face[a] / 2;
  }
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    const PetscReal along = x[a] * (x[b] * edge[c] + x[c] * edge[b] - x[a] * face[a]);
    sum[TensorSlot(a, a)] += sign * (kd * kd * (potential - along / 2) - face[a]);
    sum[TensorSlot(b, c)] += sign * (edge[a] - kd * kd * (x[a] * r + across[a] * edge[a]) / 4);
  }
}

static void NearExcess(PetscReal kd, const PetscReal x[3], PetscReal r, RealTensor excess)
{
  for (int corner = 0; corner < 8; corner++) {
    const PetscReal side[3] = {corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1};
    const PetscReal at[3] = {x[0] + side[0] / 2, x[1] + side[1] / 2, x[2] + side[2] / 2};
    AddCorner(kd, at, side[0] * side[1] * side[2], excess);
  }
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++) {
      const PetscReal dyad = x[a] * x[b] / (r * r), identity = a == b;
      excess[TensorSlot(a, b)] -= (1 - VOXEL_AVERAGE_LOSS * kd * kd) * (3 * dyad - identity) / (r * r * r) +
                                  kd * kd * (identity + dyad) / (2 * r);
    }
}

/* Adds grad grad of (plain + cubic quartic) / r^p, less a factor 1 / r^(p + 2); quartic is the sum of the n^4. */
static void AddHessian(int p, PetscReal plain, PetscReal cubic, const PetscReal n[3], PetscReal quartic, RealTensor sum)
{
  const int q = p + 4;
  const PetscReal identity = -p * plain - q * cubic * quartic;
  const PetscReal dyad = p * (p + 2) * plain + q * (q + 2) * cubic * quartic;

  for (int a = 0; a < 3; a++) {
    sum[TensorSlot(a, a)] += identity + 12 * cubic * n[a] * n[a];
    for (int b = a; b < 3; b++)
      sum[TensorSlot(a, b)] += n[a] * n[b] * (dyad - 4 * q * cubic * (n[a] * n[a] + n[b] * n[b]));
  }
}

/* The next term of the average, -D S / 2880, where D sums the fourth derivatives along the axes:
   D (1 / r) = (105 quartic - 63) / r^5  and  D r = (9 - 15 quartic) / r^3. */
static void FarExcess(PetscReal kd, const PetscReal x[3], PetscReal r, RealTensor excess)
{
  const PetscReal inverse = 1 / r, n[3] = {x[0] * inverse, x[1] * inverse, x[2] * inverse};
  const PetscReal quartic = PetscSqr(n[0] * n[0]) + PetscSqr(n[1] * n[1]) + PetscSqr(n[2] * n[2]);
  const PetscReal weight = -PetscSqr(inverse * inverse) * inverse / 2880;
  const PetscReal still = weight * inverse * inverse, moving = weight * kd * kd;

  AddHessian(5, -63 * still, 105 * still, n, quartic, excess);
  AddHessian(3, -4.5 * moving, 7.5 * moving, n, quartic, excess);
  for (int a = 0; a < 3; a++) excess[TensorSlot(a, a)] += moving * (105 * quartic - 63);
}

void TensorIntegrated(PetscReal kd, const int offset[3], Tensor g)
{
  const PetscReal x[3] = {abs(offset[0]), abs(offset[1]), abs(offset[2])};
  const PetscReal r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
  RealTensor excess = {0};

  GreenTensor(kd, x, g);
  (r < FAR_DISTANCE ? NearExcess : FarExcess)(kd, x, r, excess);
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++) { /* signs come last, so that mirror images agree to the last bit */
      const int slot = TensorSlot(a, b), parity = a == b ? 1 : PetscSign(offset[a]) * PetscSign(offset[b]);
      g[slot] = (PetscReal)parity * ((1 - VOXEL_AVERAGE_LOSS * kd * kd) * g[slot] + excess[slot]);
    }
}

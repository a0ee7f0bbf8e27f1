#include "support/systems.h"

#include "support/harness.h"

static uint64_t SeedAt(uint64_t seed, const int index[3])
{
  return seed + 1000003U * (uint64_t)index[0] + 998244353U * (uint64_t)index[1] + 1000000000039U * (uint64_t)index[2];
}

Lattice RandomLattice(uint64_t *seed, const int size[3], int mirrors)
{
  const int count = size[0] * size[1] * size[2];
  const double filling = RandomReal(seed, 0.4, 1.1);
  unsigned char *cells;
  Lattice lattice;

  assert_ok(PetscMalloc1(count, &cells));
  for (int i = 0; i < count; i++) {
    int index[] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
    for (int a = 0; a < 3; a++)
      if (mirrors >> a & 1) index[a] = PetscMin(index[a], size[a] - 1 - index[a]);
    uint64_t state = SeedAt(*seed, index);
    const PetscBool corner = !index[0] && !index[1] && !index[2];
    cells[i] = corner || RandomReal(&state, 0, 1) < filling ? 1 + (RandomReal(&state, 0, 1) < 0.3) : 0;
  }
  assert_ok(LatticeCreateFromCells(size, cells, &lattice));
  assert_ok(PetscFree(cells));
  return lattice;
}

Dipoles RandomDipoles(uint64_t *seed)
{
  Dipoles dipoles = {.kd = RandomReal(seed, 0.1, 0.5),
                     .interaction = &Interactions[RandomInteger(seed, 0, 2)],
                     .polarizability = Polarizabilities};
  for (int d = 0; d < 2; d++)
    for (int c = 0; c < 3; c++) {
      const double real = RandomReal(seed, 1.2, 1.7);
      dipoles.index[d][c] = real + RandomReal(seed, 0, 0.1) * I;
    }
  return dipoles;
}

Wave RandomWave(uint64_t *seed)
{
  const double theta = RandomReal(seed, 0, M_PI), phi = RandomReal(seed, 0, 2 * M_PI);
  return (Wave){{sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)},
                {cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta)}};
}

void RandomFieldAt(uint64_t seed, const int index[3], Phasor value)
{
  uint64_t state = SeedAt(seed, index);
  for (int c = 0; c < 3; c++) {
    const double real = RandomReal(&state, -1, 1);
    value[c] = real + RandomReal(&state, -1, 1) * I;
  }
}

static Phasor *ZeroField(Sites sites)
{
  Phasor *field;
  assert_ok(PetscCalloc1(sites->count + 1, &field));
  return field;
}

Phasor *RandomField(uint64_t seed, Sites sites)
{
  Phasor *field = ZeroField(sites);
  for (PetscInt i = 0; i < sites->count; i++) RandomFieldAt(seed, sites->index[i], field[i]);
  return field;
}

Phasor *PlaneWaveField(Sites sites, PetscReal kd, const Wave *wave)
{
  Phasor *field = ZeroField(sites);
  for (PetscInt i = 0; i < sites->count; i++) {
    double phase = 0;
    for (int a = 0; a < 3; a++)
      phase += kd * wave->direction[a] * (sites->index[i][a] - 0.5 * (sites->lattice->size[a] - 1));
    for (int c = 0; c < 3; c++) field[i][c] = wave->polarization[c] * cexp(phase * I);
  }
  return field;
}

CellResponse RandomResponseAt(uint64_t seed, Lattice lattice, const int index[3])
{
  int outwards[3], side[3];

  for (int a = 0; a < 3; a++) {
    const int twice = 2 * index[a] - (lattice->size[a] - 1);
    outwards[a] = abs(twice), side[a] = (twice > 0) - (twice < 0);
  }
  uint64_t state = SeedAt(seed, outwards);
  const double draw = RandomReal(&state, 0, 1);
  CellResponse cell = {.share = draw < 0.05 ? 0 : RandomReal(&state, -0.1, 1.1), .axes = ALL_AXES};
  if (draw > 0.9) cell.axes = RandomInteger(&state, 1, 6);
  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++) {
      const double real = RandomReal(&state, -2, 2), imaginary = RandomReal(&state, -0.2, 0.2);
      cell.tensor[TensorSlot(a, b)] =
          a == b ? 15 - I + real + imaginary * I : side[a] * side[b] * (real + imaginary * I);
    }
  return cell;
}

PetscErrorCode FillRandomResponse(void *seed, Sectors sectors, const Dipoles *dipoles, Response response)
{
  Sites sites = sectors->sites;

  response->self_term = PetscCMPLX(0.1, RadiativeReaction(dipoles->kd));
  for (PetscInt cell = 0; cell < sectors->cells; cell++)
    response->cell[cell] =
        RandomResponseAt(*(uint64_t *)seed, sites->lattice, sites->index[sectors->images[cell * sectors->count]]);
  return PETSC_SUCCESS;
}

Phasor *MapSectors(Sectors sectors, SectorMap map, void *context, const Phasor field[])
{
  Phasor *result = ZeroField(sectors->sites);
  Vec x, y;

  assert_ok(VecCreateMPI(sectors->sites->comm, 3 * sectors->cells, PETSC_DETERMINE, &x));
  assert_ok(VecDuplicate(x, &y));
  for (int s = 0; s < sectors->count; s++) {
    assert_ok(SectorsExtract(sectors, sectors->sector[s], field, x));
    assert_ok(map(context, sectors->sector[s], x, y));
    assert_ok(SectorsAdd(sectors, sectors->sector[s], y, result));
  }
  assert_ok(VecDestroy(&x));
  assert_ok(VecDestroy(&y));
  return result;
}

PetscReal RelativeDifference(Sites sites, const Phasor a[], const Phasor b[])
{
  PetscReal sums[2] = {0};
  for (PetscInt i = 0; i < sites->count; i++)
    for (int c = 0; c < 3; c++) sums[0] += AbsSquared(a[i][c] - b[i][c]), sums[1] += AbsSquared(b[i][c]);
  assert_ok(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, sites->comm));
  return sqrt(sums[0] / sums[1]);
}

Phasor *DenseProduct(Sites sites, const Dipoles *dipoles, const Wave *wave, uint64_t field_seed)
{
  const int *size = sites->lattice->size;
  Phasor *product = RandomField(field_seed, sites);

  for (PetscInt i = 0; i < sites->count; i++)
    for (int c = 0; c < 3; c++)
      product[i][c] *= wave ? PolarizabilityInverse(dipoles->polarizability, dipoles->index[sites->domain[i]][c],
                                                    dipoles->kd, wave, c)
                            : 0;
  for (int n = 0; n < size[0] * size[1] * size[2]; n++) {
    const int source[] = {n % size[0], n / size[0] % size[1], n / size[0] / size[1]};
    Phasor x;
    if (LatticeDomainAt(sites->lattice, source) < 0) continue;
    RandomFieldAt(field_seed, source, x);
    for (PetscInt i = 0; i < sites->count; i++) {
      const int *target = sites->index[i],
                offset[] = {target[0] - source[0], target[1] - source[1], target[2] - source[2]};
      Tensor g;
      if (!offset[0] && !offset[1] && !offset[2]) continue;
      InteractionEvaluate(dipoles->interaction, dipoles->kd, offset, g);
      for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) product[i][a] += (wave ? -1 : 1) * g[TensorSlot(a, b)] * x[b];
    }
  }
  return product;
}

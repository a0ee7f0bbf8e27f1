#include "solver/products.h"

#define LEAST_SINGLE_TOLERANCE 1e-6 /* of one round */
#define DOUBT_SHARE 0.35            /* of the tolerance, that the exact split's error may take */
#define MOST_FITTED_SHARE 1.2
#define TYPICAL_ERROR 0.04 /* of a split on a solution, over its bound */
#define LEAST_ROUGH_ERROR 3e-4
#define MOST_ROUGH_ERROR 0.5
#define MOST_RESTARTED_STEPS 60 /* a longer solve loses more by a restart than a coarser split gains */

static void AddCost(const ConvolutionCost *one, PetscReal products, ConvolutionCost *sum)
{
  sum->symbol_bytes += one->symbol_bytes;
  sum->stage_bytes += one->stage_bytes;
  sum->scratch_bytes = fmax(sum->scratch_bytes, one->scratch_bytes);
  sum->prepare_bytes = fmax(sum->prepare_bytes, one->prepare_bytes);
  sum->cycles += products * one->cycles;
  sum->setup_cycles += one->setup_cycles;
}

static Products BoxProducts(const Survey *survey, const ProductWishes *wishes)
{
  const PetscBool mixed = wishes->single && wishes->tolerance >= LEAST_SINGLE_TOLERANCE;
  const PetscReal products = survey->solves * (wishes->steps + 1);
  Products box = {.form = {{{0}, {.single = PETSC_TRUE}}, mixed}, .suffice = PETSC_TRUE};

  box.cost = box.exact_cost = CouplingForecast(&survey->extent, NULL, &box.form.coupling[EXACT]);
  box.cost.cycles = products * CouplingForecast(&survey->extent, NULL, &box.form.coupling[mixed]).cycles;
  box.cost.symbol_bytes *= mixed ? 1.5 : 1;
  box.cost.stage_bytes *= mixed ? 1.5 : 1;
  return box;
}

static CouplingForm SparseForm(const Survey *survey, PetscReal kd, PetscReal error, PetscBool single, PetscReal products)
{
  return (CouplingForm){PETSC_TRUE, single, SparseChoose(&survey->extent, &survey->crowding, kd, error, single, products)};
}

static PetscReal CyclesOf(const Survey *survey, const CouplingForm *form)
{
  return CouplingForecast(&survey->extent, &survey->crowding, form).cycles;
}

/* In single precision where its rounding leaves room for a split that is quicker. */
static CouplingForm QuickerForm(const Survey *survey, const ProductWishes *wishes, PetscReal error, PetscReal products)
{
  const CouplingForm wide = SparseForm(survey, wishes->kd, error, PETSC_FALSE, products);
  if (!wishes->single) return wide;
  const CouplingForm narrow = SparseForm(survey, wishes->kd, error, PETSC_TRUE, products);
  return narrow.split.error <= error && CyclesOf(survey, &narrow) < CyclesOf(survey, &wide) ? narrow : wide;
}

static Products SparseProducts(const Survey *survey, const ProductWishes *wishes)
{
  Products sparse = {.form.mixed = wishes->rough, .most_share = survey->has_response ? MOST_FITTED_SHARE : 1};
  CouplingForm *exact = &sparse.form.coupling[EXACT], *rough = &sparse.form.coupling[ROUGH];
  const PetscReal strength = sparse.most_share * survey->strength, steps = survey->solves * wishes->steps;
  const PetscReal error = DOUBT_SHARE * wishes->tolerance / strength;
  const PetscReal gain = wishes->steps < MOST_RESTARTED_STEPS ? 0.5 * sqrt(wishes->tolerance) : 0.3 * wishes->tolerance;
  const PetscReal rough_error = PetscClipInterval(gain / (TYPICAL_ERROR * strength), LEAST_ROUGH_ERROR, MOST_ROUGH_ERROR);

  sparse.round_gain = fmax(TYPICAL_ERROR * strength * rough_error, LEAST_SINGLE_TOLERANCE);
  sparse.form.mixed &= wishes->single && rough_error > error;
  const PetscReal rounds = sparse.form.mixed ? ceil(log(wishes->tolerance) / log(fmin(sparse.round_gain, 0.1))) : 1;
  const PetscReal checks = survey->solves * rounds + (sparse.form.mixed ? 0 : steps);
  *exact = QuickerForm(survey, wishes, error, checks);
  sparse.suffice = exact->split.error <= error;
  sparse.exact_cost = CouplingForecast(&survey->extent, &survey->crowding, exact);
  AddCost(&sparse.exact_cost, checks, &sparse.cost);
  if (!sparse.form.mixed) return sparse;
  *rough = SparseForm(survey, wishes->kd, rough_error, PETSC_TRUE, steps);
  const ConvolutionCost cost = CouplingForecast(&survey->extent, &survey->crowding, rough);
  AddCost(&cost, steps + survey->solves * (rounds - 1), &sparse.cost);
  return sparse;
}

Products ProductsChoose(const Survey *survey, const ProductWishes *wishes)
{
  return wishes->sparse ? SparseProducts(survey, wishes) : BoxProducts(survey, wishes);
}

void ProductsTighten(const Survey *survey, PetscReal kd, PetscReal error, Products *products)
{
  products->form.coupling[EXACT] = SparseForm(survey, kd, error / products->most_share, PETSC_FALSE, survey->solves);
  products->suffice = ProductsError(products) <= error;
}

PetscReal RoughAim(const Products *products, PetscReal from, PetscReal to)
{
  if (!(products->round_gain > 0 && to < from)) return to;
  const PetscReal rounds = ceil(log(to / from) / log(fmin(products->round_gain, 0.1)));
  return from * pow(to / from, 1 / rounds);
}

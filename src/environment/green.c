#include "environment/parts.h"

#include "base/error.h"

#define LEAST_NEAR 16.0   /* voxels, which is beyond the reach of every interaction that may be used */
#define NEAR_SHARE 0.55   /* of a period: the near copies then cost about as much as the orders */
#define SMOOTHING 16.0    /* with this reach, the taper falls at about the lattice's highest wavenumber */
#define IMAGE_SCALE 2.0   /* the q at which a fitted boundary's image is right */
#define LEAST_RADIUS 1e-3 /* below it a filtered kernel is constant, and its formula loses all digits */
#define CLOSEST 1e-2      /* no two points are this close, and such a tensor would drown the others in rounding */
#define GRAZING 1e-8      /* the square of an order's cosine */
#define MOST_IMAGE 1e6
#define FADED 36.0 /* the exponent at which a wave has died out */
#define MOST_ORDERS 1e6

struct GreenTable_ {
  GreenForm form;
  Environment environment;
  Division division;
  RadialTable radial;
  OrderSums orders;
};

PetscScalar ImageStrength(const Stack *stack) { return StackImage(stack, IMAGE_SCALE); }

void SmoothTensor(const Interaction *interaction, PetscReal kd, const PetscReal x[3], Tensor g)
{
  PetscScalar a, b;

  interaction->radial(kd, fmax(sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]), LEAST_RADIUS), &a, &b);
  TensorAlong(a, b, x, g);
}

static PetscReal LowestAmong(const Division *division, int first, int count)
{
  return HeightAt(division, (int)PetscClipInterval(round(-division->first), first, first + count - 1));
}

PetscReal LowestHeight(const Division *division) { return LowestAmong(division, 0, division->heights); }

PetscReal FadedWavenumber(const Division *division, int first, int count)
{
  return hypot(division->contour.kd, FADED / fmax(LowestAmong(division, first, count), PETSC_SMALL));
}

void FillRises(const Division *division, PetscScalar kz, size_t stride, PetscScalar rises[])
{
  const PetscScalar step = cexp(I * kz);

  for (int n = 0; n < division->heights; n++) {
    const PetscBool follows = n > 0 && division->first + n - 1 >= 0;
    if (cimag(kz) * HeightAt(division, n) > FADED) rises[n * stride] = 0;
    else rises[n * stride] = follows ? rises[(n - 1) * stride] * step : cexp(I * kz * HeightAt(division, n));
  }
}

static PetscReal NearOf(const Environment *environment)
{
  const PetscReal *period = environment->period;
  if (!PeriodCount(environment)) return 0;
  return fmax(LEAST_NEAR, period[1] > 0 ? NEAR_SHARE * sqrt(period[0] * period[1]) : period[0]);
}

static PetscErrorCode Divide(const GreenForm *form, Division *division)
{
  const Stack mirror = {.layers = 1, .ends_in_mirror = PETSC_TRUE};
  const Stack *stack = form->term == TERM_REFLECTED ? &form->environment->stack : &mirror;
  const PetscBool is_mirror = stack->ends_in_mirror && stack->layers == 1, filtered = form->interaction->reach > 0;

  *division = (Division){.image = is_mirror || filtered ? ImageStrength(stack) : 0,
                         .has_rest = !is_mirror,
                         .smoothing = filtered ? SMOOTHING : 0,
                         .near = NearOf(form->environment),
                         .first = form->offsets.first[2],
                         .heights = form->offsets.count[2]};
  const PetscReal reach = FADED / fmax(LowestHeight(division), filtered || is_mirror ? 1 : 0);
  return ContourFind(stack, form->kd, reach, FarthestOffset(&form->offsets, 2), &division->contour);
}

PetscErrorCode GreenTableCreate(MPI_Comm comm, const GreenForm *form, GreenTable *created)
{
  const Offsets *offsets = &form->offsets;
  PetscLogEvent event;

  PetscFunctionBegin;
  PetscCall(PetscLogEventRegister("SundogGreen", MAT_CLASSID, &event));
  PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));
  PetscCall(PetscNew(created));
  GreenTable table = *created;
  const Division *division = &table->division;
  table->form = *form;
  table->environment = *form->environment;
  table->form.environment = &table->environment;
  PetscCall(Divide(form, &table->division));
  const PetscReal farthest =
      division->near > 0 ? division->near : hypot(FarthestOffset(offsets, 0), FarthestOffset(offsets, 1));
  if (division->has_rest || division->near > 0) PetscCall(RadialTableCreate(comm, division, farthest, &table->radial));
  if (division->near > 0) PetscCall(OrderSumsCreate(comm, division, &table->environment, offsets, &table->orders));
  PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GreenTableDestroy(GreenTable *table)
{
  PetscFunctionBegin;
  if (!*table) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RadialTableDestroy(&(*table)->radial));
  PetscCall(OrderSumsDestroy(&(*table)->orders));
  PetscCall(PetscFree(*table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Part 1, from a source at this offset along the surface. */
static void AddImage(GreenTable table, PetscReal x, PetscReal y, PetscScalar weight, PetscBool is_own, int first,
                     int count, Tensor column[])
{
  const GreenForm *form = &table->form;

  for (int n = 0; n < count; n++) {
    const PetscReal offset[] = {x, y, HeightAt(&table->division, first + n)};
    Tensor g;
    const PetscReal square = x * x + y * y + PetscSqr(offset[2]);
    if (form->interaction->reach > 0 ? is_own && form->term == TERM_DIRECT && square == 0 : square < PetscSqr(CLOSEST))
      continue;
    SmoothTensor(form->interaction, form->kd, offset, g);
    for (int s = 0; s < 6; s++) column[n][s] += weight * g[s];
  }
}

static void AddCopy(GreenTable table, const PetscReal offset[2], const int copy[2], int first, int count,
                    Tensor column[])
{
  const Environment *environment = &table->environment;
  const PetscReal x = offset[0] - copy[0] * environment->period[0], y = offset[1] - copy[1] * environment->period[1];
  const PetscReal near = table->division.near;
  const PetscBool is_own = !copy[0] && !copy[1];

  if (near > 0 && x * x + y * y >= near * near) return;
  const PetscScalar phase = BlochPhase(environment, copy[0], copy[1]);
  if (table->radial) RadialTableAdd(table->radial, x, y, phase, first, count, column);
  if (table->division.image != 0 && !(is_own && table->form.term == TERM_NEIGHBOURS))
    AddImage(table, x, y, phase * table->division.image, is_own, first, count, column);
}

void GreenTableColumn(GreenTable table, PetscReal i, PetscReal j, int first, int count, Tensor column[])
{
  const PetscReal near = table->division.near;
  const PetscReal offset[] = {table->form.offsets.first[0] + i, table->form.offsets.first[1] + j};
  const CopyRange range = CopiesWithin(&table->environment, offset, near);

  memset(column, 0, count * sizeof(Tensor));
  for (int n = range.low[1]; n <= range.high[1]; n++)
    for (int m = range.low[0]; m <= range.high[0]; m++)
      AddCopy(table, offset, (const int[]){m, n}, first, count, column);
  if (table->orders) OrderSumsAdd(table->orders, (int)i, (int)j, first, count, column);
  /* Beyond the near copies, the orders hold the source itself. */
  if (table->form.term == TERM_NEIGHBOURS && hypot(offset[0], offset[1]) >= near)
    AddImage(table, offset[0], offset[1], -1, PETSC_TRUE, first, count, column);
  for (int n = 0; n < count; n++)
    if (table->division.first + first + n < 0) column[n][TensorSlot(0, 2)] *= -1, column[n][TensorSlot(1, 2)] *= -1;
}

PetscReal GreenTableBytes(const GreenForm *form)
{
  const Offsets *offsets = &form->offsets;
  const PetscReal near = NearOf(form->environment), calm = 3 * form->kd;
  const PetscReal farthest = near > 0 ? near : hypot(FarthestOffset(offsets, 0), FarthestOffset(offsets, 1));
  const PetscReal distances = PANEL_NODES * (16 + calm * farthest / 6);
  const PetscReal orders =
      near > 0 ? TaperEnd(&(Contour){.calm = calm}, near) * form->environment->period[0] / M_PI : 0;

  return offsets->count[2] * sizeof(PetscScalar) * (4 * distances + 6 * orders * offsets->count[1]);
}

static PetscErrorCode CheckOrders(const Environment *environment, PetscReal kd, const char *where)
{
  const PetscReal *period = environment->period, widest = kd * fmax(1, SideIndex(&environment->stack, BELOW));

  PetscFunctionBegin;
  Require((1 + widest * period[0] / M_PI) * (1 + widest * period[1] / M_PI) < MOST_ORDERS,
          "-period gives over a million diffraction orders: check its unit");
  const CopyRange range = OrdersWithin(environment, 1.001 * kd);
  for (int m = range.high[0]; m >= range.low[0]; m--)
    for (int n = range.high[1]; n >= range.low[1]; n--) {
      const PetscReal q =
          hypot(OrderWavenumber(environment, 0, m), period[1] > 0 ? OrderWavenumber(environment, 1, n) : 0);
      Require(fabs(1 - PetscSqr(q / kd)) > GRAZING,
              "%s the diffraction order (%d, %d) is at grazing, where an array's sums diverge: change the wavelength "
              "or the direction a little",
              where, m, n);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EnvironmentCheck(const Environment *environment, PetscReal kd, PetscReal highest, const char *where)
{
  Contour contour;

  PetscFunctionBegin;
  if (PeriodCount(environment)) PetscCall(CheckOrders(environment, kd, where));
  if (!HasSubstrate(environment)) PetscFunctionReturn(PETSC_SUCCESS);
  Require(cabs(ImageStrength(&environment->stack)) < MOST_IMAGE,
          "%s the substrate's permittivity is minus the host's, where a surface without loss resonates without bound",
          where);
  PetscCall(ContourFind(&environment->stack, kd, FADED, highest, &contour));
  Require(contour.depth > 0,
          "%s the substrate guides a backward plasmon with so little loss that its integrals cannot be trusted: give "
          "its metal its true loss",
          where);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rows out of order are a slip, or two sets of data run together. Sorting them would hide either, so they are left out,
   and the wavelengths around them are refused. */
#include "material/curve.h"

#include "base/error.h"
#include "format/text.h"

static const char *const SlipTexts[] = {
    [SLIP_ORDER] = "out of order (the wavelengths must all rise or all fall)",
    [SLIP_WAVELENGTH] = "gives no positive, finite wavelength",
    [SLIP_NEGATIVE] = "n is negative (permittivity needs the names eps1 and eps2)",
};

static PetscBool HasWavelength(const Node *node) { return isnormal(node->wavelength) && node->wavelength > 0; }

/* 1 if most steps are to a longer wavelength, else -1. */
static int Direction(const Curve *curve)
{
  GlobalIndex balance = 0;
  for (GlobalIndex i = 1; i < curve->count; i++) {
    const PetscReal before = curve->nodes[i - 1].wavelength, after = curve->nodes[i].wavelength;
    balance += (after > before) - (after < before);
  }
  return balance < 0 ? -1 : 1;
}

/* For each node, the length of the longest ordered subsequence that ends at it, or if `step` is -1, that starts at it.
   Returns the greatest. */
static GlobalIndex OrderedLengths(const Curve *curve, int direction, int step, PetscReal least_ends[],
                                  GlobalIndex lengths[])
{
  GlobalIndex longest = 0;

  for (GlobalIndex i = step > 0 ? 0 : curve->count - 1; i >= 0 && i < curve->count; i += step) {
    if (!HasWavelength(&curve->nodes[i])) continue;
    const PetscReal key = direction * step * curve->nodes[i].wavelength;
    GlobalIndex low = 0, high = longest;
    while (low < high) {
      const GlobalIndex middle = (low + high) / 2;
      if (least_ends[middle] <= key) low = middle + 1;
      else high = middle;
    }
    least_ends[low] = key;
    lengths[i] = low + 1;
    longest = PetscMax(longest, lengths[i]);
  }
  return longest;
}

/* A node is in order if every longest ordered subsequence has it: of two swapped rows, neither is. */
static PetscErrorCode FindSlips(const Curve *curve, int direction, PetscBool may_be_negative, SlipKind kinds[])
{
  const GlobalIndex count = curve->count;
  GlobalIndex *up_to, *from, *rivals;
  PetscReal *work;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4(count, &up_to, count, &from, count + 1, &rivals, count, &work));
  const GlobalIndex longest = OrderedLengths(curve, direction, 1, work, up_to);
  (void)OrderedLengths(curve, direction, -1, work, from);
  for (GlobalIndex i = 0; i < count; i++) rivals[up_to[i]] += up_to[i] + from[i] - 1 == longest;
  for (GlobalIndex i = 0; i < count; i++) {
    if (!HasWavelength(&curve->nodes[i])) kinds[i] = SLIP_WAVELENGTH;
    else if (up_to[i] + from[i] - 1 < longest || rivals[up_to[i]] > 1) kinds[i] = SLIP_ORDER;
    else if (curve->nodes[i].value < 0 && !may_be_negative) kinds[i] = SLIP_NEGATIVE;
  }
  PetscCall(PetscFree4(up_to, from, rivals, work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bad rows that follow one another bear on the wavelengths that they give, and on those of their place in the file. */
static void AddSlips(Curve *curve, const SlipKind kinds[], GlobalIndex first, GlobalIndex end, int direction)
{
  const Node *nodes = curve->nodes;
  Slip slip = {kinds[first], nodes[first].line, INFINITY, 0};

  for (GlobalIndex i = end - 1; i >= first; i--) {
    const PetscBool steps_back = i > first && direction * (nodes[i].wavelength - nodes[i - 1].wavelength) < 0;
    if (steps_back && slip.kind == SLIP_ORDER) slip.line = nodes[i].line;
    slip.low = PetscMin(slip.low, PetscMax(nodes[i].wavelength, 0));
    slip.high = PetscMax(slip.high, nodes[i].wavelength);
  }
  curve->slips[curve->slip_count++] = slip;
  if (first == 0 || end == curve->count) return;
  slip.low = slip.high = nodes[first - 1].wavelength / 2 + nodes[end].wavelength / 2;
  curve->slips[curve->slip_count++] = slip;
}

static PetscErrorCode RecordSlips(Curve *curve, const SlipKind kinds[], int direction)
{
  GlobalIndex bad = 0;

  PetscFunctionBegin;
  for (GlobalIndex i = 0; i < curve->count; i++) bad += kinds[i] != SLIP_NONE;
  PetscCall(PetscMalloc1(2 * bad, &curve->slips));
  for (GlobalIndex first = 0, end = 0; first < curve->count; first = ++end) {
    while (end < curve->count && kinds[end]) end++;
    if (end > first) AddSlips(curve, kinds, first, end, direction);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void KeepSoundNodes(Curve *curve, const SlipKind kinds[], int direction)
{
  Node *nodes = curve->nodes;
  GlobalIndex kept = 0;

  for (GlobalIndex i = 0; i < curve->count; i++)
    if (!kinds[i]) nodes[kept++] = nodes[i];
  curve->count = kept;
  for (GlobalIndex low = 0, high = kept - 1; direction < 0 && low < high; low++, high--) {
    const Node node = nodes[low];
    nodes[low] = nodes[high];
    nodes[high] = node;
  }
}

GlobalIndex CurveCountBelow(const Curve *curve, PetscReal wavelength)
{
  GlobalIndex low = 0, high = curve->count;

  while (low < high) {
    const GlobalIndex middle = (low + high) / 2;
    if (curve->nodes[middle].wavelength < wavelength) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* To the sound nodes on either side. */
static void Widen(const Curve *curve, Slip *slip)
{
  const GlobalIndex below = CurveCountBelow(curve, slip->low) - 1;
  const GlobalIndex above = CurveCountBelow(curve, nextafter(slip->high, INFINITY));

  slip->low = below >= 0 ? curve->nodes[below].wavelength : slip->low * (1 - END_SLACK);
  slip->high = above < curve->count ? curve->nodes[above].wavelength : slip->high * (1 + END_SLACK);
}

PetscErrorCode CurveRemoveSlips(const char *name, PetscBool may_be_negative, Curve *curve)
{
  const int direction = Direction(curve);
  SlipKind *kinds;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(curve->count, &kinds));
  PetscCall(FindSlips(curve, direction, may_be_negative, kinds));
  PetscCall(RecordSlips(curve, kinds, direction));
  KeepSoundNodes(curve, kinds, direction);
  PetscCall(PetscFree(kinds));
  Require(curve->count || !curve->slip_count, AT_LINE "%s", name, curve->slips->line, SlipTexts[curve->slips->kind]);
  for (GlobalIndex i = 0; i < curve->slip_count; i++) Widen(curve, &curve->slips[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurveClear(Curve *curve)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(curve->nodes));
  PetscCall(PetscFree(curve->slips));
  *curve = (Curve){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurveCheckNear(const char *name, const Curve *curve, PetscReal wavelength)
{
  PetscFunctionBegin;
  for (GlobalIndex i = 0; i < curve->slip_count; i++) {
    const Slip *slip = &curve->slips[i];
    Require(wavelength <= slip->low * (1 + NODE_SLACK) || wavelength >= slip->high * (1 - NODE_SLACK),
            AT_LINE "%s, which leaves the index at %.6g um in doubt", name, slip->line, SlipTexts[slip->kind],
            wavelength);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurveWarnOfSlips(const char *name, const Curve *curve, Warnings *warnings)
{
  PetscFunctionBegin;
  if (curve->slip_count)
    PetscCall(WarningsAdd(warnings, AT_LINE "%s; such rows are left out, as none is near a wavelength in use", name,
                          curve->slips->line, SlipTexts[curve->slips->kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

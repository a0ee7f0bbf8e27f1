#include "sparse/smooth.h"

#include "convolution/circle.h"
#include "sparse/nodes.h"

#define LEAST_PLATEAU 1.0 /* in radii: the kernel's core is too rough to fade */

SmoothPlan SmoothPlanOf(const Split *split, const int box[3], PetscBool single)
{
  SmoothPlan plan = {.form = {.embedding.levels = 3, .single = single}};
  int nodes[3], axis[3];

  for (int a = 0; a < 3; a++) nodes[a] = NodesAlong(split, box[a]);
  OrderAxes(nodes, axis, plan.nodes);
  for (int a = 0; a < 3; a++) {
    plan.plateau[a] = (int)ceil(fmax(box[axis[a]] - 1, LEAST_PLATEAU * split->radius) / split->spacing);
    plan.offsets[a] = plan.plateau[a] + SplitFadeNodes(split);
    plan.form.embedding.circle[a] = CheapCircle(plan.nodes[a], plan.plateau[a] + plan.offsets[a]);
  }
  return plan;
}

typedef struct {
  const Split *split;
  const SmoothPlan *plan;
  PetscReal kd;
  PetscReal *fade[3], *gain[3], *line;
} Smooth;

static void Radial(void *context, PetscReal r, PetscScalar *a, PetscScalar *b)
{
  const Smooth *smooth = context;
  SplitSmoothPart(smooth->split, smooth->kd, r * smooth->split->spacing, a, b);
  *a *= -1;
  *b *= -PetscSqr(smooth->split->spacing);
}

static const PetscReal *FadeInPlane(void *context, int v)
{
  const Smooth *smooth = context;
  for (int u = 0; u < smooth->plan->offsets[0]; u++) smooth->line[u] = smooth->fade[0][u] * smooth->fade[1][v];
  return smooth->line;
}

/* Beyond a phase of pi a node in any direction the spectrum is within the split's error, and its gain would be huge. */
static PetscReal Gain(void *context, const int frequency[3])
{
  const Smooth *smooth = context;
  PetscReal product = 1, square = 0;

  for (int a = 0; a < 3; a++) {
    product *= smooth->gain[a][frequency[a]];
    square += PetscSqr(2.0 * frequency[a] / smooth->plan->form.embedding.circle[a]);
  }
  return square < 1 ? product : 0;
}

static PetscErrorCode Copy(void *context, int parity PETSC_UNUSED, const Tensor spectrum[], PetscScalar entries[])
{
  const Smooth *smooth = context;
  return PetscMemcpy(entries, spectrum, (smooth->plan->form.embedding.circle[2] / 2 + 1) * sizeof(Tensor));
}

PetscErrorCode SmoothCreate(Sectors sectors, const Split *split, const SmoothPlan *plan, PetscReal kd,
                            Convolution *convolution)
{
  Smooth smooth = {split, plan, .kd = kd};
  Kernel kernel = {
      .radial = Radial, .offsets = plan->offsets, .gain = Gain, .plane_window = FadeInPlane, .context = &smooth};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(plan->offsets[0], &smooth.line));
  for (int a = 0; a < 3; a++) {
    const int circle = plan->form.embedding.circle[a];
    PetscCall(PetscMalloc2(plan->offsets[a], &smooth.fade[a], circle / 2 + 1, &smooth.gain[a]));
    for (int n = 0; n < plan->offsets[a]; n++)
      smooth.fade[a][n] = n > plan->plateau[a] ? SplitFade(split, n - plan->plateau[a]) : 1;
    for (int f = 0; f <= circle / 2; f++) smooth.gain[a][f] = SplitGain(split, 2 * PETSC_PI * f / circle);
  }
  kernel.depth_window = smooth.fade[2];
  PetscCall(ConvolutionCreate(sectors, &plan->form, convolution));
  PetscCall(ConvolutionsPrepare(1, convolution, 0, &kernel, Copy, &smooth));
  PetscCall(ScratchRelease(&sectors->scratch));
  for (int a = 0; a < 3; a++) PetscCall(PetscFree2(smooth.fade[a], smooth.gain[a]));
  PetscCall(PetscFree(smooth.line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

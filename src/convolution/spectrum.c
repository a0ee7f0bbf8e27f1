#include "convolution/spectrum.h"

#include "convolution/engine/pipeline.h"
#include "particle/fit.h"

enum { SLOTS = 6, MOST_RADII = 1 << 15 };

static const int SlotAxes[SLOTS][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};

/* Many offsets share a length, so radial kernels are remembered by its square. */
typedef struct {
  GlobalIndex square;
  PetscScalar a, b;
} Radius;

typedef struct {
  Pipeline pipeline;
  const Kernel *kernel;
  const Fitting *fit; /* or null */
  Radius *radii;
  Tensor *rows;
  SpectrumVisitor visit;
  void *context;
} Spectrum;

static Slabs SpectrumSlabs(const int size[3], const Embedding *embedding, int rank, int ranks)
{
  return SlabsPlan(&(SlabShape){.ranks = ranks,
                                .rank = rank,
                                .samples = {2 * size[0] - 1, 2 * size[1] - 1, 2 * size[2] - 1},
                                .embedding = *embedding,
                                .fields = SLOTS,
                                .lanes = LANES,
                                .number_bytes = sizeof(Complex),
                                .orbits = size[1] * size[2]});
}

size_t SpectrumBytes(const int size[3], const Embedding *embedding, int ranks)
{
  const Slabs slabs = SpectrumSlabs(size, embedding, 0, ranks);
  return SlabsBufferBytes(&slabs);
}

static inline void Evaluate(const Spectrum *spectrum, const int x[3], Tensor g)
{
  const Kernel *kernel = spectrum->kernel;
  const GlobalIndex square = (GlobalIndex)x[0] * x[0] + (GlobalIndex)x[1] * x[1] + (GlobalIndex)x[2] * x[2];
  if (!kernel->radial && (!kernel->interaction->radial || !square)) {
    InteractionEvaluate(kernel->interaction, kernel->kd, x, g);
    return;
  }
  Radius *radius = &spectrum->radii[square & (MOST_RADII - 1)];
  if (radius->square != square || !square) {
    if (kernel->radial) kernel->radial(kernel->context, sqrt((double)square), &radius->a, &radius->b);
    else kernel->interaction->radial(kernel->kd, sqrt((double)square), &radius->a, &radius->b);
  }
  radius->square = square;
  TensorAlong(radius->a, radius->b, (const PetscReal[]){x[0], x[1], x[2]}, g);
}

static void LoadLine(const Spectrum *spectrum, int orbit)
{
  const Pipeline *p = &spectrum->pipeline;
  const Kernel *kernel = spectrum->kernel;
  const int *size = p->slabs.half, levels = p->slabs.shape.embedding.levels, v = orbit / size[2], w = orbit % size[2];
  const PetscReal *window = kernel->plane_window ? kernel->plane_window(kernel->context, v) : NULL;
  PetscReal factor[SLOTS];

  /* An offset stands for both its sides. Two sines make a minus, and so does one on the source's side. */
  for (int s = 0; s < SLOTS; s++)
    factor[s] = (SlotAxes[s][0] != SlotAxes[s][1] && SlotAxes[s][1] < levels ? -1 : 1) * (v && levels > 1 ? 2 : 1) *
                (w && levels > 2 ? 2 : 1) * (kernel->depth_window ? kernel->depth_window[w] : 1);
  for (int u = 0; u < size[0]; u++) {
    const PetscReal weight = (u ? 2 : 1) * (window ? window[u] : 1);
    Complex *sample = (Complex *)p->group.start + GroupOffset(p, orbit % GROUP_ORBITS, u);
    const int offset[3] = {u, v, w};
    const PetscReal detuning = spectrum->fit ? FitDetuningAt(spectrum->fit, offset) : 0;
    Tensor g;
    Evaluate(spectrum, offset, g);
    for (int a = 0; a < 3; a++) g[TensorSlot(a, a)] += detuning;
    for (int s = 0; s < SLOTS; s++) sample[s * p->group.field_stride * LANES] = weight * factor[s] * g[s];
  }
}

static void Amplify(const Spectrum *spectrum, int plane, int column)
{
  const Slabs *slabs = &spectrum->pipeline.slabs;
  const Kernel *kernel = spectrum->kernel;
  int frequency[3] = {FirstPlane(slabs, slabs->shape.rank) + plane, column, 0};

  for (; frequency[2] < slabs->rows[2]; frequency[2]++) {
    const PetscReal gain = kernel->gain(kernel->context, frequency);
    for (int s = 0; s < SLOTS; s++) spectrum->rows[frequency[2]][s] *= gain;
  }
}

static PetscErrorCode VisitLanes(void *context, int plane, int column, Vector *rows, size_t field_stride)
{
  const Spectrum *spectrum = context;
  const Slabs *slabs = &spectrum->pipeline.slabs;
  const PetscBool along_u = slabs->shape.embedding.levels == 1;
  const int lanes = PetscMin(LANES, along_u ? slabs->planes - plane : slabs->rows[1] - column);
  const size_t count = SlabsPencilRows(slabs);

  for (int lane = 0; lane < lanes; lane++) {
    for (size_t r = 0; r < count; r++)
      for (int s = 0; s < SLOTS; s++) spectrum->rows[r][s] = ((const Complex *)&rows[s * field_stride + r])[lane];
    if (spectrum->kernel->gain) Amplify(spectrum, plane, column + lane);
    PetscCall(spectrum->visit(spectrum->context, plane + (along_u ? lane : 0), column + (along_u ? 0 : lane),
                              spectrum->rows));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode VisitSpectrum(Sites sites, const Kernel *kernel, const Embedding *embedding, Scratch *scratch,
                             SpectrumVisitor visit, void *context)
{
  const int *size = kernel->offsets ? kernel->offsets : sites->size;
  const Slabs slabs = SpectrumSlabs(size, embedding, sites->rank, sites->ranks);
  Spectrum spectrum = {.kernel = kernel, .fit = sites->lattice->fit, .visit = visit, .context = context};
  Pipeline *p = &spectrum.pipeline;

  PetscFunctionBegin;
  PetscCall(PipelineCreate(sites->comm, &slabs, scratch, p));
  const PetscReal squares = PetscSqr(hypot(size[0], hypot(size[1], size[2])));
  PetscCall(PetscCalloc2((size_t)fmin(MOST_RADII, squares), &spectrum.radii, SlabsPencilRows(&slabs), &spectrum.rows));
  for (int s = 0; s < SLOTS; s++) p->odd[s] = 1 << SlotAxes[s][0] ^ 1 << SlotAxes[s][1];
  for (int group = 0; group < slabs.groups; group++) {
    const int first = (group * sites->ranks + sites->rank) * GROUP_ORBITS;
    ClearLines(p, p->group);
    for (int orbit = first; orbit < PetscMin(first + GROUP_ORBITS, slabs.shape.orbits); orbit++)
      LoadLine(&spectrum, orbit);
    TransformGroup(p, FORWARDS, group);
  }
  PetscCall(VisitPencils(p, PETSC_FALSE, VisitLanes, &spectrum));
  PetscCall(PetscFree2(spectrum.radii, spectrum.rows));
  PetscCall(PipelineDestroy(p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

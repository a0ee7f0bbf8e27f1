#include "precond/circulant.h"

#include "precond/blocks.h"
#include "precond/window.h"

typedef struct {
  Sectors sectors;
  CirculantForm form;
  const Interaction *interaction;
  PetscReal kd;
  Phasor diagonal; /* along U, V and W */
  Scaling scaling;
  Convolution convolution;
  int sector;
} Circulant;

int CommonestDomain(Lattice lattice)
{
  int commonest = 0;
  for (int d = 1; d < lattice->domains; d++)
    if (lattice->domain_sites[d] > lattice->domain_sites[commonest]) commonest = d;
  return commonest;
}

/* Other materials are scaled so that their voxels' own terms are as large as the commonest one's. */
static void ChooseMaterial(Circulant *circulant, const Dipoles *dipoles, const Wave *wave)
{
  Sites sites = circulant->sectors->sites;
  const PetscScalar *commonest = dipoles->index[CommonestDomain(sites->lattice)];

  for (int a = 0; a < 3; a++) {
    const int c = sites->axis[a];
    PetscScalar m = commonest[c];
    for (int other = 0; m == 1 && other < 3; other++) m = commonest[other];
    circulant->diagonal[a] = PolarizabilityInverse(dipoles->polarizability, m, dipoles->kd, wave, c);
    for (int d = 0; d < sites->lattice->domains; d++)
      if (dipoles->index[d][c] != 1)
        circulant->scaling.scale[d][c] =
            sqrt(cabs(circulant->diagonal[a]) /
                 cabs(PolarizabilityInverse(dipoles->polarizability, dipoles->index[d][c], dipoles->kd, wave, c)));
    circulant->diagonal[a] -= 4 * M_PI * I * circulant->form.damping;
  }
}

static void AddOwnTerms(const void *context, size_t first, size_t end, const Phasor x[], Phasor y[])
{
  const struct Response_ *response = context;

  for (size_t i = first; i < end; i++) {
    const CellResponse *cell = &response->cell[i];
    Tensor inverse;
    Phasor own;
    if (cell->share == 1) continue;
    TensorInvert(cell->tensor, inverse);
    TensorTimes(inverse, x[i], own);
    for (int c = 0; c < 3; c++) y[i][c] += (1 - cell->share) * own[c];
  }
}

static PetscErrorCode InvertBlocks(Circulant *circulant)
{
  Sites sites = circulant->sectors->sites;
  const Embedding *embedding = &circulant->form.convolution.embedding;
  PetscLogEvent event;
  Window window;
  Blocks blocks;

  PetscFunctionBegin;
  PetscCall(PetscLogEventRegister("SundogBlocks", PC_CLASSID, &event));
  PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));
  PetscCall(WindowCreate(sites, embedding->levels, circulant->form.shape_window, &window));
  PetscCall(BlocksCreate(sites->size, embedding, circulant->diagonal, &blocks));
  const Kernel kernel = {circulant->interaction, circulant->kd, WindowRow, &window, window.depth};
  PetscCall(ConvolutionsPrepare(1, &circulant->convolution, circulant->sector, &kernel, BlocksInvert, &blocks));
  PetscCall(BlocksDestroy(&blocks));
  PetscCall(WindowDestroy(&window));
  PetscCall(ScratchRelease(&circulant->sectors->scratch));
  PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CirculantSetSector(PC pc, int sector)
{
  Circulant *circulant;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &circulant));
  circulant->sector = sector;
  if (!ConvolutionIsReady(circulant->convolution, sector)) PetscCall(InvertBlocks(circulant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CirculantUseDouble(PC pc)
{
  Circulant *circulant;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &circulant));
  PetscCall(ConvolutionDestroy(&circulant->convolution));
  circulant->form.convolution.single = PETSC_FALSE;
  PetscCall(ConvolutionCreate(circulant->sectors, &circulant->form.convolution, &circulant->convolution));
  PetscCall(InvertBlocks(circulant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Circulant(PC pc, Vec x, Vec y)
{
  Circulant *circulant;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &circulant));
  PetscCall(CirculantSetSector(pc, circulant->sector));
  PetscCall(ConvolutionApply(circulant->convolution, circulant->sector, &circulant->scaling, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CirculantDescribe(const CirculantForm *form, char text[], size_t size)
{
  const Embedding *embedding = &form->convolution.embedding;
  char circles[64];
  for (int a = 0, n = 0; a < embedding->levels; a++)
    n += snprintf(circles + n, sizeof circles - n, "%s%d", a ? " x " : "", embedding->circle[a]);
  (void)snprintf(text, size, "%d-level circulant on %s", embedding->levels, circles);
}

static PetscErrorCode PCView_Circulant(PC pc, PetscViewer viewer)
{
  Circulant *circulant;
  char text[128];

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &circulant));
  CirculantDescribe(&circulant->form, text, sizeof text);
  PetscCall(PetscViewerASCIIPrintf(viewer, "sundog's %s, %s window, damping %g, %s precision\n", text,
                                   circulant->form.shape_window ? "shape" : "box", circulant->form.damping,
                                   circulant->form.convolution.single ? "single" : "double"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_Circulant(PC pc)
{
  Circulant *circulant;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &circulant));
  PetscCall(ConvolutionDestroy(&circulant->convolution));
  PetscCall(PetscFree(circulant));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CirculantInstall(PC pc, Sectors sectors, const Dipoles *dipoles, const Wave *wave,
                                const CirculantForm *form)
{
  Response response = sectors->sites->response;
  Circulant *circulant;

  PetscFunctionBegin;
  PetscCall(PCSetType(pc, PCNONE)); /* destroys an earlier shell */
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PetscNew(&circulant));
  *circulant = (Circulant){.sectors = sectors, .form = *form, .interaction = dipoles->interaction, .kd = dipoles->kd};
  PetscCall(PCShellSetContext(pc, circulant));
  PetscCall(PCShellSetDestroy(pc, PCDestroy_Circulant));
  PetscCall(PCShellSetApply(pc, PCApply_Circulant));
  PetscCall(PCShellSetApplyTranspose(pc, PCApply_Circulant));
  PetscCall(PCShellSetView(pc, PCView_Circulant));
  ChooseMaterial(circulant, dipoles, wave);
  if (response)
    circulant->scaling = (Scaling){.cell_scale = response->scale, .add_diagonal = AddOwnTerms, .context = response};
  PetscCall(ConvolutionCreate(sectors, &form->convolution, &circulant->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

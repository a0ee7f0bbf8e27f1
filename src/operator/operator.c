#include "operator/operator.h"

#include "convolution/circle.h"
#include "layout/cell_response.h"

typedef struct {
  Sectors sectors;
  Dipoles dipoles;
  Response response;
  Convolution coupling[2]; /* in double precision, and perhaps in single */
  PetscBool single;
  Scaling scaling;
  int sector;
} Operator;

ConvolutionForm OperatorForm(const int size[3])
{
  ConvolutionForm form = {.embedding.levels = 3};
  for (int a = 0; a < 3; a++) form.embedding.circle[a] = CheapCircle(size[a], 2 * size[a] - 1);
  return form;
}

static PetscErrorCode Negate(void *context, int parity PETSC_UNUSED, const Tensor spectrum[], PetscScalar entries[])
{
  const ConvolutionForm *form = context;
  for (int f = 0; f <= form->embedding.circle[2] / 2; f++)
    for (int s = 0; s < 6; s++) *entries++ = -spectrum[f][s];
  return PETSC_SUCCESS;
}

PetscErrorCode CouplingCreate(Sectors sectors, const Interaction *interaction, PetscReal kd, int count,
                              Convolution coupling[])
{
  ConvolutionForm form = OperatorForm(sectors->sites->size);

  PetscFunctionBegin;
  for (int i = 0; i < count; i++)
    PetscCall(ConvolutionCreate(sectors, &(ConvolutionForm){form.embedding, .single = i}, &coupling[i]));
  PetscCall(ConvolutionsPrepare(count, coupling, 0, &(Kernel){.interaction = interaction, .kd = kd}, Negate, &form));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* share / alpha = tensor - share M. */
static void AddOwnTerms(const void *context, size_t first, size_t end, const Phasor x[], Phasor y[])
{
  const struct Response_ *response = context;

  for (size_t i = first; i < end; i++) {
    const CellResponse *cell = &response->cell[i];
    AddTensorTimes(cell->tensor, -cell->share * response->self_term, x[i], y[i]);
  }
}

static PetscErrorCode MatMult_Dipoles(Mat mat, Vec x, Vec y)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(ConvolutionApply(op->coupling[op->single], op->sector, &op->scaling, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorApplyOwnTerms(Mat mat, Vec x, Vec y)
{
  const PetscScalar *from;
  PetscScalar *to;
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(VecGetArrayRead(x, &from));
  PetscCall(VecGetArrayWrite(y, &to));
  PetscCall(PetscArrayzero(to, 3 * op->sectors->cells));
  AddOwnTerms(op->response, 0, op->sectors->cells, (const Phasor *)from, (Phasor *)to);
  PetscCall(VecRestoreArrayWrite(y, &to));
  PetscCall(VecRestoreArrayRead(x, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The log counts it as the product that it is. */
PetscErrorCode OperatorApplyCoupling(Mat mat, Convolution coupling, Vec x, Vec y)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  const Operator whole = *op;
  op->coupling[0] = op->coupling[1] = coupling;
  op->scaling.add_diagonal = NULL;
  const PetscErrorCode code = MatMult(mat, x, y);
  *op = whole;
  PetscFunctionReturn(code);
}

static PetscErrorCode MatView_Dipoles(Mat mat, PetscViewer viewer)
{
  Operator *op;
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(mat, &op));
  Sites sites = op->sectors->sites;
  const ConvolutionForm form = OperatorForm(sites->size);
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "sundog's 1/alpha - G by FFT convolution: %s polarizability, %s interaction, kd %g\n",
      op->response ? "each voxel's own" : op->dipoles.polarizability->name, op->dipoles.interaction->name,
      op->dipoles.kd));
  if (op->single)
    PetscCall(PetscViewerASCIIPrintf(viewer, "in single precision; the true residual is computed in double\n"));
  for (int a = 0; a < 3; a++)
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "along %c: %d voxels on a circle of %d, by %s%s\n", 'x' + sites->axis[a], sites->size[a],
        form.embedding.circle[a], CircleIsDense(sites->size[a], form.embedding.circle[a]) ? "dense transform" : "FFT",
        !(op->sectors->mirrors >> a & 1) ? ""
        : op->sector >> a & 1            ? ", odd sector"
                                         : ", even sector"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_Dipoles(Mat mat)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  for (int i = 0; i < 2; i++) PetscCall(ConvolutionDestroy(&op->coupling[i]));
  PetscCall(PetscFree(op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorCreate(Sectors sectors, const Dipoles *dipoles, const Wave *wave, PetscBool mixed, Mat *mat)
{
  Response response = sectors->sites->response;
  Operator *op;
  PetscLogEvent event;

  PetscFunctionBegin;
  PetscCall(PetscLogEventRegister("SundogKernel", MAT_CLASSID, &event));
  PetscCall(PetscLogEventBegin(event, 0, 0, 0, 0));
  PetscCall(PetscNew(&op));
  op->sectors = sectors;
  op->dipoles = *dipoles;
  op->response = response;
  if (response)
    op->scaling = (Scaling){.cell_scale = response->scale, .add_diagonal = AddOwnTerms, .context = response};
  PetscCall(CouplingCreate(sectors, dipoles->interaction, dipoles->kd, 1 + mixed, op->coupling));
  PetscCall(MatCreateShell(sectors->sites->comm, 3 * sectors->cells, 3 * sectors->cells, PETSC_DETERMINE,
                           PETSC_DETERMINE, op, mat));
  PetscCall(MatShellSetOperation(*mat, MATOP_MULT, (void (*)(void))MatMult_Dipoles));
  PetscCall(MatShellSetOperation(*mat, MATOP_MULT_TRANSPOSE, (void (*)(void))MatMult_Dipoles));
  PetscCall(MatShellSetOperation(*mat, MATOP_VIEW, (void (*)(void))MatView_Dipoles));
  PetscCall(MatShellSetOperation(*mat, MATOP_DESTROY, (void (*)(void))MatDestroy_Dipoles));
  PetscCall(OperatorSetWave(*mat, wave));
  PetscCall(PetscLogEventEnd(event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorSetWave(Mat mat, const Wave *wave)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  if (op->response) PetscFunctionReturn(PETSC_SUCCESS);
  const Dipoles *dipoles = &op->dipoles;
  op->scaling.has_diagonal = PETSC_TRUE;
  for (int d = 0; d < op->sectors->sites->lattice->domains; d++)
    for (int c = 0; c < 3; c++) {
      const PetscScalar m = dipoles->index[d][c];
      op->scaling.scale[d][c] = m != 1;
      op->scaling.diagonal[d][c] = m != 1 ? PolarizabilityInverse(dipoles->polarizability, m, dipoles->kd, wave, c) : 1;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorSetSector(Mat mat, int sector)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  op->sector = sector;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorSetSingle(Mat mat, PetscBool single)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  op->single = single && op->coupling[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorDropSingle(Mat mat)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(ConvolutionDestroy(&op->coupling[1]));
  op->single = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MaskByDomain(const Operator *op, Vec vector)
{
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetArray(vector, &values));
  for (PetscInt i = 0; i < op->sectors->cells; i++)
    for (int c = 0; c < 3; c++) values[3 * i + c] *= op->scaling.scale[op->sectors->cell[i].domain][c];
  PetscCall(VecRestoreArray(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorTakeField(Mat mat, Vec vector)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(op->response ? ResponseMultiplyByRoots(op->response, vector) : MaskByDomain(op, vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorTakeMoments(Mat mat, Vec vector)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(op->response ? ResponseDivideByRoots(op->response, vector) : MaskByDomain(op, vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OperatorGiveMoments(Mat mat, Vec vector)
{
  Operator *op;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(mat, &op));
  PetscCall(ResponseMultiplyByRoots(op->response, vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

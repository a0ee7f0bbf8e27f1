/* A program written against release 0.1.0, which calls each of its functions. It must build and print the same for
   ever, so do not edit it. Its argument is twist.geom. */
#include <sundog.h>

static PetscErrorCode Show(const char *label, PetscReal value)
{
  return PetscPrintf(PETSC_COMM_WORLD, "%s %.12e\n", label, value);
}

static PetscErrorCode SolveAndShow(Sundog sundog)
{
  const char *names[] = {"Cext", "Cabs", "Csca",    "Cback",      "Qext",     "Qabs",
                         "Qsca", "g",    "dipoles", "voxel_size", "eq_radius"};
  PetscReal value, residual, iterations;
  PetscBool converged;

  PetscCall(SundogSolve(sundog, &converged));
  PetscCall(SundogGetResult(sundog, "residual", &residual));
  PetscCall(SundogGetResult(sundog, "iterations", &iterations));
  PetscCall(Show("solved", converged && residual <= 1e-10 && iterations > 0));
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    PetscCall(SundogGetResult(sundog, names[i], &value));
    PetscCall(Show(names[i], value));
  }
  return 0;
}

static PetscErrorCode UseSystem(Sundog sundog)
{
  const PetscInt *indices;
  PetscInt count, size[3], sum = 0;
  PetscReal side, norm;
  PetscScalar overlap;
  Vec field, moments;
  Mat matrix;
  PC pc;
  KSP ksp;

  PetscCall(SundogGetSystem(sundog, &matrix, &pc, &ksp));
  PetscCall(SundogGetSites(sundog, &count, &indices));
  PetscCall(SundogGetLattice(sundog, size, &side));
  for (PetscInt i = 0; i < 3 * count; i++) sum += indices[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(Show("indices", sum));
  PetscCall(Show("box", side * size[0] * size[1] * size[2]));
  PetscCall(MatCreateVecs(matrix, &moments, &field));
  PetscCall(VecSet(field, 1));
  PetscCall(MatMult(matrix, field, moments));
  PetscCall(VecNorm(moments, NORM_2, &norm));
  PetscCall(Show("product", norm));
  PetscCall(KSPSolve(ksp, field, moments));
  PetscCall(VecDot(moments, field, &overlap));
  PetscCall(Show("overlap", PetscImaginaryPart(overlap)));
  PetscCall(VecDestroy(&moments));
  PetscCall(VecDestroy(&field));
  return 0;
}

int main(int argc, char **argv)
{
  const PetscReal theta[] = {0, 70}, phi[] = {25};
  PetscReal mueller[16];
  Sundog sundog;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsSetValue(NULL, "-own_ksp_rtol", "1e-10"));
  PetscCall(SundogCreate(PETSC_COMM_WORLD, &sundog));
  PetscCall(SundogSetOptionsPrefix(sundog, "own_"));
  PetscCall(SundogSetWavelength(sundog, 0.9));
  PetscCall(SundogSetMedium(sundog, 1.1));
  PetscCall(SundogSetDirection(sundog, (const PetscReal[]){1, 2, 2}));
  PetscCall(SundogSetRefractiveIndex(sundog, 1, 1.6 + 0.05 * PETSC_i));
  PetscCall(SundogSetMaterial(sundog, 2, "1.3:1.4:1.5+0.1i"));

  PetscCall(SundogSetShapeFile(sundog, argv[1], 0));
  PetscCall(SundogSetVoxelSize(sundog, 0.04));
  PetscCall(SundogSetVolumeCorrection(sundog, PETSC_TRUE));
  PetscCall(SundogSetAngles(sundog, 2, theta, 1, phi));
  PetscCall(SolveAndShow(sundog));
  PetscCall(SundogGetMueller(sundog, 1, 0, mueller));
  for (int i = 0; i < 16; i++) PetscCall(Show("mueller", mueller[i]));

  PetscCall(SundogSetShape(sundog, "ellipsoid", (const char *[]){"-shape_radii", "100nm,150nm,80nm", NULL}));
  PetscCall(SundogSetGrid(sundog, 6));
  PetscCall(UseSystem(sundog));
  PetscCall(SundogSetVoxelsPerWavelength(sundog, 20));
  PetscCall(SundogSetVolumeCorrection(sundog, PETSC_FALSE));
  PetscCall(SundogSetPolarizability(sundog, "fcd"));
  PetscCall(SundogSetInteraction(sundog, "fcd"));
  PetscCall(SolveAndShow(sundog));

  PetscCall(SundogSetVoxels(sundog, (const PetscInt[]){3, 2, 1}, (const unsigned char[]){1, 1, 2, 0, 1, 2}));
  PetscCall(SundogSetGrid(sundog, 0));
  PetscCall(SundogSetEqRadius(sundog, 0.05));
  PetscCall(SundogSetPolarizability(sundog, NULL));
  PetscCall(SundogSetInteraction(sundog, NULL));
  PetscCall(SundogSetPolarization(sundog, (const PetscScalar[]){0, 1, -1}));
  PetscCall(SolveAndShow(sundog));

  PetscCall(SundogViewWarnings(sundog, NULL));
  PetscCall(SundogDestroy(&sundog));
  PetscCall(PetscFinalize());
  return 0;
}

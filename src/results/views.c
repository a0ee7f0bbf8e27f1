/* particle.csv: the lattice as seen along each axis, small enough to keep with every run. */
#include "results/writers.h"

#include "results/likeness.h"

enum { MAX_PIXELS = 200 }; /* along a side of a view */

typedef struct {
  GlobalIndex voxels;
  int height, domain; /* of the voxel nearest to the eye */
} Pixel;

typedef struct {
  int axis, across[2]; /* towards the eye; along u and v */
  int width;           /* of a pixel, in voxels */
  int size[2];         /* in pixels */
  Pixel *pixel;
} View;

static View ViewAlong(Lattice lattice, int axis)
{
  View view = {.axis = axis, .across = {axis == 0, 2 - (axis == 2)}};

  view.width = (PetscMax(lattice->size[view.across[0]], lattice->size[view.across[1]]) - 1) / MAX_PIXELS + 1;
  for (int side = 0; side < 2; side++) view.size[side] = (lattice->size[view.across[side]] - 1) / view.width + 1;
  return view;
}

/* Takes a run a pixel's width at a time. */
static void ViewAddRun(View *view, int j, int k, const Run *run)
{
  for (int i = run->start, end = run->start + run->length, next; i < end; i = next) {
    next = view->axis == 0 ? end : PetscMin(end, (i / view->width + 1) * view->width);
    const int site[3] = {next - 1, j, k};
    Pixel *pixel =
        &view->pixel[site[view->across[0]] / view->width + view->size[0] * (site[view->across[1]] / view->width)];
    pixel->voxels += next - i;
    if (site[view->axis] >= pixel->height) *pixel = (Pixel){pixel->voxels, site[view->axis], run->domain};
  }
}

static void ViewWrite(FILE *stream, const View *view, Lattice lattice, PetscReal voxel_size)
{
  for (int number = 0; number < view->size[0] * view->size[1]; number++) {
    const Pixel *pixel = &view->pixel[number];
    const int place[2] = {number % view->size[0], number / view->size[0]};
    if (!pixel->voxels) continue;
    (void)fprintf(stream, "%d", view->axis);
    for (int side = 0; side < 2; side++)
      (void)fprintf(stream, ",%.7g",
                    ((place[side] + 0.5) * view->width - lattice->size[view->across[side]] / 2.0) * voxel_size);
    (void)fprintf(stream, ",%.7g,%d\n", pixel->voxels * voxel_size / view->width / view->width, pixel->domain + 1);
  }
}

PetscErrorCode WriteParticleViews(FILE *stream, const Record *record)
{
  Likeness likeness;

  PetscFunctionBegin;
  PetscCall(LikenessCreate(record->plan, 0, &likeness));
  Lattice lattice = likeness.lattice;
  (void)fputs("view,u,v,thickness,domain\n", stream);
  for (int axis = 0; axis < 3; axis++) {
    View view = ViewAlong(lattice, axis);
    PetscCall(PetscCalloc1(view.size[0] * view.size[1], &view.pixel));
    for (int k = 0; k < lattice->size[2]; k++)
      for (int j = 0; j < lattice->size[1]; j++)
        for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++)
          ViewAddRun(&view, j, k, row.begin);
    ViewWrite(stream, &view, lattice, likeness.voxel_size);
    PetscCall(PetscFree(view.pixel));
  }
  PetscCall(LikenessClear(&likeness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

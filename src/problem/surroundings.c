#include "problem/surroundings.h"

#include "base/error.h"
#include "base/phrase.h"
#include "environment/green.h"
#include "environment/stack.h"
#include "particle/body.h"
#include "particle/particle.h"

#include <strings.h>

#define CLEAR 1e-4           /* the largest imaginary index of a half space that counts as 0 */
#define MOST_WAVELENGTHS 200 /* in a gap or a layer */
#define LEAST_PERIOD 0.999   /* voxels */
#define TOUCHING 1e-6        /* the part by which a particle may be longer than its period, for rounding */
#define OVERLAPPING 0.5      /* voxels between the centres of two copies' sites, along every axis */
#define CROWDED 0.95
#define SHORT_PLASMON 0.8 /* its phase over a voxel */

PetscErrorCode ReadPeriod(const char *name, const char *text, void *reals)
{
  const int count = strchr(text, ',') ? 2 : 1;
  PetscReal *period = reals;

  PetscFunctionBegin;
  PetscCall(ParseTuple(name, text, ParseLength, count, period));
  for (int a = 0; a < count; a++)
    Require(IsUsableLength(period[a]), "%s takes one or two positive lengths, not %s", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The text is overwritten. */
static PetscErrorCode ReadLayer(MPI_Comm comm, char *text, PetscBool is_last, const TableOptions *tables,
                                Warnings *warnings, Surroundings *surroundings)
{
  const int layer = surroundings->layers++;
  char *at = strrchr(text, '@');
  PetscReal *thickness = &surroundings->thickness[layer];

  PetscFunctionBegin;
  if (at && strchr(at, '/')) at = NULL; /* a folder's name may have one */
  Require(at || is_last, "-substrate: the layer %s needs a thickness, as in %s@100nm", text, text);
  Require(!at || !is_last,
          "-substrate: the last layer, %s, is a half space: name what lies under it, such as 1 for air", text);
  if (at) {
    *at = '\0';
    PetscCall(ParseLength("-substrate", at + 1, thickness));
    Require(IsUsableLength(*thickness), "-substrate: the thickness %s is not a positive length", at + 1);
  }
  Require(*text, "-substrate: a material is missing in '%s'", surroundings->substrate);
  if (strcasecmp(text, "mirror") != 0)
    PetscCall(MaterialCreate(comm, text, tables, warnings, &surroundings->material[layer]));
  else Require(is_last, "-substrate: nothing can lie under a mirror");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurroundingsReadLayers(MPI_Comm comm, const TableOptions *tables, Warnings *warnings,
                                      Surroundings *surroundings)
{
  PetscFunctionBegin;
  for (const char *at = surroundings->substrate; at; at = *at ? at + 1 : NULL) {
    char text[PETSC_MAX_PATH_LEN];
    at += strspn(at, " ");
    const int length = (int)strcspn(at, ",");
    Require(length, "-substrate: a material is missing in '%s'", surroundings->substrate);
    Require(length < (int)sizeof text, "-substrate: '%.40s...' is too long", at);
    Require(surroundings->layers < MAX_LAYERS, "-substrate takes at most %d layers", MAX_LAYERS);
    (void)snprintf(text, sizeof text, "%.*s", length, at);
    at += length;
    PetscCall(ReadLayer(comm, text, !*at, tables, warnings, surroundings));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurroundingsClear(Surroundings *surroundings)
{
  PetscFunctionBegin;
  for (int layer = 0; layer < surroundings->layers; layer++) PetscCall(MaterialDestroy(&surroundings->material[layer]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SubstrateIndices(const Surroundings *surroundings, PetscReal wavelength, PetscReal kelvin,
                                Warnings *warnings, PetscScalar index[])
{
  PetscFunctionBegin;
  for (int layer = 0; layer < surroundings->layers; layer++) {
    Phasor m;
    index[layer] = PetscCMPLX(NAN, NAN);
    if (!surroundings->material[layer]) continue;
    PetscCall(MaterialIndexAt(surroundings->material[layer], wavelength, kelvin, warnings, m));
    Require(m[0] == m[1] && m[0] == m[2], "layer %d of -substrate is anisotropic, which a substrate cannot be",
            layer + 1);
    Require(cimag(m[0]) >= 0 && cabs(m[0]) > 0, "layer %d of -substrate has gain, or an index of 0, at %g um",
            layer + 1, wavelength);
    const PetscBool is_clear = layer + 1 == surroundings->layers && cimag(m[0]) <= CLEAR * fmin(1, creal(m[0]));
    index[layer] = is_clear ? creal(m[0]) : m[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

Adjacency AdjacencyOf(const Surroundings *surroundings, const PetscScalar index[])
{
  const PetscBool over_metal = surroundings->layers && (!surroundings->material[0] || creal(index[0] * index[0]) < 0);
  return (Adjacency){{surroundings->period[0], surroundings->period[1]}, over_metal, surroundings->gap};
}

/* Of the true shape, or else of the box, in voxels. */
static PetscReal LengthAlong(Lattice lattice, int axis)
{
  return lattice->fit ? ParticleExtent(lattice->fit->particle)[axis] / lattice->fit->spacing : lattice->size[axis];
}

/* From the centre of the box down to the particle's lowest point, in voxels. */
static PetscReal Depth(Lattice lattice)
{
  int empty = 0;
  while (!lattice->fit && !lattice->row_start[(GlobalIndex)(empty + 1) * lattice->size[1]]) empty++;
  return LengthAlong(lattice, 2) / 2 - empty;
}

static PetscReal WavenumberOf(const Scene *scene)
{
  return 2 * PETSC_PI * scene->medium * scene->voxel_size / scene->wavelength;
}

Environment EnvironmentOf(const Surroundings *surroundings, const Scene *scene)
{
  const int layers = surroundings->layers;
  Environment environment = {.stack = {layers, layers && !surroundings->material[layers - 1], {0}, {0}}};
  Stack *stack = &environment.stack;

  for (int layer = 0; layer < MediaCount(stack); layer++) {
    stack->index[layer] = scene->index[layer] / scene->medium;
    stack->thickness[layer] = surroundings->thickness[layer] / scene->voxel_size;
  }
  if (layers) environment.height = Depth(scene->lattice) + surroundings->gap / scene->voxel_size;
  for (int a = 0; a < 2 && surroundings->period[a] > 0; a++) {
    environment.period[a] = surroundings->period[a] / scene->voxel_size;
    environment.bloch[a] =
        WavenumberOf(scene) * SideIndex(stack, scene->direction[2] < 0 ? ABOVE : BELOW) * scene->direction[a];
  }
  return environment;
}

PetscBool OutgrowsCell(Lattice lattice, const Environment *environment)
{
  for (int a = 0; a < PeriodCount(environment); a++)
    if (LengthAlong(lattice, a) > (1 + TOUCHING) * environment->period[a]) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* The least distance along x between the sites of one row and those of another that is shifted. */
static PetscReal RowDistance(RowRuns own, RowRuns other, PetscReal shift)
{
  PetscReal least = INFINITY;

  for (const Run *a = own.begin; a < own.end; a++)
    for (const Run *b = other.begin; b < other.end; b++) {
      const PetscReal apart =
          fmax(b->start + shift - (a->start + a->length - 1), a->start - (b->start + b->length - 1 + shift));
      least = fmin(least, apart > 0 ? apart : fabs(shift - round(shift)));
    }
  return least;
}

/* Between the sites and those of a shifted copy, along the axis on which it is greatest; 1 or more if they are apart.
 */
static PetscReal CopyDistance(Lattice lattice, const PetscReal shift[2])
{
  const int rows = (int)lround(shift[1]), *size = lattice->size;
  PetscReal least = 1;

  for (int k = 0; k < size[2]; k++)
    for (int j = PetscMax(0, rows); j < PetscMin(size[1], size[1] + rows); j++)
      least = fmin(least, RowDistance(LatticeRow(lattice, j, k), LatticeRow(lattice, j - rows, k), shift[0]));
  return fmax(least, fabs(shift[1] - rows));
}

static PetscReal ClosestApproach(Lattice lattice, const Environment *environment)
{
  const int *size = lattice->size;
  const CopyRange range = CopiesWithin(environment, (const PetscReal[]){0, 0}, PetscMax(size[0], size[1]));
  PetscReal least = 1;

  for (int j = 0; j <= range.high[1]; j++)
    for (int i = j ? range.low[0] : 1; i <= range.high[0]; i++) {
      const PetscReal shift[] = {i * environment->period[0], j * environment->period[1]};
      if (fabs(shift[0]) < size[0] && shift[1] < size[1]) least = fmin(least, CopyDistance(lattice, shift));
    }
  return least;
}

static PetscErrorCode CheckPeriods(const Environment *environment, const Scene *scene, Warnings *warnings)
{
  Lattice lattice = scene->lattice;

  PetscFunctionBegin;
  for (int a = 0; a < PeriodCount(environment); a++)
    Require(environment->period[a] >= LEAST_PERIOD, "-period along %c is less than a voxel of %g um: use a finer grid",
            "xy"[a], scene -> voxel_size);
  if (!OutgrowsCell(lattice, environment)) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal approach = ClosestApproach(lattice, environment);
  Require(
      approach > (lattice->fit ? CROWDED : OVERLAPPING),
      "the particle, %.6g x %.6g um as solved, overlaps its neighbours at this -period: it may touch or join them, but "
      "must be cut to one cell",
      LengthAlong(lattice, 0) * scene->voxel_size, LengthAlong(lattice, 1) * scene->voxel_size);
  if (approach < CROWDED)
    PetscCall(WarningsAdd(warnings,
                          "whole voxels make the particle reach into its neighbours: use -boundary fitted, or a "
                          "voxel that divides -period"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the top surface by itself. One that dies within its own length is no wave. */
static PetscReal PlasmonWavenumber(const Stack *stack, PetscReal kd)
{
  const PetscScalar permittivity = stack->index[0] * stack->index[0], q = kd * csqrt(permittivity / (permittivity + 1));
  return MediaCount(stack) && creal(permittivity) < 0 && creal(q) > 2 * fabs(cimag(q)) ? creal(q) : 0;
}

static PetscErrorCode CheckSubstrate(const Environment *environment, const Scene *scene, Warnings *warnings)
{
  const Stack *stack = &environment->stack;
  const PetscReal kd = WavenumberOf(scene), most = 2 * PETSC_PI * MOST_WAVELENGTHS / kd;

  PetscFunctionBegin;
  Require(environment->height - Depth(scene->lattice) <= most, "-substrate_gap is over %d wavelengths: check its unit",
          MOST_WAVELENGTHS);
  for (int layer = 0; layer < stack->layers - 1; layer++)
    Require(stack->thickness[layer] <= most,
            "layer %d of -substrate is over %d wavelengths thick: check its unit, or make it the last", layer + 1,
            MOST_WAVELENGTHS);
  const PetscReal plasmon = PlasmonWavenumber(stack, kd);
  if (plasmon > SHORT_PLASMON && plasmon * (environment->height - Depth(scene->lattice)) < 2)
    PetscCall(
        WarningsAdd(warnings, "the substrate's surface plasmon is only a few voxels long: compare with a finer grid"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurroundingsCheck(const Environment *environment, const Scene *scene, Warnings *warnings)
{
  const PetscReal highest = 2 * environment->height + scene->lattice->size[2];

  PetscFunctionBegin;
  PetscCall(CheckPeriods(environment, scene, warnings));
  if (HasSubstrate(environment)) PetscCall(CheckSubstrate(environment, scene, warnings));
  const Phrase place = PhraseOf("at %g um", scene->wavelength);
  PetscCall(EnvironmentCheck(environment, WavenumberOf(scene), highest, place.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

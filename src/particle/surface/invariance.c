/* Mirrors and quarter turns, found to within rounding. */
#include "particle/surface/tessellate.h"

#include "particle/spheres.h"
#include "particle/surface/tree.h"

/* A symmetry may be missed by this fraction of the size, which is more than single precision or six decimals leave;
   but by no more than the second fraction of the thinnest part. */
#define OF_SIZE 2e-6
#define OF_THICKNESS 1e-3

typedef struct {
  int axis;
  PetscBool turn; /* else the mirror */
} Operation;

enum { OPERATIONS = 6 };

static Operation OperationAt(int n) { return (Operation){n % 3, n >= 3}; }

static PetscBool *FlagOf(BodySymmetry *symmetry, Operation operation)
{
  return operation.turn ? &symmetry->turn[operation.axis] : &symmetry->mirror[operation.axis];
}

static void Apply(Operation operation, PetscReal point[3])
{
  const int a = (operation.axis + 1) % 3, b = (operation.axis + 2) % 3;
  const PetscReal old = point[a];

  if (operation.turn) {
    point[a] = -point[b];
    point[b] = old;
  } else point[operation.axis] = -point[operation.axis];
}

static PetscReal Tolerance(const Body *body)
{
  return fmin(OF_SIZE * BodyLongestSide(body), OF_THICKNESS * body->thickness);
}

static PetscBool KeepsBox(const Body *body, Operation operation)
{
  const PetscReal a = body->extent[(operation.axis + 1) % 3], b = body->extent[(operation.axis + 2) % 3];
  return !operation.turn || fabs(a - b) <= 2 * Tolerance(body);
}

/* ---- The symmetry of faces, however their planes are divided */

typedef struct {
  FaceTree tree;
  FaceList found;
  PetscReal tolerance;
} Matcher;

static PetscBool FaceHolds(const Face *face, const PetscReal normal[3], const PetscReal point[3], PetscReal tolerance)
{
  for (int i = 0; i < 3; i++) {
    PetscReal edge[3], arm[3], inward[3];
    RealDifference(face->corner[(i + 1) % 3], face->corner[i], edge);
    RealDifference(point, face->corner[i], arm);
    RealCross(normal, edge, inward);
    if (fabs(RealDot(arm, normal)) > tolerance || RealDot(arm, inward) < -tolerance * sqrt(RealDot(edge, edge)))
      return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* Whether a face through this point has the same domains on the same sides as one with this normal. */
static PetscErrorCode FindMatch(Matcher *matcher, const Face *face, const PetscReal normal[3], const PetscReal point[3],
                                PetscBool *matched)
{
  const Bounds at = {{point[0], point[1], point[2]}, {point[0], point[1], point[2]}};

  PetscFunctionBeginHot;
  *matched = PETSC_FALSE;
  PetscCall(FaceTreeFind(&matcher->tree, BoundsWidened(at, matcher->tolerance), &matcher->found));
  for (int n = 0; n < matcher->found.count && !*matched; n++) {
    const Face *other = &matcher->tree.faces[matcher->found.faces[n]];
    PetscReal own[3];
    (void)FaceNormal(other, own);
    const PetscReal cosine = RealDot(own, normal);
    const PetscBool along = cosine > 0.9 && other->inside == face->inside && other->outside == face->outside;
    const PetscBool against = cosine < -0.9 && other->inside == face->outside && other->outside == face->inside;
    *matched = (along || against) && FaceHolds(other, own, point, matcher->tolerance);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tries a point near each corner. A face too narrow to have a normal beyond rounding passes. */
static PetscErrorCode FindImage(Matcher *matcher, const Face *face, Operation operation, PetscBool *found)
{
  PetscReal normal[3], centroid[3], point[3];

  PetscFunctionBeginHot;
  *found = PETSC_TRUE;
  if (FaceNormal(face, normal) < 4 * matcher->tolerance * FaceLongestEdge(face)) PetscFunctionReturn(PETSC_SUCCESS);
  Apply(operation, normal);
  FaceCentroid(face, centroid);
  for (int i = 0; i < 3 && *found; i++) {
    for (int axis = 0; axis < 3; axis++) point[axis] = 0.75 * face->corner[i][axis] + 0.25 * centroid[axis];
    Apply(operation, point);
    PetscCall(FindMatch(matcher, face, normal, point, found));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindSymmetryOfFaces(const Body *body, PetscReal spacing, const Surface *surface, BodySymmetry *symmetry)
{
  Matcher matcher = {.tolerance = Tolerance(body) / spacing};

  PetscFunctionBegin;
  PetscCall(FaceTreeCreate(surface, &matcher.tree));
  for (int n = 0; n < OPERATIONS; n++) {
    PetscBool *has = FlagOf(symmetry, OperationAt(n));
    *has = KeepsBox(body, OperationAt(n));
    for (int face = 0; face < surface->count && *has; face++)
      PetscCall(FindImage(&matcher, &surface->faces[matcher.tree.order[face]], OperationAt(n), has));
  }
  PetscCall(FaceTreeClear(&matcher.tree));
  PetscCall(PetscFree(matcher.found.faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- The symmetry of spheres, which are sorted along a slanting line to be found again */

static PetscReal AlongLine(const Sphere *sphere)
{
  return sphere->center[0] / PETSC_PI + sphere->center[1] * M_LN2 + sphere->center[2] / M_E;
}

static int CompareAlongLine(const void *first, const void *second)
{
  const PetscReal a = AlongLine(first), b = AlongLine(second);
  return (a > b) - (a < b);
}

static PetscBool HasSphere(const Body *body, const Sphere sorted[], const Sphere *wanted)
{
  const PetscReal tolerance = Tolerance(body), place = AlongLine(wanted);
  const PetscReal radial = body->domains > 1 ? 0 : tolerance; /* the least difference decides which material wins */
  int first = 0;

  for (int end = SphereCount(body); first < end;) {
    const int middle = (first + end) / 2;
    if (AlongLine(&sorted[middle]) < place - tolerance) first = middle + 1;
    else end = middle;
  }
  for (int n = first; n < SphereCount(body) && AlongLine(&sorted[n]) <= place + tolerance; n++)
    if (sorted[n].domain == wanted->domain && fabs(sorted[n].radius - wanted->radius) <= radial &&
        RealDistance(sorted[n].center, wanted->center) <= tolerance)
      return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode FindSymmetryOfSpheres(const Body *body, BodySymmetry *symmetry)
{
  Sphere *sorted;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(SphereCount(body), &sorted));
  memcpy(sorted, body->parts, body->part_bytes);
  qsort(sorted, SphereCount(body), sizeof *sorted, CompareAlongLine);
  for (int n = 0; n < OPERATIONS; n++) {
    PetscBool *has = FlagOf(symmetry, OperationAt(n));
    *has = PETSC_TRUE;
    for (int sphere = 0; sphere < SphereCount(body) && *has; sphere++) {
      Sphere image = sorted[sphere];
      Apply(OperationAt(n), image.center);
      *has = HasSphere(body, sorted, &image);
    }
  }
  PetscCall(PetscFree(sorted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

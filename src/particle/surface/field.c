/* The tree of faces and their multipoles. */
#include "particle/surface/field_state.h"

#include "particle/surface/tree.h"

enum { FEW_FACES = 64 }; /* are always summed exactly */

/* For the error of a group's multipoles; see FarDistance(). */
#define ERROR_FACTOR 0.2   /* measured */
#define LEAST_STRENGTH 0.1 /* of its area, in case its first multipoles vanish by chance */
#define LEAST_FILL 1.5     /* area over radius squared: narrow groups lie side by side, and their errors add up */

/* A long and narrow face would be near to most points, so it is cut into slices: of at least this length, and this
   many times its width. There are at most about MOST_SLICES in all. */
#define SLICE_LENGTH 2.0
#define SLICE_ASPECT 8.0
#define MOST_SLICES 2e5

/* ---- The faces */

typedef struct {
  Surface *sliced;
  int axis;
  PetscReal start, length; /* of the slices along it */
} Slicer;

static PetscErrorCode AddSlice(void *context, const Polygon *piece, const int cell[3] PETSC_UNUSED)
{
  const Slicer *slicer = context;
  Polygon slice;

  PolygonCopy(piece, &slice);
  for (int i = 0; i < slice.count; i++)
    slice.corner[i][slicer->axis] = slicer->start + slicer->length * slice.corner[i][slicer->axis];
  return SurfaceAddPolygon(slicer->sliced, &slice, 0, HOST_DOMAIN);
}

/* Infinite if no face is to be sliced. */
static PetscReal ShortestSlice(const Surface *surface)
{
  PetscReal total = 0;
  for (int n = 0; n < surface->count; n++) total += FaceLongestEdge(&surface->faces[n]);
  return surface->count > FEW_FACES ? fmax(SLICE_LENGTH, total / MOST_SLICES) : INFINITY;
}

/* Returns their number. */
static int PlanSlices(const Face *face, PetscReal shortest, Slicer *slicer)
{
  const Bounds bounds = FaceBounds(face);
  PetscReal normal[3], span[3];
  int axis = 0;

  RealDifference(bounds.high, bounds.low, span);
  for (int other = 1; other < 3; other++)
    if (span[other] > span[axis]) axis = other;
  if (span[axis] < 2 * shortest) return 1;
  const PetscReal width = 2 * FaceNormal(face, normal) / FaceLongestEdge(face);
  const int count = (int)fmax(1, span[axis] / fmax(shortest, SLICE_ASPECT * width));
  slicer->axis = axis;
  slicer->start = bounds.low[axis];
  slicer->length = span[axis] / count;
  return count;
}

static PetscErrorCode AddSlices(const Face *face, PetscReal shortest, Surface *sliced)
{
  Slicer slicer = {.sliced = sliced};
  const int count = PlanSlices(face, shortest, &slicer), axis = slicer.axis;
  int size[3] = {1, 1, 1};
  Polygon polygon;

  PolygonOfFace(face, &polygon);
  if (count == 1) return SurfaceAddPolygon(sliced, &polygon, 0, HOST_DOMAIN);
  size[axis] = count;
  for (int i = 0; i < 3; i++) polygon.corner[i][axis] = (face->corner[i][axis] - slicer.start) / slicer.length;
  return PolygonDice(&polygon, size, AddSlice, &slicer);
}

/* The faces around a set of domains, turned outwards and sliced. */
static PetscErrorCode SelectFaces(const Surface *surface, const PetscBool domains[], PetscReal shortest,
                                  Surface *selected)
{
  PetscFunctionBegin;
  for (const Face *face = surface->faces; face < surface->faces + surface->count; face++) {
    const PetscBool reversed = SetHasDomain(domains, face->outside);
    Face outward = *face;
    if (reversed == SetHasDomain(domains, face->inside)) continue;
    for (int i = 1; reversed && i < 3; i++) memcpy(outward.corner[i], face->corner[3 - i], sizeof face->corner[i]);
    PetscCall(AddSlices(&outward, shortest, selected));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Facet FacetOf(const Face *face)
{
  PetscReal normal[3], chord[3], outward[3];
  Facet facet;

  (void)FaceNormal(face, normal);
  for (int i = 0; i < 3; i++) {
    FacetEdge *edge = &facet.edges[i];
    RealDifference(face->corner[(i + 1) % 3], face->corner[i], chord);
    RealCross(chord, normal, outward);
    const PetscReal length = sqrt(RealDot(chord, chord));
    edge->length = (float)length;
    for (int axis = 0; axis < 3; axis++) {
      edge->start[axis] = (float)face->corner[i][axis];
      edge->tangent[axis] = (float)(chord[axis] / length);
      edge->outward[axis] = (float)(outward[axis] / length);
    }
    facet.normal[i] = (float)normal[i];
  }
  return facet;
}

/* ---- Their groups */

/* The integrals of 1, s and s s, where s is measured from the origin, so that they simply add up. */
typedef struct {
  PetscReal charge, dipole[3], quadrupole[3][3];
} Moments;

typedef struct {
  Moments of_area, of_normal[3];
} GroupMoments;

static void MomentsAdd(Moments *sum, PetscReal factor, const Moments *term)
{
  sum->charge += factor * term->charge;
  for (int a = 0; a < 3; a++) {
    sum->dipole[a] += factor * term->dipole[a];
    for (int b = 0; b < 3; b++) sum->quadrupole[a][b] += factor * term->quadrupole[a][b];
  }
}

static void AddFaceMoments(const Face *face, GroupMoments *sum)
{
  const PetscReal(*p)[3] = face->corner;
  Moments mean = {.charge = 1};
  PetscReal normal[3];
  const PetscReal area = FaceNormal(face, normal);

  FaceCentroid(face, mean.dipole);
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const PetscReal products = p[0][a] * p[0][b] + p[1][a] * p[1][b] + p[2][a] * p[2][b];
      mean.quadrupole[a][b] = products / 12 + 0.75 * mean.dipole[a] * mean.dipole[b];
    }
  MomentsAdd(&sum->of_area, area, &mean);
  for (int i = 0; i < 3; i++) MomentsAdd(&sum->of_normal[i], area * normal[i], &mean);
}

static void FindMultipoles(const GroupMoments *moments, const PetscReal center[3], GroupMultipoles *multipoles)
{
  for (int i = 0; i < 3; i++) {
    const Moments *raw = &moments->of_normal[i];
    PetscReal dipole[3], second[3][3], trace = 0;
    for (int a = 0; a < 3; a++) dipole[a] = raw->dipole[a] - raw->charge * center[a];
    for (int a = 0; a < 3; a++) {
      for (int b = 0; b < 3; b++)
        second[a][b] = raw->quadrupole[a][b] - raw->dipole[a] * center[b] - center[a] * dipole[b];
      trace += second[a][a];
    }
    multipoles->charge[i] = (float)raw->charge;
    for (int a = 0; a < 3; a++) {
      multipoles->dipole[i][a] = (float)dipole[a];
      for (int b = 0; b < 3; b++) multipoles->quadrupole[i][a][b] = (float)(second[a][b] - (a == b) * trace / 3);
    }
  }
}

static PetscReal GroupRadius(const FaceTree *tree, const FaceNode *node, const PetscReal center[3])
{
  PetscReal squared = 0, arm[3];

  for (int n = node->first; n < node->first + node->count; n++)
    for (int i = 0; i < 3; i++) {
      RealDifference(tree->faces[tree->order[n]].corner[i], center, arm);
      squared = PetscMax(squared, RealDot(arm, arm));
    }
  return sqrt(squared);
}

/* How large a group's higher multipoles are likely to be, judged by its first ones, as an area. That is far less than
   its own where the faces cancel, as around a small sphere. The two sides of a plate cancel too, but what the
   multipoles miss of them has the same sign in all groups. The weights are measured. */
static PetscReal Strength(const GroupMultipoles *multipoles, PetscReal radius)
{
  const float(*dipole)[3] = multipoles->dipole;
  const PetscReal volume = ((PetscReal)dipole[0][0] + dipole[1][1] + dipole[2][2]) / 3; /* that it encloses */
  PetscReal squared = PetscSqr(3.5 * volume / radius);

  for (int i = 0; i < 3; i++) {
    squared += PetscSqr((PetscReal)multipoles->charge[i]);
    for (int a = 0; a < 3; a++) {
      squared += PetscSqr(15 * (dipole[i][a] - (i == a) * volume) / radius);
      for (int b = 0; b < 3; b++) squared += PetscSqr(3 * multipoles->quadrupole[i][a][b] / (radius * radius));
    }
  }
  return sqrt(squared);
}

/* Where the first term left out, of the order of strength radius^3 / distance^5, is small enough. */
static PetscReal FarDistance(const GroupMultipoles *multipoles, PetscReal radius, PetscReal area, PetscReal accuracy)
{
  const PetscReal strength = fmax(Strength(multipoles, radius) / area, LEAST_STRENGTH);
  const PetscReal fill = fmax(area / (radius * radius), LEAST_FILL);

  return accuracy > 0 ? radius * pow(ERROR_FACTOR * strength * fill / accuracy, 0.2) : INFINITY;
}

/* Fills the groups of a node and its descendants, and adds its moments to `sum`. */
static void MakeGroups(const FaceTree *tree, int at, PetscReal accuracy, StaticField field, GroupMoments *sum)
{
  const FaceNode *node = &tree->nodes[at];
  FacetGroup *group = &field->groups[at];
  GroupMoments own = {0};
  PetscReal center[3];

  for (int child = at + 1; child < node->next; child = tree->nodes[child].next)
    MakeGroups(tree, child, accuracy, field, &own);
  for (int n = node->first; FaceTreeIsLeaf(tree, at) && n < node->first + node->count; n++)
    AddFaceMoments(&tree->faces[tree->order[n]], &own);
  *group = (FacetGroup){.first = node->first, .count = node->count, .next = node->next};
  for (int axis = 0; axis < 3; axis++) {
    group->center[axis] = (float)(own.of_area.dipole[axis] / own.of_area.charge);
    center[axis] = group->center[axis];
  }
  FindMultipoles(&own, center, &field->multipoles[at]);
  const PetscReal radius = GroupRadius(tree, node, center);
  const PetscReal far = FarDistance(&field->multipoles[at], radius, own.of_area.charge, accuracy);
  group->far_squared = (float)(far * far);
  MomentsAdd(&sum->of_area, 1, &own.of_area);
  for (int i = 0; i < 3; i++) MomentsAdd(&sum->of_normal[i], 1, &own.of_normal[i]);
}

PetscErrorCode StaticFieldCreate(const Surface *surface, const PetscBool domains[], PetscReal accuracy,
                                 StaticField *field)
{
  Surface selected = {0};
  FaceTree tree;

  PetscFunctionBegin;
  PetscCall(SelectFaces(surface, domains, accuracy > 0 ? ShortestSlice(surface) : INFINITY, &selected));
  if (selected.count <= FEW_FACES) accuracy = 0;
  PetscCall(FaceTreeCreate(&selected, &tree));
  PetscCall(PetscNew(field));
  (*field)->count = tree.count;
  PetscCall(PetscMalloc3(selected.count, &(*field)->facets, tree.count, &(*field)->groups, tree.count,
                         &(*field)->multipoles));
  for (int n = 0; n < selected.count; n++) (*field)->facets[n] = FacetOf(&selected.faces[tree.order[n]]);
  if (tree.count) MakeGroups(&tree, 0, accuracy, *field, &(GroupMoments){0});
  PetscCall(FaceTreeClear(&tree));
  PetscCall(SurfaceClear(&selected));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal StaticFieldPeakBytes(const Surface *surface)
{
  const PetscReal shortest = ShortestSlice(surface);
  const PetscReal per_node = sizeof(FaceNode) + sizeof(FacetGroup) + sizeof(GroupMultipoles);
  PetscReal facets = 0;

  for (int n = 0; n < surface->count; n++) facets += 2 * PlanSlices(&surface->faces[n], shortest, &(Slicer){0}) - 1;
  return facets * (sizeof(Face) + sizeof(Facet) + sizeof(int) + NODES_PER_FACE * per_node);
}

PetscErrorCode StaticFieldDestroy(StaticField *field)
{
  PetscFunctionBegin;
  if (!*field) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree3((*field)->facets, (*field)->groups, (*field)->multipoles));
  PetscCall(PetscFree(*field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

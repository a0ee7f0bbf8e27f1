/* The visible faces of a cluster. Each sphere becomes a polyhedron of its volume, and later ones cover earlier ones.
   Only the faces near the surface of another sphere go through the general union. */
#include "particle/surface/tessellate.h"

#include "particle/spheres.h"
#include "particle/surface/union.h"

/* Of all spheres together, unless each has the fewest. */
#define MOST_FACES 6e5
enum { MOST_DIVISIONS = 112 }; /* what one sphere alone may get */

/* With the volume of the unit sphere. */
typedef struct {
  Surface surface;        /* the faces of the wedge x >= y >= z >= 0 come first */
  PetscReal inner, outer; /* the radii between which they lie */
} Polyhedron;

typedef struct {
  int count;
  Sphere *spheres;                          /* in voxels */
  Polyhedron polyhedra[MOST_DIVISIONS + 1]; /* by their divisions, made as needed */
  const Polyhedron **shape;                 /* of each sphere */
  int *first_neighbor, *neighbors;          /* the spheres that each may overlap */
  Surface contested;                        /* a face's `inside` is its sphere */
} Cluster;

static PetscErrorCode MakePolyhedron(int divisions, Polyhedron *polyhedron)
{
  Surface *surface = &polyhedron->surface;
  PetscReal normal[3];

  PetscFunctionBegin;
  PetscCall(TessellateUnitSphere(divisions, surface));
  polyhedron->inner = polyhedron->outer = cbrt(BallVolume(1) / SurfaceVolumeFrom(surface, 0));
  SurfaceScale(surface, polyhedron->outer);
  for (int n = 0; n < surface->count / WEDGES; n++) {
    (void)FaceNormal(&surface->faces[n], normal);
    polyhedron->inner = fmin(polyhedron->inner, RealDot(normal, surface->faces[n].corner[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a point of the first wedge lies below the face that the centre sees it through. */
static PetscBool WedgeHolds(const Polyhedron *polyhedron, const PetscReal point[3])
{
  const int divisions = (int)lround(sqrt((PetscReal)polyhedron->surface.count / WEDGES));
  const PetscReal step = PETSC_PI / 4 / divisions;
  const int j = PetscMin((int)(atan2(point[1], point[0]) / step), divisions - 1);
  const int k = PetscMin((int)(atan2(point[2], point[0]) / step), j);
  const Face *face = &polyhedron->surface.faces[j * j + 2 * k];
  PetscReal normal[3], arm[3];

  RealCross(face->corner[0], face->corner[2], normal); /* of the plane through the diagonal of cell (j, k) */
  if (k < j && RealDot(normal, point) > 0) face++;
  (void)FaceNormal(face, normal);
  RealDifference(point, face->corner[0], arm);
  return RealDot(arm, normal) < 0;
}

static PetscBool Holds(const Cluster *cluster, int number, const PetscReal point[3])
{
  const Sphere *sphere = &cluster->spheres[number];
  const Polyhedron *polyhedron = cluster->shape[number];
  PetscReal p[3];

  for (int axis = 0; axis < 3; axis++) p[axis] = fabs(point[axis] - sphere->center[axis]) / sphere->radius;
  if (RealDot(p, p) > PetscSqr(polyhedron->outer)) return PETSC_FALSE;
  if (RealDot(p, p) < PetscSqr(polyhedron->inner)) return PETSC_TRUE;
  const PetscReal larger = fmax(p[0], p[1]), smaller = fmin(p[0], p[1]);
  return WedgeHolds(polyhedron,
                    (const PetscReal[]){fmax(larger, p[2]), fmax(smaller, fmin(larger, p[2])), fmin(smaller, p[2])});
}

static void FindDomains(const Cluster *cluster, int sphere, const PetscReal point[3], int domains[2])
{
  int last = -1; /* of the other spheres that hold the point */

  for (int n = cluster->first_neighbor[sphere]; n < cluster->first_neighbor[sphere + 1]; n++)
    if (cluster->neighbors[n] > last && Holds(cluster, cluster->neighbors[n], point)) last = cluster->neighbors[n];
  domains[0] = cluster->spheres[PetscMax(sphere, last)].domain;
  domains[1] = last < 0 ? HOST_DOMAIN : cluster->spheres[last].domain;
}

static PetscErrorCode FindSides(void *context, int face, const PetscReal point[3], int domains[2])
{
  const Cluster *cluster = context;
  FindDomains(cluster, cluster->contested.faces[face].inside, point, domains);
  return PETSC_SUCCESS;
}

typedef enum { FACE_APART, FACE_CROSSED, FACE_HELD } Relation;

/* FACE_CROSSED if in doubt. `reach` is the distance from the face's centroid to its farthest corner. */
static Relation RelationTo(const Cluster *cluster, int number, const Face *face, const PetscReal centroid[3],
                           PetscReal reach)
{
  const Sphere *sphere = &cluster->spheres[number];
  const PetscReal outer = cluster->shape[number]->outer * sphere->radius;
  PetscReal farthest = 0;

  if (RealDistance(centroid, sphere->center) > outer + reach) return FACE_APART;
  for (int i = 0; i < 3; i++) farthest = PetscMax(farthest, RealDistance(face->corner[i], sphere->center));
  return farthest < cluster->shape[number]->inner * sphere->radius ? FACE_HELD : FACE_CROSSED;
}

/* Whether other spheres may cross a face where that changes what is seen of it. */
static PetscBool IsContested(const Cluster *cluster, int sphere, const Face *face, const PetscReal centroid[3])
{
  const int *begin = cluster->neighbors + cluster->first_neighbor[sphere];
  const int *end = cluster->neighbors + cluster->first_neighbor[sphere + 1];
  const int domain = cluster->spheres[sphere].domain;
  int last_holding = -1, last_crossing = -1, last_foreign = -1;
  PetscReal reach = 0;

  for (int i = 0; i < 3; i++) reach = PetscMax(reach, RealDistance(face->corner[i], centroid));
  for (const int *other = begin; other < end; other++) {
    const Relation relation = RelationTo(cluster, *other, face, centroid, reach);
    if (relation == FACE_HELD) last_holding = PetscMax(last_holding, *other);
    if (relation == FACE_CROSSED) last_crossing = PetscMax(last_crossing, *other);
    if (relation != FACE_APART && cluster->spheres[*other].domain != domain)
      last_foreign = PetscMax(last_foreign, *other);
  }
  const PetscBool hidden = last_holding > sphere || last_holding > last_foreign;
  return last_crossing >= 0 && !hidden;
}

static PetscErrorCode AddSphere(Cluster *cluster, int number, Surface *surface)
{
  const Sphere *sphere = &cluster->spheres[number];
  const Surface *unit = &cluster->shape[number]->surface;

  PetscFunctionBegin;
  for (int n = 0; n < unit->count; n++) {
    Face face = unit->faces[n];
    PetscReal(*p)[3] = face.corner, centroid[3];
    int domains[2];
    for (int i = 0; i < 3; i++)
      for (int axis = 0; axis < 3; axis++) p[i][axis] = sphere->center[axis] + sphere->radius * p[i][axis];
    FaceCentroid(&face, centroid);
    if (IsContested(cluster, number, &face, centroid)) {
      PetscCall(SurfaceAdd(&cluster->contested, p[0], p[1], p[2], number, HOST_DOMAIN));
      continue;
    }
    FindDomains(cluster, number, centroid, domains);
    if (domains[0] != domains[1]) PetscCall(SurfaceAdd(surface, p[0], p[1], p[2], domains[0], domains[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the largest ratio of a polyhedron's outer radius to its sphere's. */
static PetscErrorCode ChoosePolyhedra(Cluster *cluster, PetscReal *swell)
{
  PetscReal radii = 0;

  PetscFunctionBegin;
  *swell = 1;
  for (int n = 0; n < cluster->count; n++) radii += cluster->spheres[n].radius;
  for (int n = 0; n < cluster->count; n++) {
    const PetscReal radius = cluster->spheres[n].radius;
    const int divisions = PetscMin(SphereDivisions(radius, MOST_FACES * radius / radii), MOST_DIVISIONS);
    Polyhedron *polyhedron = &cluster->polyhedra[divisions];
    if (!polyhedron->surface.count) PetscCall(MakePolyhedron(divisions, polyhedron));
    cluster->shape[n] = polyhedron;
    *swell = fmax(*swell, polyhedron->outer);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindNeighbors(Cluster *cluster, PetscReal swell)
{
  SpherePair *pairs;
  int count;

  PetscFunctionBegin;
  PetscCall(SpheresFindPairs("the cluster", cluster->count, cluster->spheres, swell, &pairs, &count));
  PetscCall(PetscCalloc1(cluster->count + 1, &cluster->first_neighbor));
  PetscCall(PetscMalloc1(2 * count + 1, &cluster->neighbors));
  int *first = cluster->first_neighbor;
  for (int n = 0; n < count; n++) {
    first[pairs[n].covered]++;
    first[pairs[n].cover]++;
  }
  for (int n = 0; n < cluster->count; n++) first[n + 1] += first[n];
  for (int n = 0; n < count; n++) {
    cluster->neighbors[--first[pairs[n].covered]] = pairs[n].cover;
    cluster->neighbors[--first[pairs[n].cover]] = pairs[n].covered;
  }
  PetscCall(PetscFree(pairs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Coincide(const Sphere *a, const Sphere *b)
{
  return RealDistance(a->center, b->center) + fabs(a->radius - b->radius) < 1e-7 * a->radius;
}

/* Leaves out each sphere that a later one repeats, as their faces would lie upon each other. */
static PetscErrorCode TakeSpheres(const Body *body, PetscReal spacing, Cluster *cluster)
{
  const Sphere *spheres = body->parts;
  SpherePair *pairs;
  int count;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(SphereCount(body), &cluster->spheres, SphereCount(body), &cluster->shape));
  PetscCall(SpheresFindPairs("the cluster", SphereCount(body), spheres, 1e-3, &pairs, &count));
  for (int n = 0, pair = 0; n < SphereCount(body); n++) {
    PetscBool repeated = PETSC_FALSE;
    for (; pair < count && pairs[pair].covered == n; pair++)
      repeated = repeated || Coincide(&spheres[n], &spheres[pairs[pair].cover]);
    if (repeated) continue;
    Sphere *sphere = &cluster->spheres[cluster->count++];
    *sphere = spheres[n];
    sphere->radius /= spacing;
    for (int axis = 0; axis < 3; axis++) sphere->center[axis] /= spacing;
  }
  PetscCall(PetscFree(pairs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Unite(const Body *body, PetscReal spacing, Cluster *cluster, Surface *surface)
{
  const PetscReal size = BodyLongestSide(body) / spacing;
  PetscReal swell;
  FaceTree tree;
  const Union all = {.parts = &cluster->contested,
                     .tree = &tree,
                     .tolerance = UNION_ROUNDING * size,
                     .find_sides = FindSides,
                     .context = cluster};

  PetscFunctionBegin;
  PetscCall(TakeSpheres(body, spacing, cluster));
  PetscCall(ChoosePolyhedra(cluster, &swell));
  PetscCall(FindNeighbors(cluster, swell));
  for (int n = 0; n < cluster->count; n++) PetscCall(AddSphere(cluster, n, surface));
  PetscCall(FaceTreeCreate(&cluster->contested, &tree));
  const PetscErrorCode code = UnionAddVisible(&all, surface);
  PetscCall(FaceTreeClear(&tree));
  PetscFunctionReturn(code);
}

PetscErrorCode TessellateSpheres(const Body *body, PetscReal spacing, Surface *surface)
{
  Cluster cluster = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = Unite(body, spacing, &cluster, surface);
  for (int n = 0; n <= MOST_DIVISIONS; n++) PetscCall(SurfaceClear(&cluster.polyhedra[n].surface));
  PetscCall(SurfaceClear(&cluster.contested));
  PetscCall(PetscFree2(cluster.spheres, cluster.shape));
  PetscCall(PetscFree(cluster.first_neighbor));
  PetscCall(PetscFree(cluster.neighbors));
  PetscFunctionReturn(code);
}

/* Faces and the convex polygons that are cut from them. */
#pragma once

#include "particle/surface/surface.h"
#include "particle/voxels.h"

static inline void RealDifference(const PetscReal a[3], const PetscReal b[3], PetscReal difference[3])
{
  for (int axis = 0; axis < 3; axis++) difference[axis] = a[axis] - b[axis];
}

static inline PetscReal RealDistance(const PetscReal a[3], const PetscReal b[3])
{
  PetscReal difference[3];
  RealDifference(a, b, difference);
  return sqrt(RealDot(difference, difference));
}

/* The row and the column of each component of a SymmetricTensor. */
static const int ComponentAxes[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};

static inline PetscReal SymmetricTrace(const SymmetricTensor tensor) { return tensor[0] + tensor[3] + tensor[5]; }

/* Whether a set as in SurfaceDepolarization() has a domain. None has the host. */
static inline PetscBool SetHasDomain(const PetscBool set[], int domain)
{
  return domain != HOST_DOMAIN && (!set || set[domain]);
}

#define NOT_CLOSED "the particle's surface could not be closed where its parts meet: use -boundary staircase"

/* Makes room for one more item in an array that has `count`. */
PetscErrorCode GrowArray(size_t item_bytes, GlobalIndex count, GlobalIndex *room, void *array_address);

typedef struct {
  PetscReal low[3], high[3];
} Bounds;

static inline PetscBool BoundsMeet(const Bounds *a, const Bounds *b)
{
  PetscReal gap = 0;
  for (int axis = 0; axis < 3; axis++) {
    const PetscReal before = b->low[axis] - a->high[axis], after = a->low[axis] - b->high[axis];
    const PetscReal wider = PetscMax(before, after);
    gap = PetscMax(gap, wider);
  }
  return gap == 0;
}

static inline Bounds FaceBounds(const Face *face)
{
  Bounds bounds;
  for (int axis = 0; axis < 3; axis++) {
    const PetscReal a = face->corner[0][axis], b = face->corner[1][axis], c = face->corner[2][axis];
    const PetscReal lower = PetscMin(a, b), higher = PetscMax(a, b);
    bounds.low[axis] = PetscMin(lower, c);
    bounds.high[axis] = PetscMax(higher, c);
  }
  return bounds;
}

Bounds BoundsWidened(Bounds, PetscReal margin);
void FaceCentroid(const Face *, PetscReal centroid[3]);
PetscReal FaceLongestEdge(const Face *);
/* Gives the unit normal, or zeros if there is none, and returns the area. */
PetscReal FaceNormal(const Face *, PetscReal normal[3]);

/* Leaves out a face without area. */
PetscErrorCode SurfaceAdd(Surface *, const PetscReal a[3], const PetscReal b[3], const PetscReal c[3], int inside,
                          int outside);
void SurfaceScale(Surface *, PetscReal factor);
/* By the divergence theorem, of the faces from `first` on, whatever their domains. */
PetscReal SurfaceVolumeFrom(const Surface *, int first);
/* Adds that of each domain. */
void SurfaceAddVolumes(const Surface *, PetscReal volumes[MAX_DOMAINS]);

/* A cut adds one corner, or at worst half as many again where rounding decides their sides. */
enum { POLYGON_CORNERS = 32 };

typedef struct {
  int count; /* under 3 if it is empty */
  PetscReal corner[POLYGON_CORNERS][3];
} Polygon;

void PolygonOfFace(const Face *, Polygon *);
void PolygonCopy(const Polygon *from, Polygon *to);
/* By the corners' heights over a plane. A polygon that lies in the plane counts as above. */
void PolygonSplit(const Polygon *, const PetscReal heights[], Polygon *below, Polygon *above);
/* Keeps what lies between two planes normal to an axis. */
void PolygonTrim(Polygon *, int axis, PetscReal low, PetscReal high);
PetscErrorCode SurfaceAddPolygon(Surface *, const Polygon *, int inside, int outside);

/* Cuts a polygon at whole coordinates, and visits each piece with the index of its cell. The cells run from 0 to
   size - 1, and the outermost take all that lies beyond them. */
typedef PetscErrorCode (*PieceVisitor)(void *context, const Polygon *piece, const int cell[3]);
PetscErrorCode PolygonDice(const Polygon *, const int size[3], PieceVisitor, void *context);

/* The integrals of 1, x, y and z over a region, with lengths from the lowest corner of its cell. */
typedef struct {
  PetscReal volume, first[3];
} CellMoments;

/* What pieces of a closed surface add to the moments of the cells in their row, by the divergence theorem along x. */
typedef struct {
  CellMoments own;    /* to their own cell */
  CellMoments shadow; /* to each cell before it */
} RowFlux;

/* Also gives the piece's vector area. */
RowFlux PieceFlux(const Polygon *piece, const int cell[3], PetscReal area[3]);

static inline void CellMomentsAdd(CellMoments *sum, PetscReal factor, const CellMoments *term)
{
  sum->volume += factor * term->volume;
  for (int axis = 0; axis < 3; axis++) sum->first[axis] += factor * term->first[axis];
}

/* Adds the integral of n n over a flat piece with this vector area. */
void AddNormals(SymmetricTensor sum, const PetscReal area[3]);

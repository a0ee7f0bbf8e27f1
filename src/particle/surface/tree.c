#include "particle/surface/tree.h"

enum { LEAF_FACES = 4 };

typedef struct {
  PetscReal centroid[3];
  int face;
} Item;

static const Bounds NoBounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static void Include(Bounds *bounds, const PetscReal low[3], const PetscReal high[3])
{
  for (int axis = 0; axis < 3; axis++) {
    bounds->low[axis] = PetscMin(bounds->low[axis], low[axis]);
    bounds->high[axis] = PetscMax(bounds->high[axis], high[axis]);
  }
}

/* Parts the items at the middle of their longest side, and returns how many come first. */
static int Partition(Item items[], int count)
{
  Bounds spread = NoBounds;
  int axis = 0, lower = 0;

  for (int n = 0; n < count; n++) Include(&spread, items[n].centroid, items[n].centroid);
  for (int other = 1; other < 3; other++)
    if (spread.high[other] - spread.low[other] > spread.high[axis] - spread.low[axis]) axis = other;
  const PetscReal middle = (spread.low[axis] + spread.high[axis]) / 2;
  for (int n = 0; n < count; n++) {
    const Item item = items[n];
    if (item.centroid[axis] >= middle) continue;
    items[n] = items[lower];
    items[lower++] = item;
  }
  return lower ? lower : count / 2;
}

static PetscErrorCode AddNode(FaceTree *tree, Item items[], int first, int count)
{
  const int node = tree->count;
  Bounds bounds = NoBounds;

  PetscFunctionBeginHot;
  PetscCall(GrowArray(sizeof(FaceNode), tree->count++, &tree->room, &tree->nodes));
  if (count > LEAF_FACES) {
    const int lower = Partition(items + first, count);
    PetscCall(AddNode(tree, items, first, lower));
    const int second = tree->count;
    PetscCall(AddNode(tree, items, first + lower, count - lower));
    bounds = tree->nodes[node + 1].bounds;
    Include(&bounds, tree->nodes[second].bounds.low, tree->nodes[second].bounds.high);
  } else
    for (int n = first; n < first + count; n++) {
      const Bounds face = FaceBounds(&tree->faces[items[n].face]);
      Include(&bounds, face.low, face.high);
      tree->order[n] = items[n].face;
    }
  tree->nodes[node] = (FaceNode){bounds, first, count, tree->count};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FaceTreeCreate(const Surface *surface, FaceTree *tree)
{
  Item *items;

  PetscFunctionBegin;
  *tree = (FaceTree){.faces = surface->faces};
  if (!surface->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(surface->count, &tree->order));
  PetscCall(PetscMalloc1(surface->count, &items));
  for (int n = 0; n < surface->count; n++) {
    FaceCentroid(&surface->faces[n], items[n].centroid);
    items[n].face = n;
  }
  PetscCall(AddNode(tree, items, 0, surface->count));
  PetscCall(PetscFree(items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FaceTreeClear(FaceTree *tree)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(tree->order));
  PetscCall(PetscFree(tree->nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListFace(FaceList *list, int face)
{
  PetscFunctionBeginHot;
  if (list->count == list->room) PetscCall(GrowArray(sizeof face, list->count, &list->room, &list->faces));
  list->faces[list->count++] = face;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FaceTreeFind(const FaceTree *tree, Bounds bounds, FaceList *list)
{
  PetscFunctionBeginHot;
  list->count = 0;
  for (int at = 0; at < tree->count;) {
    const FaceNode *node = &tree->nodes[at];
    const PetscBool met = BoundsMeet(&node->bounds, &bounds);
    for (int n = 0; met && FaceTreeIsLeaf(tree, at) && n < node->count; n++) {
      const int face = tree->order[node->first + n];
      const Bounds own = FaceBounds(&tree->faces[face]);
      if (BoundsMeet(&own, &bounds)) PetscCall(ListFace(list, face));
    }
    at = met ? at + 1 : node->next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool RayMeets(const Bounds *bounds, const PetscReal start[3], const PetscReal slowness[3])
{
  PetscReal entry = 0, leaving = INFINITY;
  for (int axis = 0; axis < 3; axis++) {
    const PetscReal a = (bounds->low[axis] - start[axis]) * slowness[axis];
    const PetscReal b = (bounds->high[axis] - start[axis]) * slowness[axis];
    const PetscReal first = PetscMin(a, b), last = PetscMax(a, b);
    entry = PetscMax(entry, first);
    leaving = PetscMin(leaving, last);
  }
  return entry <= leaving;
}

PetscErrorCode FaceTreeFindAlong(const FaceTree *tree, const PetscReal start[3], const PetscReal direction[3],
                                 FaceList *list)
{
  const PetscReal slowness[3] = {1 / direction[0], 1 / direction[1], 1 / direction[2]};

  PetscFunctionBeginHot;
  list->count = 0;
  for (int at = 0; at < tree->count;) {
    const FaceNode *node = &tree->nodes[at];
    const PetscBool met = RayMeets(&node->bounds, start, slowness);
    for (int n = 0; met && FaceTreeIsLeaf(tree, at) && n < node->count; n++)
      PetscCall(ListFace(list, tree->order[node->first + n]));
    at = met ? at + 1 : node->next;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

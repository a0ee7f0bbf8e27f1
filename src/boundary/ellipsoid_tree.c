#include "boundary/ellipsoid_tree.h"

typedef struct {
  PetscReal key;
  int ellipsoid;
} Member;

static int CompareMembers(const void *first, const void *second)
{
  const Member *a = first, *b = second;
  return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->ellipsoid - b->ellipsoid;
}

static void Build(const Ellipsoid list[], int count, Member members[], EllipsoidNode *node)
{
  int longest = 0;

  *node = (EllipsoidNode){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, count, members->ellipsoid};
  for (int a = 0; a < 3; a++) {
    for (int n = 0; n < count; n++) {
      const Ellipsoid *ellipsoid = &list[members[n].ellipsoid];
      node->low[a] = PetscMin(node->low[a], ellipsoid->center[a] - ellipsoid->radii[a]);
      node->high[a] = PetscMax(node->high[a], ellipsoid->center[a] + ellipsoid->radii[a]);
    }
    if (node->high[a] - node->low[a] > node->high[longest] - node->low[longest]) longest = a;
  }
  if (count == 1) return;
  for (int n = 0; n < count; n++) members[n].key = list[members[n].ellipsoid].center[longest];
  qsort(members, count, sizeof *members, CompareMembers);
  const int half = count / 2;
  Build(list, half, members, node + 1);
  Build(list, count - half, members + half, node + 1 + NodesOf(half));
}

PetscErrorCode EllipsoidTreeCreate(const Ellipsoids *ellipsoids, EllipsoidNode **nodes)
{
  Member *members;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(NodesOf(ellipsoids->count), nodes));
  PetscCall(PetscCalloc1(ellipsoids->count, &members));
  for (int n = 0; n < ellipsoids->count; n++) members[n].ellipsoid = n;
  Build(ellipsoids->list, ellipsoids->count, members, *nodes);
  PetscCall(PetscFree(members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWithinReach(const EllipsoidNode *node, const PetscReal point[3], PetscReal reach)
{
  for (int a = 0; a < 3; a++)
    if (point[a] + reach < node->low[a] || point[a] - reach > node->high[a]) return PETSC_FALSE;
  return PETSC_TRUE;
}

int EllipsoidTreeFind(const EllipsoidNode nodes[], const PetscReal point[3], PetscReal reach, int found[])
{
  int count = 0;

  for (const EllipsoidNode *node = nodes, *end = nodes + NodesOf(nodes->count); node < end;) {
    const PetscBool near = IsWithinReach(node, point, reach);
    if (near && node->count == 1) found[count++] = node->ellipsoid;
    node += near ? 1 : NodesOf(node->count);
  }
  return count;
}

#include "particle/readers/sitelist.h"

#include "particle/transform.h"

PetscErrorCode SiteListAdd(SiteList *list, const char *name, ListedSite site)
{
  PetscFunctionBegin;
  Require(list->count < MAX_SITES, "%s has more than the limit of %d voxels", name, MAX_SITES);
  PetscCall(MakeRoom(list->count, sizeof site, &list->room, &list->sites));
  for (int axis = 0; axis < 3; axis++) {
    if (!list->count || site.index[axis] < list->low[axis]) list->low[axis] = site.index[axis];
    if (!list->count || site.index[axis] > list->high[axis]) list->high[axis] = site.index[axis];
  }
  list->sites[list->count++] = site;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ListLineSite(const ListLine *line, int first, ListedSite *site)
{
  static const char *const names[] = {"x index", "y index", "z index"};

  PetscFunctionBegin;
  *site = (ListedSite){.line = (uint32_t)TextLineNumber(line->input->text)};
  for (int axis = 0; axis < 3; axis++)
    PetscCall(ListLineWhole(line, first + axis, names[axis], -MAX_INDEX, MAX_INDEX, &site->index[axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Storage order, and then the order of the file. */
static int CompareSites(const void *first, const void *second)
{
  const ListedSite *a = first, *b = second;
  for (int axis = 2; axis >= 0; axis--)
    if (a->index[axis] != b->index[axis]) return a->index[axis] < b->index[axis] ? -1 : 1;
  return (a->line > b->line) - (a->line < b->line);
}

static PetscBool IsSorted(const SiteList *list)
{
  for (GlobalIndex n = 1; n < list->count; n++)
    if (CompareSites(&list->sites[n - 1], &list->sites[n]) > 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode RefuseRepeats(const SiteList *list, const char *name)
{
  const ListedSite *first = NULL; /* the repeat that comes first in the file */
  GlobalIndex repeats = 0;

  PetscFunctionBegin;
  for (const ListedSite *site = list->sites + 1; site < list->sites + list->count; site++) {
    if (memcmp(site[-1].index, site->index, sizeof site->index) != 0) continue;
    repeats++;
    if (!first || site->line < first->line) first = site;
  }
  Require(!first, "%s: site (%d,%d,%d) is repeated, on lines %u and %u (repeats in all: %" PetscInt64_FMT ")", name,
          first->index[0], first->index[1], first->index[2], (unsigned)first[-1].line, (unsigned)first->line, repeats);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SiteListToLattice(SiteList *list, const char *name, Lattice *lattice)
{
  const int *low = list->low;
  char what[512];
  PetscReal span[3];
  LatticeBuilder builder;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) span[axis] = (PetscReal)list->high[axis] - low[axis] + 1;
  (void)snprintf(what, sizeof what, "%s: the sites span", name);
  PetscCall(LatticeCheckSize(what, span));
  if (!IsSorted(list)) qsort(list->sites, list->count, sizeof *list->sites, CompareSites);
  PetscCall(RefuseRepeats(list, name));
  PetscCall(LatticeBuilderBegin((int[]){(int)span[0], (int)span[1], (int)span[2]}, &builder));
  for (const ListedSite *site = list->sites; site < list->sites + list->count; site++) {
    const Run run = {site->index[0] - low[0], 1, site->domain};
    PetscCall(LatticeBuilderAdd(&builder, site->index[1] - low[1], site->index[2] - low[2], run));
  }
  *lattice = LatticeBuilderEnd(&builder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

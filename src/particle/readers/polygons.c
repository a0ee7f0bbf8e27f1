#include "particle/readers/polygons.h"

#include "particle/mesh.h"

enum { PARTS_NAMED = 8 }; /* in the summary */

PetscErrorCode PolygonsAddVertex(Polygons *mesh, const PetscReal point[3])
{
  PetscFunctionBegin;
  Require(mesh->vertex_count < MAX_VERTICES, "%s has more than the limit of %d vertices", mesh->input->name,
          MAX_VERTICES);
  PetscCall(MakeRoom(mesh->vertex_count, sizeof *mesh->vertices, &mesh->vertex_room, &mesh->vertices));
  memcpy(mesh->vertices[mesh->vertex_count++], point, sizeof *mesh->vertices);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsReadVertex(Polygons *mesh, Scanner *scanner, NumberType type)
{
  static const char *const names[] = {"x coordinate", "y coordinate", "z coordinate"};
  PetscReal point[3];

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) PetscCall(ScannerReal(scanner, type, names[axis], &point[axis]));
  PetscCall(PolygonsAddVertex(mesh, point));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the current part the triangles up to `end`. A part without any does not count. */
static void EndPart(Polygons *mesh, GlobalIndex end)
{
  const MeshPart *parts = mesh->parts, *current = &mesh->current;
  const int known = PetscMin(mesh->part_count, MAX_DOMAINS);
  int part = 0;

  if (end == mesh->assigned) return;
  while (part < known && (parts[part].rank != current->rank || strcmp(parts[part].name, current->name) != 0)) part++;
  if (part == known) mesh->part_count = known + 1;
  if (part < MAX_DOMAINS) mesh->parts[part] = *current;
  memset(mesh->triangle_parts + mesh->assigned, part, end - mesh->assigned);
  mesh->assigned = end;
}

void PolygonsSetPart(Polygons *mesh, GlobalIndex first, GlobalIndex rank, const char *name)
{
  EndPart(mesh, first);
  mesh->current.rank = rank;
  (void)snprintf(mesh->current.name, sizeof mesh->current.name, "%s", name);
}

int PolygonsCountParts(Polygons *mesh)
{
  EndPart(mesh, mesh->count);
  return mesh->part_count;
}

static PetscErrorCode AddTriangle(Polygons *mesh, const GlobalIndex corners[3])
{
  PetscFunctionBegin;
  Require(mesh->count < MAX_TRIANGLES, "%s has more than the limit of %d triangles", mesh->input->name, MAX_TRIANGLES);
  PetscCall(MakeRoom(mesh->count, sizeof *mesh->triangles, &mesh->room, &mesh->triangles));
  PetscCall(MakeRoom(mesh->count, sizeof *mesh->triangle_parts, &mesh->part_room, &mesh->triangle_parts));
  for (int i = 0; i < 3; i++)
    memcpy(&mesh->triangles[mesh->count][3 * i], mesh->vertices[corners[i]], sizeof *mesh->vertices);
  mesh->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Polygons are cut into fans. That is right also for concave ones, since what sticks out cancels in the winding. */
PetscErrorCode PolygonsAddCorner(Polygons *mesh, GlobalIndex vertex)
{
  PetscFunctionBegin;
  if (mesh->corners == 0) mesh->first = vertex;
  if (mesh->corners >= 2) PetscCall(AddTriangle(mesh, (GlobalIndex[]){mesh->first, mesh->previous, vertex}));
  mesh->previous = vertex;
  mesh->corners++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsEndFace(Polygons *mesh, const Scanner *scanner)
{
  PetscFunctionBegin;
  Require(mesh->corners >= 3, "%s: a face needs at least three vertices", ScannerPlace(scanner).text);
  mesh->corners = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsReadFace(Polygons *mesh, Scanner *scanner, NumberType of_count, NumberType of_corner)
{
  GlobalIndex corners, vertex;

  PetscFunctionBegin;
  PetscCall(ScannerWhole(scanner, of_count, "number of corners", 0, MAX_VERTICES, &corners));
  for (GlobalIndex n = 0; n < corners; n++) {
    PetscCall(ScannerWhole(scanner, of_corner, "vertex number", 0, mesh->vertex_count - 1, &vertex));
    PetscCall(PolygonsAddCorner(mesh, vertex));
  }
  PetscCall(PolygonsEndFace(mesh, scanner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Phrase PartLabel(const MeshPart *part)
{
  return *part->name ? PhraseOf("'%.24s'", part->name) : PhraseOf("%" PetscInt64_FMT, part->rank);
}

/* Turns the triangles' parts into domains, and names those in the summary. */
static void NumberParts(Polygons *mesh, Particle particle)
{
  const MeshPart *parts = mesh->parts;
  unsigned char domain[MAX_DOMAINS] = {0}, part_of[MAX_DOMAINS] = {0};

  for (int a = 0; a < mesh->part_count; a++) {
    for (int b = 0; b < mesh->part_count; b++)
      domain[a] += parts[b].rank < parts[a].rank || (parts[b].rank == parts[a].rank && b < a);
    part_of[domain[a]] = (unsigned char)a;
  }
  for (GlobalIndex n = 0; n < mesh->count; n++) mesh->triangle_parts[n] = domain[mesh->triangle_parts[n]];
  for (int d = 0; d < PetscMin(mesh->part_count, PARTS_NAMED); d++)
    SummaryAppend(particle, PhraseOf("%s %s", d ? "," : " in the parts", PartLabel(&parts[part_of[d]]).text));
  if (mesh->part_count > PARTS_NAMED) SummaryAppend(particle, PhraseOf(" and %d more", mesh->part_count - PARTS_NAMED));
}

static PetscErrorCode MakeMesh(Polygons *mesh, const char *format, Particle particle)
{
  const ParticleInput *input = mesh->input;
  const PetscBool by_parts = PolygonsCountParts(mesh) > 1 && WantsParts(input);

  PetscFunctionBegin;
  SummaryBegin(input, SOURCE_MESH, PhraseOf("%s mesh of %" PetscInt64_FMT " triangles", format, mesh->count), particle);
  if (by_parts) {
    Require(mesh->part_count <= MAX_DOMAINS, "%s has more than the limit of %d parts with a material each", input->name,
            MAX_DOMAINS);
    NumberParts(mesh, particle);
  }
  PetscCall(WarnOfNamedUnit(input));
  PetscCall(MeshCreate(input->name, mesh->count, (const PetscReal *)mesh->triangles,
                       by_parts ? mesh->triangle_parts : NULL, input->warnings, &particle->body));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonsFinish(Polygons *mesh, PetscErrorCode code, const char *format, Particle particle)
{
  PetscFunctionBegin;
  if (!code) code = MakeMesh(mesh, format, particle);
  PetscCall(PolygonsClear(mesh));
  PetscFunctionReturn(code);
}

PetscErrorCode PolygonsClear(Polygons *mesh)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(mesh->vertices));
  PetscCall(PetscFree(mesh->triangles));
  PetscCall(PetscFree(mesh->triangle_parts));
  *mesh = (Polygons){.input = mesh->input};
  PetscFunctionReturn(PETSC_SUCCESS);
}

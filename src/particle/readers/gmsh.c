/* gmsh's meshes of versions 2 and 4.1, as text or binary. The particle is what the solid elements fill, or without any,
   what the surface elements enclose. The parts are the physical groups of those elements. */
#include "particle/readers/gmsh.h"

#include <strings.h>

PetscBool IsTextGmsh(const ParticleInput *input)
{
  const char *word = input->lines->word;
  return TextIsOneOf(word, strlen(word), "$MeshFormat $Comments");
}

PetscBool IsBinaryGmsh(const ParticleInput *input)
{
  return InputStartsWith(input, "$MeshFormat") && memchr(input->bytes, 0, PetscMin(input->size, 32));
}

static PetscErrorCode ReadMeshFormat(GmshReader *reader)
{
  Scanner *scanner = &reader->scanner;
  PetscReal version, one = 1;
  GlobalIndex binary, bytes;

  PetscFunctionBegin;
  PetscCall(ScannerNextLine(scanner));
  PetscCall(ScannerReal(scanner, AS_TEXT, "version", &version));
  Require((version >= 2 && version < 3) || version == 4.1,
          "%s: gmsh's version %g is not supported: save the mesh as version 4.1 or 2.2", GmshPlace(reader).text,
          version);
  PetscCall(ScannerWhole(scanner, AS_TEXT, "file type", 0, !scanner->input->text, &binary));
  PetscCall(ScannerWhole(scanner, AS_TEXT, "data size", 4, 8, &bytes));
  reader->version = (int)version;
  reader->size = reader->version == 2 ? GMSH_INT : (NumberType){'u', (int)bytes};
  if (binary) PetscCall(ScannerReal(scanner, GMSH_INT, "mark of the byte order", &one));
  scanner->big_endian = one != 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPhysicalNames(GmshReader *reader)
{
  GlobalIndex count;

  PetscFunctionBegin;
  PetscCall(GmshReadSectionSize(reader, PETSC_FALSE, &count));
  for (GlobalIndex n = 0; n < count; n++) {
    GmshGroupName group;
    PetscCall(ScannerNextLine(&reader->scanner));
    PetscCall(GmshReadTag(reader, AS_TEXT, &group.dimension));
    PetscCall(GmshReadTag(reader, AS_TEXT, &group.tag));
    const char *name = ScannerRest(&reader->scanner);
    name += *name == '"';
    (void)snprintf(group.name, sizeof group.name, "%.*s", (int)strcspn(name, "\""), name);
    if (group.dimension >= 2 && reader->name_count < MAX_GROUP_NAMES) reader->names[reader->name_count++] = group;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusePartitions(GmshReader *reader)
{
  Refuse("%s: partitioned meshes are not supported: save the mesh whole", GmshPlace(reader).text);
}

static PetscErrorCode ReadSection(GmshReader *reader, const char *name)
{
  static const struct {
    const char *name;
    PetscErrorCode (*read)(GmshReader *);
  } sections[] = {
      {"$MeshFormat", ReadMeshFormat}, {"$PhysicalNames", ReadPhysicalNames},
      {"$Entities", GmshReadEntities}, {"$PartitionedEntities", RefusePartitions},
      {"$Nodes", GmshReadNodes},       {"$Elements", GmshReadElements},
  };
  Scanner *scanner = &reader->scanner;

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(sections); i++) {
    if (strcasecmp(name, sections[i].name) != 0) continue;
    Require(reader->version || sections[i].read == ReadMeshFormat, "%s: $MeshFormat must come first",
            GmshPlace(reader).text);
    PetscCall(sections[i].read(reader));
    const PetscBool has_more = *ScannerWord(scanner) != 0;
    PetscCall(ScannerNextLine(scanner));
    Require(!has_more && !strncasecmp(ScannerWord(scanner), "$End", 4),
            "%s: the section %s does not end where its counts say", GmshPlace(reader).text, sections[i].name);
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *NameOfGroup(const GmshReader *reader, int group)
{
  for (const GmshGroupName *name = reader->names; name < reader->names + reader->name_count; name++)
    if (name->dimension == reader->faces.dimension && name->tag == group) return name->name;
  return "";
}

static PetscErrorCode MakePolygons(GmshReader *reader)
{
  Polygons *mesh = &reader->mesh;
  const ParticleInput *input = mesh->input;
  const ElementFaces *list = &reader->faces;

  PetscFunctionBegin;
  ElementFacesKeepBoundary(&reader->faces);
  for (const ElementFace *face = list->faces; list->count && face < list->faces + list->count; face++) {
    if (face->group != mesh->current.rank)
      PolygonsSetPart(mesh, mesh->count, face->group, NameOfGroup(reader, face->group));
    PetscCall(ElementFaceToPolygon(face, &reader->scanner, mesh));
  }
  if (reader->has_groups[list->dimension]) PetscCall(WarnOfOneMaterial(input, "physical groups"));
  if (reader->is_curved)
    PetscCall(WarningsAdd(input->warnings, "%s: elements of higher order are taken as flat between their corners",
                          input->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lines of other sections are passed over. */
static PetscErrorCode ReadSections(GmshReader *reader)
{
  PetscFunctionBegin;
  for (;;) {
    PetscCall(ScannerNextLine(&reader->scanner));
    if (!reader->scanner.rest) PetscFunctionReturn(MakePolygons(reader));
    PetscCall(ReadSection(reader, ScannerWord(&reader->scanner)));
  }
}

PetscErrorCode ReadGmsh(const ParticleInput *input, Particle particle)
{
  GmshReader reader = {
      .scanner = {.input = input, .spans_lines = PETSC_TRUE}, .mesh.input = input, .first_group = {-1, -1, -1, -1}};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadSections(&reader);
  PetscCall(PetscFree(reader.nodes));
  PetscCall(PetscFree(reader.entities));
  PetscCall(PetscFree(reader.faces.faces));
  PetscFunctionReturn(PolygonsFinish(&reader.mesh, code, "a gmsh", particle));
}

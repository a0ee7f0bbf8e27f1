#include "problem/yaml_options.h"

#include "base/error.h"
#include "problem/options.h"

#include <yaml.h>

/* Aliases can make a small document endless. */
enum { MAX_DEPTH = 8, MAX_VISITS = 100000, MAX_LIST_BYTES = MAX_LINE_BYTES };

typedef struct {
  Text text;
  yaml_parser_t parser;
  const char *pending;  /* what the parser has not yet had of the line at hand; null between lines */
  PetscErrorCode error; /* from the text */
  yaml_document_t document;
  int visits;
  char *list; /* room for a joined list */
  YamlOptionTaker take;
  void *context;
} Walk;

#define RequireAt(walk, node, condition, message)                                                                      \
  Require(condition, AT_LINE message, TextName((walk)->text), LineOf(node))

static GlobalIndex LineOf(const yaml_node_t *node) { return (GlobalIndex)node->start_mark.line + 1; }
static const char *ScalarOf(const yaml_node_t *node) { return (const char *)node->data.scalar.value; }

static int FeedParser(void *context, unsigned char *buffer, size_t room, size_t *size)
{
  Walk *walk = context;

  *size = 0;
  if (walk->parser.flow_level > MAX_DEPTH) return 0; /* its time grows as the square of this */
  if (!walk->pending) walk->error = TextNextLine(walk->text, (char **)&walk->pending);
  if (walk->error || !walk->pending) return !walk->error;
  *size = strnlen(walk->pending, room);
  memcpy(buffer, walk->pending, *size);
  walk->pending += *size;
  if (*size < room) {
    buffer[(*size)++] = '\n';
    walk->pending = NULL;
  }
  return 1;
}

static PetscBool IsNull(const yaml_node_t *node)
{
  const char *word = ScalarOf(node);
  return node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE && (!*word || !strcmp(word, "~") || !strcmp(word, "null"));
}

static PetscErrorCode Visit(Walk *, const yaml_node_t *, const char *name, int depth);

static PetscErrorCode VisitMapping(Walk *walk, const yaml_node_t *node, const char *prefix, int depth)
{
  PetscFunctionBegin;
  for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start; pair < node->data.mapping.pairs.top; pair++) {
    const yaml_node_t *key = yaml_document_get_node(&walk->document, pair->key);
    char name[2 * MAX_OPTION_NAME];
    RequireAt(walk, key, key->type == YAML_SCALAR_NODE && *ScalarOf(key), "a key must be the name of an option");
    const char *word = ScalarOf(key);
    if (!strncmp(word, "$$", 2)) continue; /* holds only anchors */
    if (!strcmp(word, "<<")) (void)snprintf(name, sizeof name, "%s", prefix);
    else (void)snprintf(name, sizeof name, "%s%s%s", prefix, *prefix ? "_" : "-", word + (*word == '-'));
    PetscCall(Visit(walk, yaml_document_get_node(&walk->document, pair->value), name, depth + 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitSequence(Walk *walk, const yaml_node_t *node, const char *name, int depth)
{
  const yaml_node_item_t *first = node->data.sequence.items.start, *end = node->data.sequence.items.top;
  const PetscBool of_values = first == end || yaml_document_get_node(&walk->document, *first)->type == YAML_SCALAR_NODE;
  char *at = walk->list;

  PetscFunctionBegin;
  RequireAt(walk, node, *name || !of_values, "expected 'option: value'");
  *at = '\0';
  for (const yaml_node_item_t *number = first; number < end; number++) {
    const yaml_node_t *item = yaml_document_get_node(&walk->document, *number);
    RequireAt(walk, item, item->type == (of_values ? YAML_SCALAR_NODE : YAML_MAPPING_NODE),
              "a list must hold plain values alone, or 'option: value' entries alone");
    if (of_values) {
      RequireAt(walk, item, at - walk->list + item->data.scalar.length + 2 < MAX_LIST_BYTES, "the list is too long");
      at = stpcpy(stpcpy(at, number == first ? "" : ","), ScalarOf(item));
    } else PetscCall(Visit(walk, item, name, depth + 1));
  }
  if (of_values) PetscCall(walk->take(name, walk->list, LineOf(node), walk->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Visit(Walk *walk, const yaml_node_t *node, const char *name, int depth)
{
  PetscFunctionBegin;
  RequireAt(walk, node, depth <= MAX_DEPTH && ++walk->visits <= MAX_VISITS, "nested too deeply, or too many entries");
  if (node->type == YAML_MAPPING_NODE) PetscCall(VisitMapping(walk, node, name, depth));
  else if (node->type == YAML_SEQUENCE_NODE) PetscCall(VisitSequence(walk, node, name, depth));
  else if (*name) PetscCall(walk->take(name, IsNull(node) ? NULL : ScalarOf(node), LineOf(node), walk->context));
  else RequireAt(walk, node, IsNull(node), "expected 'option: value'");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode VisitDocuments(Walk *walk)
{
  yaml_parser_t *parser = &walk->parser;

  PetscFunctionBegin;
  for (PetscBool more = PETSC_TRUE; more;) {
    const int loaded = yaml_parser_load(parser, &walk->document);
    PetscCall(walk->error);
    Require(parser->flow_level <= MAX_DEPTH, "%s is nested too deeply", TextName(walk->text));
    Require(loaded, AT_LINE "not valid YAML: %s", TextName(walk->text), (GlobalIndex)parser->problem_mark.line + 1,
            parser->problem ? parser->problem : "out of memory");
    const yaml_node_t *root = yaml_document_get_root_node(&walk->document);
    const PetscErrorCode code = root ? Visit(walk, root, "", 0) : PETSC_SUCCESS;
    more = root != NULL;
    yaml_document_delete(&walk->document);
    PetscCall(code);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode YamlOptionsRead(Text text, YamlOptionTaker take, void *context)
{
  Walk walk = {.text = text, .take = take, .context = context};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(MAX_LIST_BYTES, &walk.list));
  PetscCheck(yaml_parser_initialize(&walk.parser), PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
  yaml_parser_set_input(&walk.parser, FeedParser, &walk);
  const PetscErrorCode code = VisitDocuments(&walk);
  yaml_parser_delete(&walk.parser);
  PetscCall(PetscFree(walk.list));
  PetscFunctionReturn(code);
}

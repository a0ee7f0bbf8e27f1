/* summary.json. Where jansson runs out of memory it gives null, which it then refuses to insert. */
#include "results/writers.h"

#include "base/phrase.h"

#include <jansson.h>

typedef struct {
  Place place;
  PetscBool failed;
} Builder;

/* JSON must be UTF-8, which a file's name need not be. */
static json_t *String(const char *text)
{
  json_t *string = json_string(text);
  char *plain = string ? NULL : strdup(text);

  if (!plain) return string;
  for (char *c = plain; *c; c++)
    if ((unsigned char)*c > 127) *c = '?';
  string = json_string(plain);
  free(plain);
  return string;
}

static json_t *Single(const Place *place, const Entry *entry, size_t i)
{
  if (EntryIsText(entry)) return String(EntryText(place, entry, i));
  const PetscReal number = EntryNumber(place, entry, i);
  if (entry->storage == AS_FLAG) return json_boolean(number != 0);
  if (entry->storage != AS_REAL) return json_integer((json_int_t)number);
  return isfinite(number) ? json_real(number) : json_null();
}

static json_t *Append(Builder *builder, json_t *array, json_t *item)
{
  if (!json_array_append_new(array, item)) return item;
  builder->failed = PETSC_TRUE;
  return NULL;
}

static PetscBool AreAllEqual(const json_t *array)
{
  for (size_t i = 1; i < json_array_size(array); i++)
    if (!json_equal(json_array_get(array, i), json_array_get(array, 0))) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* The values from number `*next` on, as arrays along the axes from `depth` on. */
static json_t *Nested(Builder *builder, const Entry *entry, int depth, size_t *next)
{
  if (depth == MAX_ENTRY_AXES || entry->axes[depth] == AXIS_NONE) return Single(&builder->place, entry, (*next)++);
  json_t *array = json_array();
  for (size_t i = 0; i < AxisLength(&builder->place, entry->axes[depth]); i++)
    (void)Append(builder, array, Nested(builder, entry, depth + 1, next));
  if (depth != 1 || entry->axes[0] != AXIS_MATERIAL || entry->axes[1] != AXIS_XYZ || !AreAllEqual(array)) return array;
  json_t *isotropic = json_incref(json_array_get(array, 0));
  json_decref(array);
  return isotropic;
}

/* Sets the value at a path, and makes the objects on the way. Returns the value. */
static json_t *Put(Builder *builder, json_t *object, const char *path, json_t *value)
{
  const int length = (int)strcspn(path, "/");
  const Phrase key = PhraseOf("%.*s", length, path);

  if (path[length]) {
    json_t *inner = json_object_get(object, key.text);
    return Put(builder, inner ? inner : Put(builder, object, key.text, json_object()), path + length + 1, value);
  }
  if (!json_object_set_new(object, key.text, value)) return value;
  builder->failed = PETSC_TRUE;
  return NULL;
}

/* The angles are in the tables, and advice is there only where it is needed. */
static PetscBool IsInSummary(const Place *place, const Entry *entry)
{
  if (!EntryAppears(place->record, place->section, entry) || entry->file || entry->holder == IN_DESCRIPTION)
    return PETSC_FALSE;
  return entry->storage != AS_LETTERS || *EntryText(place, entry, 0);
}

static void PutEntries(Builder *builder, json_t *object, const char *path)
{
  for (const Entry *entry = Entries; entry->name; entry++)
    if (IsInSummary(&builder->place, entry))
      (void)Put(builder, object,
                PhraseOf("%s%s%s%s", path, *path ? "/" : "", entry->name, builder->place.section->suffix).text,
                Nested(builder, entry, 0, &(size_t){0}));
}

static void PutSection(Builder *builder, json_t *object, const Section *section)
{
  Place *place = &builder->place;

  place->section = section;
  place->index = 0;
  if (section->axis == AXIS_NONE) {
    PutEntries(builder, object, section->path);
  } else if (section->when(place->record)) {
    json_t *array = Put(builder, object, section->path, json_array());
    for (place->index = 0; place->index < (int)AxisLength(place, section->axis); place->index++)
      PutEntries(builder, Append(builder, array, json_object()), "");
  }
}

/* An object for each point or each sum over sizes, with all the sections that are of that first one's kind. */
static void PutList(Builder *builder, json_t *summary, const char *name, const Section *first)
{
  json_t *list = Put(builder, summary, name, json_array());
  Place *place = &builder->place;

  for (place->point = 0; place->point < PlaceCount(place->record, first); place->point++) {
    json_t *object = Append(builder, list, json_object());
    for (const Section *section = first; section->path; section++)
      if (section->of_bulk == first->of_bulk) PutSection(builder, object, section);
  }
}

PetscErrorCode WriteSummary(FILE *stream, const Record *record)
{
  Builder builder = {.place = {.record = record}};
  json_t *summary = json_object();

  PetscFunctionBegin;
  PutSection(&builder, summary, RUN_SECTION);
  PutList(&builder, summary, "results", POINT_SECTION);
  if (record->bulk) PutList(&builder, summary, "bulk", BULK_SECTION);
  const int failed = builder.failed || json_dumpf(summary, stream, JSON_INDENT(2));
  json_decref(summary);
  PetscCheck(!failed || ferror(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory for summary.json");
  (void)fputc('\n', stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SummaryIsAllUnconverged(const char *path)
{
  json_t *summary = json_load_file(path, 0, NULL);
  const json_t *results = json_object_get(summary, "results");
  PetscBool unconverged = json_is_array(results);

  for (size_t i = 0; i < json_array_size(results); i++)
    unconverged &= json_is_false(json_object_get(json_array_get(results, i), "converged"));
  json_decref(summary);
  return unconverged;
}

/* Results by name: the entries of the table, over all points, and the arrays of fields.h5. */
#include "api/handle.h"

#include "format/archive_reader.h"
#include "format/files.h"

#define FIELDS_PREFIX "fields/"

typedef struct {
  const Section *section;
  const Entry *entry;
} Listing;

static Phrase NameOf(Listing listing)
{
  const char *path =
      listing.section == RUN_SECTION && listing.entry->holder != IN_DESCRIPTION ? "run" : listing.section->path;
  return PhraseOf("%s%s%s%s%s", listing.section->of_bulk ? "bulk/" : "", path, *path ? "/" : "", listing.entry->name,
                  listing.section->suffix);
}

/* The array of that name or, if the name is null, of that number. Its entry is null if there is none. */
static Listing Find(const Job *job, const char *name, int number)
{
  for (const Section *section = Sections; section->path && job->stage != JOB_EMPTY; section++)
    for (const Entry *entry = Entries; entry->name; entry++) {
      if (!EntryAppears(&job->record, section, entry)) continue;
      if (name ? !strcmp(name, NameOf((Listing){section, entry}).text) : !number--) return (Listing){section, entry};
    }
  return (Listing){0};
}

const char *SundogGetArrayName(Sundog sundog, int number)
{
  const Listing listing = sundog && number >= 0 ? Find(&sundog->run, NULL, number) : (Listing){0};
  if (!listing.entry) return NULL;
  sundog->array.name = NameOf(listing);
  return sundog->array.name.text;
}

static size_t AddAxis(Sundog sundog, const char *name, size_t length)
{
  const int axis = sundog->array.shown.axes++;
  sundog->array.axis_name[axis] = name;
  return sundog->array.shape[axis] = length;
}

/* Adds an axis as long as it is at any point, and returns that length. */
static size_t AddLongest(Sundog sundog, Place place, Axis axis)
{
  size_t longest = 0;
  if (axis == AXIS_NONE) return 1;
  for (place.point = 0; place.point < PlaceCount(place.record, place.section); place.point++)
    longest = PetscMax(longest, AxisLength(&place, axis));
  return AddAxis(sundog, AxisName(axis), longest);
}

static SundogType TypeOf(const Entry *entry)
{
  if (EntryIsText(entry)) return SUNDOG_TEXTS;
  if (entry->storage == AS_FLAG) return SUNDOG_FLAGS;
  return entry->storage == AS_REAL ? SUNDOG_REALS : SUNDOG_INTEGERS;
}

/* Fills `room` values from number `first` on, of which the place may have fewer, or none. */
static void CopyValues(const Place *place, const Entry *entry, size_t first, size_t room, void *values)
{
  const size_t count = (size_t)place->index < AxisLength(place, place->section->axis) ? EntryCount(place, entry) : 0;
  for (size_t i = 0; i < room; i++)
    if (EntryIsText(entry)) ((const char **)values)[first + i] = i < count ? EntryText(place, entry, i) : "";
    else ((double *)values)[first + i] = i < count ? EntryNumber(place, entry, i) : NAN;
}

static PetscErrorCode LoadEntry(Sundog sundog, const Section *section, const Entry *entry)
{
  const Record *record = &sundog->run.record;
  Place place = {record, section, 0, 0};
  size_t room = 1;

  PetscFunctionBegin;
  Require(!EntryIsOnRoot(record, section, entry) || record->schedule->rank == 0,
          "in a sweep, only rank 0 has the array %s", NameOf((Listing){section, entry}).text);
  const size_t points = AddLongest(sundog, place,
                                   section == RUN_SECTION ? AXIS_NONE
                                   : section->of_bulk     ? AXIS_BULK
                                                          : AXIS_POINT);
  const size_t indices = AddLongest(sundog, place, section->axis);
  for (int i = 0; i < MAX_ENTRY_AXES; i++) room *= AddLongest(sundog, place, entry->axes[i]);
  PetscCall(PetscMalloc((points * indices * room + 1) * sizeof(double), &sundog->array.values));
  for (size_t n = 0; n < points * indices; n++) {
    place.point = (int)(n / indices), place.index = (int)(n % indices);
    CopyValues(&place, entry, n * room, room, sundog->array.values);
  }
  sundog->array.shown.unit = entry->unit;
  sundog->array.shown.type = TypeOf(entry);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadField(Sundog sundog, ArchiveReader *reader, const char *name)
{
  ArrayShape shape;
  size_t count = 1;

  PetscFunctionBegin;
  Require(ArchiveFind(reader, name, &shape), FIELDS_FILE " has no array of numbers named \"%s\"", name);
  for (int axis = 0; axis < shape.axes; axis++) count *= AddAxis(sundog, "", shape.size[axis]);
  if (shape.element == ELEMENT_COMPLEX) count *= AddAxis(sundog, AxisName(AXIS_PART), 2);
  PetscCall(PetscMalloc((count + 1) * sizeof(double), &sundog->array.values));
  ArchiveRead(reader, name, shape, 0, sundog->array.values);
  Require(!reader->failed, FIELDS_FILE " is damaged");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadField(Sundog sundog, const char *name)
{
  Path path;

  PetscFunctionBegin;
  Require(sundog->run.stage == JOB_WRITTEN && sundog->run.fields, "there are no fields: set -fields, run and write");
  PetscCall(PathJoin(sundog->run.description.output, FIELDS_FILE, path));
  ArchiveReader reader = ArchiveOpen(path);
  const PetscErrorCode code = ReadField(sundog, &reader, name);
  ArchiveClose(&reader);
  PetscFunctionReturn(code);
}

PetscErrorCode LoadArray(Sundog sundog, const char *name)
{
  SundogArray *shown = &sundog->array.shown;

  PetscFunctionBegin;
  Require(name, "the name of a result is null");
  const Listing listing = Find(&sundog->run, name, 0);
  PetscCall(PetscFree(sundog->array.values));
  *shown = (SundogArray){.unit = "", .shape = sundog->array.shape, .axis_name = sundog->array.axis_name};
  if (listing.entry) PetscCall(LoadEntry(sundog, listing.section, listing.entry));
  else if (!strncmp(name, FIELDS_PREFIX, strlen(FIELDS_PREFIX)))
    PetscCall(LoadField(sundog, name + strlen(FIELDS_PREFIX)));
  else if (sundog->run.stage < JOB_FINISHED)
    Refuse("no results yet, so none named \"%s\": solve after the last change", name);
  else Refuse("this run has no result named \"%s\"", name);
  if (shown->type == SUNDOG_TEXTS) shown->texts = sundog->array.values;
  else shown->numbers = sundog->array.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Sundog sundog;
  const char *name;
  const SundogArray **array;
} Lookup;

static PetscErrorCode LookUp(void *context)
{
  const Lookup *lookup = context;

  PetscFunctionBegin;
  Require(lookup->array, "SundogGetArray(): array is null");
  *lookup->array = NULL;
  PetscCall(LoadArray(lookup->sundog, lookup->name));
  *lookup->array = &lookup->sundog->array.shown;
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogGetArray(Sundog sundog, const char *name, const SundogArray **array)
{
  return CallForStatus(sundog, LookUp, &(Lookup){sundog, name, array});
}

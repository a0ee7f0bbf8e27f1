/* particle.tmat.h5, in the format of Asadova and others (JQSRT 333, 109310, 2025). It is made in memory, since HDF5
   writes strings of variable length only without MPI, and does not survive a full disk. */
#include "results/writers.h"

#include "base/error.h"
#include "format/archive.h"
#include "results/likeness.h"

#include <hdf5.h>

typedef struct {
  const Record *record;
  hid_t file, text, with_parents;
  PetscBool failed;
} Image;

static hid_t Noted(Image *image, hid_t outcome)
{
  image->failed |= outcome < 0;
  return outcome;
}

static void AddAttribute(Image *image, const char *object, const char *name, hid_t type, const void *value)
{
  const hid_t space = H5Screate(H5S_SCALAR);
  const hid_t attribute =
      H5Acreate_by_name(image->file, object, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
  Noted(image, H5Awrite(attribute, type, value));
  Noted(image, H5Aclose(attribute));
  Noted(image, H5Sclose(space));
}

/* Its strings must be UTF-8, which a file's name need not be. */
static void AddText(Image *image, const char *object, const char *name, const char *text)
{
  Phrase plain = PhraseOf("%s", text);
  for (char *c = plain.text; *c; c++)
    if ((unsigned char)*c > 127) *c = '?';
  AddAttribute(image, object, name, image->text, &(const char *){plain.text});
}

static void AddArray(Image *image, const char *name, hid_t type, int axes, const hsize_t size[], const void *values)
{
  const hid_t space = axes ? H5Screate_simple(axes, size, NULL) : H5Screate(H5S_SCALAR);
  const hid_t array = H5Dcreate2(image->file, name, type, space, image->with_parents, H5P_DEFAULT, H5P_DEFAULT);
  Noted(image, H5Dwrite(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  Noted(image, H5Dclose(array));
  Noted(image, H5Sclose(space));
}

static void AddNumber(Image *image, const char *name, const char *unit, PetscReal value)
{
  AddArray(image, name, H5T_NATIVE_DOUBLE, 0, NULL, &value);
  if (unit) AddText(image, name, "unit", unit);
}

/* Values for each point, of which each has `inner`. A single point has no axis, and nor have values that all points
 * share. */
static void AddForEach(Image *image, const char *name, Element element, hsize_t inner, const void *values)
{
  const hsize_t size[] = {image->record->plan->points, inner};
  const hid_t type = Noted(image, ElementType(element));
  const size_t bytes = inner * H5Tget_size(type);
  const PetscBool shared = !memcmp(values, (const char *)values + bytes, (size[0] - 1) * bytes);

  AddArray(image, name, type, !shared + (inner > 1), size + shared, values);
  if (inner > 1) AddAttribute(image, name, "inner_dims", H5T_NATIVE_INT, &(int){1});
  Noted(image, H5Tclose(type));
}

static PetscErrorCode AddMatrices(Image *image, int degree)
{
  const Plan *plan = image->record->plan;
  const size_t modes = ModeCount(degree);
  const hsize_t size[] = {plan->points, modes, modes};
  const hid_t type = Noted(image, ElementType(ELEMENT_COMPLEX));
  PetscScalar *entries;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(plan->points * modes * modes, &entries));
  for (int point = 0; point < plan->points; point++) {
    const Result *result = &image->record->outcome->result[point];
    const PetscScalar *own = (const PetscScalar *)result->stock[STOCK_TMATRIX].values;
    const size_t count = ModeCount(result->tmatrix_degree);
    for (size_t i = 0; i < count * count; i++) entries[(point * modes + i % count) * modes + i / count] = own[i];
  }
  AddArray(image, "tmatrix", type, plan->points > 1 ? 3 : 2, size + (plan->points == 1), entries);
  Noted(image, H5Tclose(type));
  PetscCall(PetscFree(entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddModes(Image *image, int degree)
{
  const hsize_t count = ModeCount(degree);
  const char **kind;
  int64_t *l, *m;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(count, &l, count, &m, count, &kind));
  for (int n = 0; n < (int)count; n++) {
    const Mode mode = ModeAt(n);
    l[n] = mode.degree, m[n] = mode.order, kind[n] = mode.magnetic ? "magnetic" : "electric";
  }
  AddArray(image, "modes/l", H5T_NATIVE_INT64, 1, &count, l);
  AddArray(image, "modes/m", H5T_NATIVE_INT64, 1, &count, m);
  AddArray(image, "modes/polarization", image->text, 1, &count, kind);
  PetscCall(PetscFree3(l, m, kind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLight(Image *image)
{
  const Plan *plan = image->record->plan;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(plan->points, &values));
  AddArray(image, "vacuum_wavelength", H5T_NATIVE_DOUBLE, plan->points > 1, (hsize_t[]){plan->points},
           plan->description->wavelength.values);
  AddText(image, "vacuum_wavelength", "unit", "um");
  for (int point = 0; point < plan->points; point++) values[point] = PetscSqr(plan->point[point].medium);
  AddForEach(image, "embedding/relative_permittivity", ELEMENT_REAL, 1, values);
  AddNumber(image, "embedding/relative_permeability", NULL, 1);
  AddText(image, "embedding", "name", values[0] == 1 && values[plan->points - 1] == 1 ? "Air, Vacuum" : "Custom");
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddScatterer(Image *image, int material)
{
  const Plan *plan = image->record->plan;
  const Phrase group = plan->description->materials > 1 ? PhraseOf("scatterer_%d", material) : PhraseOf("scatterer");
  const Phrase matter = PhraseOf("%s/material", group.text), geometry = PhraseOf("%s/geometry", group.text);
  PetscScalar *permittivity;
  int axes = 1;

  PetscFunctionBegin;
  for (const PointPlan *point = plan->point; point < plan->point + plan->points; point++)
    for (int a = 1; a < 3; a++)
      if (point->index[material][a] != point->index[material][0]) axes = 3;
  PetscCall(PetscCalloc1((size_t)axes * plan->points, &permittivity));
  for (int i = 0; i < axes * plan->points; i++)
    permittivity[i] = PetscSqr(plan->point[i / axes].index[material][i % axes]);
  AddForEach(image, PhraseOf("%s/relative_permittivity", matter.text).text, ELEMENT_COMPLEX, axes, permittivity);
  PetscCall(PetscFree(permittivity));
  AddNumber(image, PhraseOf("%s/relative_permeability", matter.text).text, NULL, 1);
  AddText(image, matter.text, "name", "Custom");
  AddText(image, matter.text, "reference", MaterialDescription(plan->description->material[material]));
  if (axes > 1 && plan->axes)
    AddText(image, matter.text, "description", "principal values, along axes that are turned");
  Noted(image, H5Gclose(H5Gcreate2(image->file, geometry.text, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
  AddText(image, geometry.text, "name", PhraseOf("voxels of material %d", material + 1).text);
  AddText(image, geometry.text, "unit", "um");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddMesh(Image *image)
{
  Likeness likeness;
  char *text = NULL;
  size_t size;

  PetscFunctionBegin;
  PetscCall(LikenessCreate(image->record->plan, 0, &likeness));
  FILE *stream = open_memstream(&text, &size);
  if (stream) LatticeWrite(likeness.lattice, stream);
  image->failed |= !stream || fclose(stream);
  if (!image->failed) AddArray(image, "computation/mesh.geom", image->text, 0, NULL, &text);
  free(text);
  AddText(image, "computation/mesh.geom", "unit", "um");
  AddNumber(image, "computation/method_parameters/voxel_size", "um", likeness.voxel_size);
  Noted(image, H5Lcreate_soft("/computation/mesh.geom", image->file, "mesh", H5P_DEFAULT, H5P_DEFAULT));
  PetscCall(LikenessClear(&likeness));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddComputation(Image *image)
{
  const Record *record = image->record;

  PetscFunctionBegin;
  PetscCall(AddMesh(image));
  AddNumber(image, "computation/method_parameters/eq_radius", "um", record->plan->point->finest->eq_radius);
  AddNumber(image, "computation/method_parameters/residual_tolerance", NULL, record->plan->tolerance);
  AddText(image, "computation", "method", "DDA, Discrete Dipole Approximation");
  AddText(image, "computation", "software", PhraseOf("sundog=%s", record->version).text);
  AddText(
      image, "computation", "description",
      PhraseOf("%s boundary, %s polarizability, %s interaction. The mesh lists whole voxels of the first wavelength",
               record->boundary, record->polarizability, record->interaction)
          .text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Keywords(const Plan *plan)
{
  PetscBool loss = PETSC_FALSE, gain = !strcmp(plan->polarizability->name, "cm"); /* which radiates at no cost */

  for (const PointPlan *point = plan->point; point < plan->point + plan->points; point++)
    for (int i = 0; i < 3 * plan->description->materials; i++) {
      const PetscReal part = cimag(PetscSqr(point->index[i / 3][i % 3]));
      loss |= part > 0, gain |= part < 0;
    }
  return gain ? "reciprocal" : loss ? "passive, reciprocal" : "lossless, passive, reciprocal";
}

static PetscErrorCode Fill(Image *image)
{
  const Record *record = image->record;
  int degree = 0;

  PetscFunctionBegin;
  for (int point = 0; point < record->plan->points; point++)
    degree = PetscMax(degree, record->outcome->result[point].tmatrix_degree);
  AddText(image, "/", "storage_format_version", "v1");
  AddText(image, "/", "name", "particle");
  AddText(image, "/", "description", record->particle);
  AddText(image, "/", "keywords", Keywords(record->plan));
  PetscCall(AddMatrices(image, degree));
  PetscCall(AddModes(image, degree));
  PetscCall(AddLight(image));
  for (int material = 0; material < record->description->materials; material++)
    PetscCall(AddScatterer(image, material));
  PetscCall(AddComputation(image));
  Noted(image, H5Fflush(image->file, H5F_SCOPE_GLOBAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyOut(Image *image, FILE *stream)
{
  const ssize_t size = Noted(image, H5Fget_file_image(image->file, NULL, 0));
  char *bytes;

  PetscFunctionBegin;
  if (image->failed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(size, &bytes));
  if (Noted(image, H5Fget_file_image(image->file, bytes, size)) >= 0) (void)fwrite(bytes, 1, size, stream);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode WriteTMatrices(FILE *stream, const Record *record)
{
  Image image = {record, H5I_INVALID_HID, H5Tcopy(H5T_C_S1), H5Pcreate(H5P_LINK_CREATE), PETSC_FALSE};
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  H5E_BEGIN_TRY
  {
    Noted(&image, H5Tset_size(image.text, H5T_VARIABLE));
    Noted(&image, H5Tset_cset(image.text, H5T_CSET_UTF8));
    Noted(&image, H5Pset_create_intermediate_group(image.with_parents, 1));
    Noted(&image, H5Pset_fapl_core(access, 1 << 20, 0));
    image.file = Noted(&image, H5Fcreate("/dev/null/" TMATRIX_FILE, H5F_ACC_TRUNC, H5P_DEFAULT, access));
    code = Fill(&image);
    if (!code) code = CopyOut(&image, stream);
    (void)H5Fclose(image.file);
    (void)H5Pclose(access);
    (void)H5Pclose(image.with_parents);
    (void)H5Tclose(image.text);
  }
  H5E_END_TRY
  PetscCall(code);
  PetscCheck(!image.failed, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot write " TMATRIX_FILE ": HDF5 reports a failure");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* XDMF lists sizes, origins and spacings slowest axis first: z, y, x. */
#include "results/xdmf.h"

static const char Reals[] = "NumberType=\"Float\" Precision=\"8\"", Bytes[] = "NumberType=\"UChar\" Precision=\"1\"";

/* Where the arrays of one grid are, and how they lie on it. */
typedef struct {
  FILE *stream;
  const char *heavy_file, *center;
  int result;
  char dimensions[64];
} XdmfGrid;

/* An array of the result itself if `wave` is null. */
static void WriteAttribute(const XdmfGrid *grid, const char *wave, const char *array, PetscBool vector,
                           const char *type)
{
  (void)fprintf(grid->stream,
                "        <Attribute Name=\"%s%s%s\" AttributeType=\"%s\" Center=\"%s\">\n"
                "          <DataItem Dimensions=\"%s%s\" %s Format=\"HDF\">%s:/results/%d/%s%s%s</DataItem>\n"
                "        </Attribute>\n",
                wave ? wave : "", wave ? "_" : "", array, vector ? "Vector" : "Scalar", grid->center, grid->dimensions,
                vector ? " 3" : "", type, grid->heavy_file, grid->result, wave ? wave : "", wave ? "/" : "", array);
}

static void WriteBox(FILE *stream, const Xdmf *xdmf, const XdmfStep *step)
{
  const int nx = step->size[0], ny = step->size[1], nz = step->size[2];
  const PetscReal d = step->voxel_size;
  XdmfGrid grid = {stream, xdmf->heavy_file, "Cell", step->result, ""};

  (void)snprintf(grid.dimensions, sizeof grid.dimensions, "%d %d %d", nz, ny, nx);
  (void)fprintf(stream,
                "        <Topology TopologyType=\"3DCoRectMesh\" Dimensions=\"%d %d %d\"/>\n"
                "        <Geometry GeometryType=\"ORIGIN_DXDYDZ\">\n"
                "          <DataItem Dimensions=\"3\" %s Format=\"XML\">%.17g %.17g %.17g</DataItem>\n"
                "          <DataItem Dimensions=\"3\" %s Format=\"XML\">%.17g %.17g %.17g</DataItem>\n"
                "        </Geometry>\n",
                nz + 1, ny + 1, nx + 1, Reals, -nz * d / 2, -ny * d / 2, -nx * d / 2, Reals, d, d, d);
  WriteAttribute(&grid, NULL, "domain", PETSC_FALSE, Bytes);
  if (step->fitted) WriteAttribute(&grid, NULL, "center_domain", PETSC_FALSE, Bytes);
  for (int wave = 0; wave < step->waves; wave++) {
    WriteAttribute(&grid, step->wave[wave], "intensity", PETSC_FALSE, Reals);
    WriteAttribute(&grid, step->wave[wave], "E_real", PETSC_TRUE, Reals);
    WriteAttribute(&grid, step->wave[wave], "E_imag", PETSC_TRUE, Reals);
  }
}

static void WritePoints(FILE *stream, const Xdmf *xdmf, const XdmfStep *step)
{
  XdmfGrid grid = {stream, xdmf->heavy_file, "Node", step->result, ""};

  (void)snprintf(grid.dimensions, sizeof grid.dimensions, "%" PetscInt64_FMT, xdmf->points);
  (void)fprintf(stream,
                "        <Topology TopologyType=\"Polyvertex\" NumberOfElements=\"%s\" NodesPerElement=\"1\"/>\n"
                "        <Geometry GeometryType=\"XYZ\">\n"
                "          <DataItem Dimensions=\"%s 3\" %s Format=\"HDF\">%s:/points</DataItem>\n"
                "        </Geometry>\n",
                grid.dimensions, grid.dimensions, Reals, xdmf->heavy_file);
  for (int wave = 0; wave < step->waves; wave++) {
    WriteAttribute(&grid, step->wave[wave], "points_intensity", PETSC_FALSE, Reals);
    WriteAttribute(&grid, step->wave[wave], "points_E_real", PETSC_TRUE, Reals);
    WriteAttribute(&grid, step->wave[wave], "points_E_imag", PETSC_TRUE, Reals);
  }
}

static void WriteSeries(FILE *stream, const Xdmf *xdmf, const char *name,
                        void (*write)(FILE *, const Xdmf *, const XdmfStep *))
{
  (void)fprintf(stream, "    <Grid Name=\"%s\" GridType=\"Collection\" CollectionType=\"Temporal\">\n", name);
  for (const XdmfStep *step = xdmf->step; step < xdmf->step + xdmf->steps; step++) {
    (void)fprintf(stream, "      <Grid Name=\"%s_%d\" GridType=\"Uniform\">\n        <Time Value=\"%d\"/>\n", name,
                  step->result, step->result);
    write(stream, xdmf, step);
    (void)fputs("      </Grid>\n", stream);
  }
  (void)fputs("    </Grid>\n", stream);
}

PetscErrorCode XdmfWrite(FILE *stream, void *context)
{
  const Xdmf *xdmf = context;

  (void)fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"2.0\">\n  <Domain>\n", stream);
  if (xdmf->step[0].size[0]) WriteSeries(stream, xdmf, "box", WriteBox);
  if (xdmf->points) WriteSeries(stream, xdmf, "points", WritePoints);
  (void)fputs("  </Domain>\n</Xdmf>\n", stream);
  return PETSC_SUCCESS;
}

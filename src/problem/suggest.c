#include "problem/suggest.h"

#include "base/error.h"
#include "base/phrase.h"
#include "problem/options.h"

#include <ctype.h>
#include <strings.h>

enum { MAX_SUGGESTIONS = 3 };

/* docs/migrating.md has the whole story. */
static const struct {
  const char *name, *advice;
} AddaOptions[] = {
    {"-anisotr", "use -material X:Y:Z"},
    {"-asym", "g is always computed"},
    {"-chp_dir", "checkpoints are kept under -output"},
    {"-chp_load", "repeat the command to carry on"},
    {"-chp_type", "use -checkpoint_interval"},
    {"-chpoint", "use -time_limit"},
    {"-Cpr", "use -force"},
    {"-Csca", "Csca is always computed"},
    {"-dir", "use -output DIR, or -direction for the incident wave"},
    {"-dpl", "use -voxel_size, or -voxels_per_wavelength, which counts inside the material"},
    {"-eps", "use -ksp_rtol, as in -ksp_rtol 1e-5"},
    {"-eq_rad", "use -eq_radius"},
    {"-int", "use -interaction"},
    {"-iter", "use -ksp_type"},
    {"-jagged", "-extrapolate subdivides the voxels of a shape file"},
    {"-lambda", "use -wavelength"},
    {"-m", "use -material, as in -material 1.5+0.01i"},
    {"-maxiter", "use -ksp_max_it"},
    {"-no_vol_cor", "use -volume_correction false"},
    {"-orient", "use -orientation A,B,G, or -average random"},
    {"-pol", "use -polarizability, or -polarization for the incident wave"},
    {"-prognosis", "use -dry_run"},
    {"-prop", "use -direction X,Y,Z"},
    {"-recalc_resid", "the true residual is always computed"},
    {"-rect_dip", "sundog's voxels are cubes"},
    {"-save_geom", "use -save_shape FILE"},
    {"-scat_matr", "use -amplitude; the Mueller matrix is always written"},
    {"-size", "use -eq_radius, -voxel_size or the shape's own parameters, such as -shape_radius"},
    {"-store_dip_pol", "use -fields"},
    {"-store_int_field", "use -fields"},
    {"-store_scat_grid", "use -phi FIRST:LAST:COUNT"},
    {"-surf", "sundog has no substrate"},
    {"-sym", "use -symmetry"},
    {"-V", "use -version"},
    {"-yz", "use -phi 90"},
};

/* The fewest insertions, deletions, changes and swaps of neighbours that turn one name into the other. */
static int EditDistance(const char *a, const char *b)
{
  const int rows = (int)strnlen(a, MAX_OPTION_NAME), columns = (int)strnlen(b, MAX_OPTION_NAME);
  unsigned char cost[MAX_OPTION_NAME + 1][MAX_OPTION_NAME + 1] = {{0}};

  for (int i = 0; i <= rows; i++)
    for (int j = 0; j <= columns; j++) {
      int least = i + j;
      if (i && j)
        least = PetscMin(PetscMin(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        least = PetscMin(least, cost[i - 2][j - 2] + 1);
      cost[i][j] = (unsigned char)least;
    }
  return cost[rows][columns];
}

/* Takes a name in lower case without its dashes. A part of a known name, such as "radius", counts as near to it.
   Gives those that are equally near, or nothing. */
static Phrase NearestOptions(const char *bare)
{
  Phrase nearest = {""};
  int least = 2 * (((int)strlen(bare) + 2) / 3) + 1; /* in half edits: a third of the letters may be wrong */

  for (int i = 0, ties = 0; OptionNameAt(i); i++) {
    const char *known = OptionNameAt(i) + 1;
    int distance = 2 * EditDistance(bare, known);
    if (strlen(bare) >= 3 && strstr(known, bare)) distance = PetscMin(distance, 3);
    if (distance > least || (distance == least && strstr(nearest.text, known))) continue;
    if (distance < least || !ties) {
      nearest = PhraseOf("-%s", known);
      ties = 1;
    } else if (ties++ < MAX_SUGGESTIONS) PhraseAppend(&nearest, " or -%s", known);
    least = distance;
  }
  return nearest;
}

PetscErrorCode RefuseUnknownOption(const char *name, const char *origin)
{
  char bare[MAX_OPTION_NAME + 1];

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(AddaOptions); i++)
    Require(strcasecmp(AddaOptions[i].name, name), "unknown option %s%s: it is ADDA's; here %s", AddaOptions[i].name,
            origin, AddaOptions[i].advice);
  (void)snprintf(bare, sizeof bare, "%.*s", (int)strcspn(name + strspn(name, "-"), "="), name + strspn(name, "-"));
  for (char *letter = bare; *letter; letter++) *letter = (char)tolower((unsigned char)*letter);
  const Phrase nearest = NearestOptions(bare);
  Require(*nearest.text, "unknown option %.80s%s: -help lists the options", name, origin);
  Refuse("unknown option %.80s%s: did you mean %s%s?", name, origin, nearest.text,
         strchr(name, '=') ? ", with a space before its value" : "");
}

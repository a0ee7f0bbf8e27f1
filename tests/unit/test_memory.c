#define _GNU_SOURCE /* for nftw() */
#include "support/harness.h"

#include "base/memory.h"
#include "format/files.h"

#include <ftw.h>

static int RemoveEntry(const char *path, const struct stat *status PETSC_UNUSED, int kind PETSC_UNUSED,
                       struct FTW *walk PETSC_UNUSED)
{
  return remove(path);
}

static PetscErrorCode WriteText(FILE *stream, void *text) { return fputs(text, stream) < 0; }

static void Put(const char *root, const char *folder, const char *name, const char *text)
{
  Path place, path;
  assert_ok(PathJoin(root, folder, place));
  assert_ok(FolderMake(place));
  assert_ok(PathJoin(place, name, path));
  assert_ok(FileWrite(path, WriteText, (void *)text));
}

static void TheLeastLimitOfAnyAncestorCounts(void **state PETSC_UNUSED)
{
  char root[] = "/tmp/sundog-cgroups-XXXXXX";

  assert_non_null(mkdtemp(root));
  assert_true(isinf(CgroupLimit(root)));

  Put(root, "proc/self", "cgroup", "0::/job/step/task\n");
  Put(root, "sys/fs/cgroup/job/step/task", "memory.max", "max\n");
  assert_true(isinf(CgroupLimit(root)));
  Put(root, "sys/fs/cgroup/job/step", "memory.max", "9000000\n");
  Put(root, "sys/fs/cgroup/job", "memory.max", "8000000\n");
  assert_near(CgroupLimit(root), 8e6, 0);
  Put(root, "sys/fs/cgroup/job/step", "memory.high", "7500000\n");
  assert_near(CgroupLimit(root), 7.5e6, 0);

  Put(root, "proc/self", "cgroup", "5:cpu:/job\n4:memory:/hidden/by/a/container\n");
  Put(root, "sys/fs/cgroup/memory", "memory.limit_in_bytes", "9223372036854771712\n");
  assert_true(CgroupLimit(root) > 9e18);
  Put(root, "sys/fs/cgroup/memory", "memory.limit_in_bytes", "7000000\n");
  assert_near(CgroupLimit(root), 7e6, 0);
  assert_ok(nftw(root, RemoveEntry, 8, FTW_DEPTH | FTW_PHYS));
}

static void BytesAreReadable(void **state PETSC_UNUSED)
{
  assert_string_equal(BytesAsText(412.3e6).text, "412 MB");
  assert_string_equal(BytesAsText(999.9e6).text, "1 GB");
  assert_string_equal(BytesAsText(73.04e12).text, "73 TB");
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(TheLeastLimitOfAnyAncestorCounts),
                                     cmocka_unit_test(BytesAreReadable)};
  return RUN_TESTS(argc, argv, tests);
}

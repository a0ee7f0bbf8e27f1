/* Preloaded by a test, this makes a process read its cgroups from under the working folder. */
#define _GNU_SOURCE /* for RTLD_NEXT */
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

FILE *fopen(const char *path, const char *mode) /* NOLINT(readability-inconsistent-declaration-parameter-name) */
{
  __typeof__(fopen) *original = dlsym(RTLD_NEXT, __func__);
  const int moved = !strcmp(path, "/proc/self/cgroup") || strstr(path, "/sys/fs/cgroup/") == path;
  return original(moved ? path + 1 : path, mode);
}

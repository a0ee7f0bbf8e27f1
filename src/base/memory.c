#include "base/memory.h"

#include "format/files.h"

#include <unistd.h>

/* The number after a label that begins a line of a file, or infinity if there is none. */
static PetscReal NumberInFile(const char *path, const char *label)
{
  PetscReal number = INFINITY;
  char line[256], *end;
  FILE *stream = fopen(path, "re");
  if (!stream) return number;
  while (fgets(line, sizeof line, stream)) {
    if (strncmp(line, label, strlen(label)) != 0) continue;
    const PetscReal value = strtod(line + strlen(label), &end);
    if (end != line + strlen(label)) number = value;
    break;
  }
  (void)fclose(stream);
  return number;
}

/* Goes up from a cgroup to the top of its hierarchy, which is all that a container may show. */
static PetscReal LeastUpwards(const char *root, const char *hierarchy, char *cgroup, const char *file)
{
  PetscReal least = INFINITY;
  for (char *end = cgroup + strlen(cgroup); end; end = strrchr(cgroup, '/')) {
    Path path;
    *end = '\0';
    if (snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%s/%s", root, hierarchy, cgroup, file) < (int)sizeof path)
      least = fmin(least, NumberInFile(path, ""));
  }
  return least;
}

static PetscReal CgroupLimit(const char *root)
{
  PetscReal least = INFINITY;
  Path line;
  (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *stream = fopen(line, "re");
  if (!stream) return least;
  while (fgets(line, sizeof line, stream)) { /* number:controllers:cgroup */
    char *controllers = strchr(line, ':'), *cgroup = controllers ? strchr(++controllers, ':') : NULL;
    if (!cgroup) continue;
    *cgroup++ = '\0';
    cgroup[strcspn(cgroup, "\n")] = '\0';
    if (!*controllers) least = fmin(least, LeastUpwards(root, "", cgroup, "memory.max"));
    else if (strstr(controllers, "memory"))
      least = fmin(least, LeastUpwards(root, "/memory", cgroup, "memory.limit_in_bytes"));
  }
  (void)fclose(stream);
  return least;
}

MemoryLimit MemoryLimitUnder(const char *root)
{
  const PetscReal node = (PetscReal)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE), cgroup = CgroupLimit(root);
  return (MemoryLimit){fmin(node, cgroup), cgroup < node};
}

/* Not getrusage(), whose peak includes that of the program that started this one. */
static PetscReal StatusBytes(const char *label)
{
  const PetscReal kibibytes = NumberInFile("/proc/self/status", label);
  return isfinite(kibibytes) ? 1024 * kibibytes : 0;
}

PetscReal MemoryResident(void) { return StatusBytes("VmRSS:"); }

PetscReal MemoryPeak(void) { return StatusBytes("VmHWM:"); }

ByteText BytesAsText(PetscReal bytes)
{
  static const char *const units[] = {"MB", "GB", "TB", "PB"};
  ByteText result;
  PetscReal value = bytes / 1e6;
  int unit = 0;
  for (; value >= 999.5 && unit + 1 < LENGTH_OF(units); unit++) value /= 1000;
  (void)snprintf(result.text, sizeof result.text, "%.3g %s", value, units[unit]);
  return result;
}

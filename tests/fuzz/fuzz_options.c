/* Options as plain text and as YAML. */
#include "fuzz/fuzz.h"
#include "problem/command.h"
#include "problem/values.h"

#include <strings.h>

static void Read(const Command *command)
{
  Arguments arguments = {0};
  PetscReal seconds = 0;
  char *line = NULL;

  if (!CommandRead(command, &arguments) && !ArgumentsLine(&arguments, &line) &&
      ArgumentValue(&arguments, "-time_limit"))
    (void)ReadPositiveDuration("-time_limit", ArgumentValue(&arguments, "-time_limit"), &seconds);
  (void)PetscFree(line);
  ArgumentsClear(&arguments);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  /* -options_file would open whatever the input names. */
  for (size_t i = 0; i + 4 <= size; i++)
    if (!strncasecmp((const char *)data + i, "file", 4)) return 0;
  char *text = strndup((const char *)data, size);
  if (text) {
    Read(&(Command){.plain = text});
    Read(&(Command){.yaml = text});
  }
  free(text);
  return 0;
}

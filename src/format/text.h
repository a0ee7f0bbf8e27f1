/* The one reader of users' text files. It hides encodings and line ends, and enforces the limits on size. */
#pragma once

#include "base/petsc.h"

enum { MAX_FILE_MEBIBYTES = 4096, MAX_LINE_BYTES = 1 << 20 };

/* Starts a message about a line; takes the name and the line number. */
#define AT_LINE "%s, line %" PetscInt64_FMT ": "

typedef struct Text_ *Text;

/* The whole of a file or pipe, with a zero byte after it. Free with PetscFree(). */
PetscErrorCode FileRead(const char *path, char **bytes, size_t *size);
/* The same, for kinds of file with a lower limit than MAX_FILE_MEBIBYTES. */
PetscErrorCode FileReadUpTo(const char *path, int mebibytes, char **bytes, size_t *size);

/* Decodes to UTF-8, and refuses what is not text. The name is for messages. The bytes must outlive the text, and are
   not changed. */
PetscErrorCode TextCreate(const char *name, const char *bytes, size_t size, Text *);
PetscErrorCode TextDestroy(Text *);

/* The next line, blank or not, without its end and trailing space; null after the last. The caller may change it, and
   it lasts until the next call. Typographic spaces, minus signs and double quotes come as their ASCII forms. */
PetscErrorCode TextNextLine(Text, char **line);
void TextUnread(Text); /* puts the line last returned back, as it was read */
void TextRewind(Text);
const char *TextName(Text);
GlobalIndex TextLineNumber(Text); /* of the line last returned, from 1 */

/* Cuts a line in place at runs of the separators. Returns the number of fields, of which it stores the first `most`. */
int TextSplit(char *line, const char *separators, int most, char *fields[]);

/* Whether the first `length` bytes are, in any letter case, one of the words that the list has between spaces. */
PetscBool TextIsOneOf(const char *word, size_t length, const char *list);

/* Whether the whole field is a finite number (Fortran's D exponents too), or a whole one. */
PetscBool TextToReal(const char *field, PetscReal *);
PetscBool TextToInteger(const char *field, GlobalIndex *);

/* Reads the finite number that starts the text, whatever the locale. Returns where it ends, or null if there is none.
 */
const char *TextScanReal(const char *text, PetscReal *);

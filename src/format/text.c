#include "format/text.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

struct Text_ {
  char *name;
  char *decoded; /* null if the caller's bytes serve as they are */
  const char *start, *end, *next, *previous;
  GlobalIndex number;
  char *line;
  size_t line_room;
};

/* Reads to the end, starting with room for `room` bytes. Leaves the bytes for the caller to free, also on failure. */
static PetscErrorCode ReadToEnd(int file, const char *path, size_t room, size_t limit, char **bytes, size_t *size)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc(room, bytes));
  for (ssize_t got = -1; got;) {
    if (*size == room) {
      room = PetscMin(2 * room, limit + 1);
      PetscCall(PetscRealloc(room, bytes));
    }
    got = read(file, *bytes + *size, room - *size);
    Require(got >= 0 || errno == EINTR, "cannot read %s: %s", path, strerror(errno));
    if (got > 0) *size += got;
    Require(*size <= limit, "%s is longer than the limit of %zu MiB", path, limit >> 20);
  }
  (*bytes)[*size] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FileReadUpTo(const char *path, int mebibytes, char **bytes, size_t *size)
{
  const size_t limit = (size_t)mebibytes << 20;
  struct stat status;

  PetscFunctionBegin;
  *bytes = NULL;
  *size = 0;
  Require(!stat(path, &status), "cannot open %s: %s", path, strerror(errno));
  Require(!S_ISDIR(status.st_mode), "%s is a folder, not a file", path);
  Require(S_ISREG(status.st_mode) || S_ISFIFO(status.st_mode), "%s is a device, not a file or pipe", path);
  Require((size_t)status.st_size <= limit, "%s has %zu MiB, more than the limit of %d MiB", path,
          (size_t)status.st_size >> 20, mebibytes);
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  Require(file >= 0, "cannot open %s: %s", path, strerror(errno));
  const PetscErrorCode code = ReadToEnd(file, path, (size_t)status.st_size + 1, limit, bytes, size);
  (void)close(file);
  if (code) PetscCall(PetscFree(*bytes));
  PetscFunctionReturn(code);
}

PetscErrorCode FileRead(const char *path, char **bytes, size_t *size)
{
  return FileReadUpTo(path, MAX_FILE_MEBIBYTES, bytes, size);
}

static PetscBool StartsWith(const char *bytes, size_t size, const char *prefix, size_t length)
{
  return size >= length && !memcmp(bytes, prefix, length);
}

/* The encoding of text in units of two or four bytes, from its byte-order mark or its zero bytes; else null. */
static const char *WideEncoding(const char *bytes, size_t size)
{
  const size_t pairs = PetscMin(size / 2, 512);
  size_t zeros[2] = {0, 0};

  if (StartsWith(bytes, size, "\xff\xfe\0\0", 4)) return "UTF-32LE";
  if (StartsWith(bytes, size, "\0\0\xfe\xff", 4)) return "UTF-32BE";
  if (StartsWith(bytes, size, "\xff\xfe", 2)) return "UTF-16LE";
  if (StartsWith(bytes, size, "\xfe\xff", 2)) return "UTF-16BE";
  for (size_t i = 0; i < 2 * pairs; i++) zeros[i % 2] += !bytes[i];
  if (2 * zeros[1] > pairs && 8 * zeros[0] < pairs) return "UTF-16LE";
  if (2 * zeros[0] > pairs && 8 * zeros[1] < pairs) return "UTF-16BE";
  return NULL;
}

static PetscBool IsAscii(const char *bytes, size_t size)
{
  unsigned char bits = 0;
  for (size_t i = 0; i < size; i++) bits |= (unsigned char)bytes[i];
  return bits < 0x80;
}

/* The size that the bytes have in UTF-8, or -1 if they are not in the encoding. Stores them unless `utf8` is null. */
static ssize_t Convert(const char *encoding, const char *bytes, size_t size, char *utf8)
{
  iconv_t converter = iconv_open("UTF-8", encoding);
  char *input = (char *)bytes, chunk[1 << 14];
  ssize_t total = 0;

  if ((intptr_t)converter == -1) return -1;
  while (size && total >= 0) {
    char *output = chunk;
    size_t room = sizeof chunk;
    const PetscBool failed = iconv(converter, &input, &size, &output, &room) == (size_t)-1 && errno != E2BIG;
    if (utf8) memcpy(utf8 + total, chunk, output - chunk);
    total = failed ? -1 : total + (output - chunk);
  }
  (void)iconv_close(converter);
  return total;
}

/* Null for UTF-8. No file names its code page, but all share ASCII's digits, and most the micro sign of this one. */
static const char *NarrowEncoding(const char *bytes, size_t size)
{
  if (IsAscii(bytes, size) || Convert("UTF-8", bytes, size, NULL) >= 0) return NULL;
  return Convert("CP1252", bytes, size, NULL) >= 0 ? "CP1252" : "ISO-8859-1";
}

static PetscErrorCode RefuseBinary(const char *name, const char *bytes, size_t size)
{
  static const struct {
    const char *signature, *advice;
  } kinds[] = {
      {"\x1f\x8b", "is compressed with gzip: unpack it first"},
      {"PK\x03\x04", "is a zip archive or a spreadsheet: unpack it, or save it as CSV"},
      {"\xd0\xcf\x11\xe0", "is an Office document: save it as CSV"},
      {"\x89HDF", "is an HDF5 file, not text"},
  };

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(kinds); i++)
    Require(!StartsWith(bytes, size, kinds[i].signature, strlen(kinds[i].signature)), "%s %s", name, kinds[i].advice);
  Require(!memchr(bytes, 0, size), "%s is not a text file: it holds zero bytes", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Decode(Text text, const char *bytes, size_t size)
{
  const char *encoding = WideEncoding(bytes, size);

  PetscFunctionBegin;
  if (!encoding) {
    PetscCall(RefuseBinary(text->name, bytes, size));
    const size_t mark = StartsWith(bytes, size, "\xef\xbb\xbf", 3) ? 3 : 0;
    bytes += mark;
    size -= mark;
    encoding = NarrowEncoding(bytes, size);
  }
  if (encoding) {
    const ssize_t length = Convert(encoding, bytes, size, NULL);
    Require(length >= 0, "%s looks like %s text but is damaged: save it as UTF-8", text->name, encoding);
    PetscCall(PetscMalloc(length + 1, &text->decoded));
    (void)Convert(encoding, bytes, size, text->decoded);
    bytes = text->decoded;
    size = length;
    PetscCall(RefuseBinary(text->name, bytes, size));
  }
  if (size && bytes[size - 1] == '\x1a') size--; /* DOS's end of file */
  text->start = text->next = text->previous = bytes;
  text->end = bytes + size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TextCreate(const char *name, const char *bytes, size_t size, Text *text)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(text));
  PetscCall(PetscStrallocpy(name, &(*text)->name));
  const PetscErrorCode code = Decode(*text, size ? bytes : "", size);
  if (code) PetscCall(TextDestroy(text));
  PetscFunctionReturn(code);
}

PetscErrorCode TextDestroy(Text *text)
{
  PetscFunctionBegin;
  if (!*text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*text)->name));
  PetscCall(PetscFree((*text)->decoded));
  PetscCall(PetscFree((*text)->line));
  PetscCall(PetscFree(*text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces what word processors and web pages leave in copied numbers. Returns the new length. */
static size_t MakePlain(char *line, size_t length)
{
  static const struct {
    const char *typographic;
    char plain; /* 0 to drop it */
  } forms[] = {
      {"\u00a0", ' '}, {"\u2002", ' '}, {"\u2003", ' '}, {"\u2007", ' '}, {"\u2009", ' '},
      {"\u202f", ' '}, {"\u3000", ' '}, {"\u2212", '-'}, {"\u2013", '-'}, {"\u201c", '"'},
      {"\u201d", '"'}, {"\ufeff", 0},   {"\u200b", 0},   {"\f", ' '},     {"\v", ' '},
  };
  size_t kept = 0;

  for (size_t at = 0, step; at < length; at += step) {
    char plain = line[at];
    step = 1;
    for (int i = 0; i < LENGTH_OF(forms) && (plain < ' ' || plain > '~'); i++) {
      const char *form = forms[i].typographic;
      if (line[at] != *form || !StartsWith(line + at, length - at, form, strlen(form))) continue;
      step = strlen(form);
      plain = forms[i].plain;
    }
    if (plain) line[kept++] = plain;
  }
  return kept;
}

/* Steps over LF, CR, CR LF, or the CR CR LF that converting a file twice leaves. */
static const char *AfterLineEnd(const char *at, const char *end)
{
  if (StartsWith(at, end - at, "\r\r\n", 3)) return at + 3;
  if (StartsWith(at, end - at, "\r\n", 2)) return at + 2;
  return at < end ? at + 1 : end;
}

PetscErrorCode TextNextLine(Text text, char **line)
{
  const char *start = text->next;
  const size_t most = PetscMin((size_t)(text->end - start), (size_t)MAX_LINE_BYTES + 1);
  size_t length = 0;
  PetscBool plain = PETSC_TRUE;

  PetscFunctionBegin;
  *line = NULL;
  if (!most) PetscFunctionReturn(PETSC_SUCCESS);
  for (; length < most; length++) {
    const char c = start[length];
    if (c >= ' ' && c <= '~') continue;
    if (c == '\n' || c == '\r') break;
    if (c != '\t') plain = PETSC_FALSE;
  }
  Require(length <= MAX_LINE_BYTES, AT_LINE "longer than the limit of %d bytes", text->name, text->number + 1,
          MAX_LINE_BYTES);
  text->number++;
  text->previous = start;
  text->next = AfterLineEnd(start + length, text->end);
  if (length >= text->line_room) {
    text->line_room = 2 * length + 256;
    PetscCall(PetscRealloc(text->line_room, &text->line));
  }
  *line = memcpy(text->line, start, length);
  if (!plain) length = MakePlain(*line, length);
  while (length && ((*line)[length - 1] == ' ' || (*line)[length - 1] == '\t')) length--;
  (*line)[length] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TextUnread(Text text)
{
  text->number -= text->next != text->previous;
  text->next = text->previous;
}

void TextRewind(Text text)
{
  text->next = text->previous = text->start;
  text->number = 0;
}

const char *TextName(Text text) { return text->name; }

GlobalIndex TextLineNumber(Text text) { return text->number; }

int TextSplit(char *line, const char *separators, int most, char *fields[])
{
  char separates[256] = {0};
  int count = 0;

  for (; *separators; separators++) separates[(unsigned char)*separators] = 1;
  for (;;) {
    while (separates[(unsigned char)*line]) line++;
    if (!*line) return count;
    if (count < most) fields[count] = line;
    count++;
    while (*line && !separates[(unsigned char)*line]) line++;
    if (*line) *line++ = 0;
  }
}

PetscBool TextIsOneOf(const char *word, size_t length, const char *list)
{
  while (*list) {
    const size_t span = strcspn(list, " ");
    if (span == length && !strncasecmp(list, word, length)) return PETSC_TRUE;
    list += span + (list[span] == ' ');
  }
  return PETSC_FALSE;
}

static PetscBool IsDigit(char c) { return c >= '0' && c <= '9'; }

static const char *AfterSign(const char *text) { return text + (*text == '-' || *text == '+'); }

/* Returns where the integer ends, or null if there is none or it passes 9e18. */
static const char *ScanInteger(const char *text, GlobalIndex *value)
{
  const char *at = AfterSign(text);
  GlobalIndex magnitude = 0;

  if (!IsDigit(*at)) return NULL;
  for (; IsDigit(*at); at++) {
    if (magnitude >= 900000000000000000) return NULL;
    magnitude = 10 * magnitude + (*at - '0');
  }
  *value = *text == '-' ? -magnitude : magnitude;
  return at;
}

/* The nearest double to an integer times a power of ten. */
static PetscReal DecimalValue(const char *digits, int count, GlobalIndex exponent)
{
  static const PetscReal powers[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                     1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  char text[80];

  if (count <= 15 && llabs(exponent) < LENGTH_OF(powers)) { /* both are exact, so there is one rounding */
    GlobalIndex whole = 0;
    for (int i = 0; i < count; i++) whole = 10 * whole + (digits[i] - '0');
    return exponent < 0 ? (PetscReal)whole / powers[-exponent] : (PetscReal)whole * powers[exponent];
  }
  (void)snprintf(text, sizeof text, "0%.*se%" PetscInt64_FMT, count, digits, exponent);
  return strtod(text, NULL);
}

const char *TextScanReal(const char *text, PetscReal *value)
{
  const char *at = AfterSign(text);
  char digits[40]; /* the significant ones */
  int count = 0;
  GlobalIndex exponent = 0, written = 0;

  if (!IsDigit(at[*at == '.'])) return NULL;
  for (PetscBool fraction = PETSC_FALSE; IsDigit(*at) || (*at == '.' && !fraction); at++) {
    if (*at == '.') {
      fraction = PETSC_TRUE;
      continue;
    }
    exponent -= fraction;
    if (count == LENGTH_OF(digits)) exponent++;
    else if (count || *at != '0') digits[count++] = *at;
  }
  const char *end = *at && strchr("eEdD", *at) ? ScanInteger(at + 1, &written) : NULL;
  const PetscReal magnitude = DecimalValue(digits, count, exponent + written);
  if (!isfinite(magnitude)) return NULL;
  *value = *text == '-' ? -magnitude : magnitude;
  return end ? end : at;
}

PetscBool TextToReal(const char *field, PetscReal *value)
{
  const char *end = TextScanReal(field, value);
  return end && !*end;
}

PetscBool TextToInteger(const char *field, GlobalIndex *value)
{
  const char *end = ScanInteger(field, value);
  return end && !*end;
}

#include "kit/lang/c/parse/advice.h"

#include <string>

namespace kit::lang::c {

namespace {

struct Row {
  std::string_view advice;
  /// Each between two spaces.
  std::string_view names;
};

constexpr Row rows[] = {
    {"; this looks like C++, and kit compiles only C", " class namespace std template using "},
    {"; pass -std=c23", " constexpr nullptr typeof_unqual "},
    {"; include <stdbool.h>, or pass -std=c23", " bool true false "},
    {"; include <stdalign.h>, or pass -std=c23", " alignas alignof "},
    {"; include <threads.h>, or pass -std=c23", " thread_local "},
    {"; include <assert.h>", " assert static_assert "},
    {"; include <errno.h>", " errno "},
    {"; include <limits.h>", " CHAR_BIT INT_MAX INT_MIN LONG_MAX LONG_MIN UINT_MAX "},
    {"; include <math.h>", " INFINITY NAN ceil cos exp fabs floor log pow sin sqrt "},
    {"; include <stdarg.h>", " va_arg va_copy va_end va_list va_start "},
    {"; include <stddef.h>", " NULL offsetof ptrdiff_t size_t wchar_t "},
    {"; include <stdint.h>",
     " SIZE_MAX int8_t int16_t int32_t int64_t intptr_t uint8_t uint16_t uint32_t uint64_t "
     "uintptr_t "},
    {"; include <stdio.h>",
     " EOF FILE fclose fgets fopen fprintf printf putchar puts scanf snprintf sprintf stderr stdin "
     "stdout "},
    {"; include <stdlib.h>", " abort abs atoi calloc exit free malloc qsort rand realloc strtol "},
    {"; include <string.h>",
     " memcmp memcpy memmove memset strcat strchr strcmp strcpy strlen strncmp "},
};

}  // namespace

std::string_view advice_for_undeclared(std::string_view name) {
  // The UTF-8 of U+00A0, and the start of that of U+2000 to U+203F.
  if (name.find("\xc2\xa0") != std::string_view::npos ||
      name.find("\xe2\x80") != std::string_view::npos) {
    return "; it holds a no-break space, or a typographic quote or dash";
  }
  const std::string word = std::string(" ").append(name).append(" ");
  for (const Row& row : rows) {
    if (row.names.find(word) != std::string_view::npos) {
      return row.advice;
    }
  }
  return "";
}

}  // namespace kit::lang::c

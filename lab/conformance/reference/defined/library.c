// The modelled functions give what the real ones give, and the others are called for real.
// REQUIRES: gcc
// RUN: kit-diff --lanes ref,gcc-O0 %s
#define _GNU_SOURCE
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void formats(const char *format, ...) {
  va_list arguments, again;
  va_start(arguments, format);
  va_copy(again, arguments);
  char small[8];
  int length = vsnprintf(small, sizeof small, format, arguments);
  vprintf(format, again);
  printf(" [%s] %d\n", small, length);
  va_end(again);
  va_end(arguments);
}

static int by_tens(const void *first, const void *second) {
  return *(const int *)first / 10 - *(const int *)second / 10;
}

static void sorting(void) {
  int numbers[] = {31, 12, 55, 47, 3, 28}, key = 40;
  qsort(numbers, 6, sizeof(int), by_tens);
  int *found = bsearch(&key, numbers, 6, sizeof(int), by_tens);
  printf("%d %d %d\n", numbers[0], numbers[5], *found);
  char words[3][4] = {"fig", "ash", "elm"};
  qsort(words, 3, 4, (int (*)(const void *, const void *))strcmp);
  puts(words[0]);
}

static void files(void) {
  FILE *file = tmpfile();
  fputs("12 apples\na line that is longer than its first buffer\nlast", file);
  rewind(file);
  int count;
  char word[16], *line = malloc(4);
  size_t room = 4;
  fscanf(file, "%d %15s ", &count, word);
  getline(&line, &room, file);
  printf("%d %s %c", count, word, line[30]);
  puts(fgets(word, sizeof word, file));
  free(line);
  fclose(file);
}

int main(void) {
  formats("%-5d|%+.3f|%#lx|%*s|%hhd|%%|%zu|%.2Le", 42, 2.5, 255L, 4, "ab", 300, sizeof(int), 1e9L);
  sorting();
  files();

  char *rest, list[] = "a,b", padded[6];
  long parsed = strtol("99999999999999999999 left", &rest, 10);
  printf("%ld %d%s %c\n", parsed, errno == ERANGE, rest, toupper('a'));
  printf("%s", strtok(list, ","));
  printf("%s %d\n", strtok(NULL, ","), isdigit('7') != 0);
  strncpy(padded, "ab", sizeof padded);
  printf("%d %s\n", padded[5], strrchr(strncat(padded, "cdefg", 2), 'c'));

  int exponent;
  double fraction = frexp(parsed % 100, &exponent);
  div_t division = div(17, 5);
  time_t epoch = 86400;
  struct tm date;
  gmtime_r(&epoch, &date);
  printf("%g %d %d %d %.6f\n", fraction, exponent, division.rem, date.tm_mday, pow(fraction, 0.5));
  free(realpath("/", NULL));
}

/* Strings: edit distance, and substring search by Knuth, Morris and Pratt. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { line_length = 400, text_length = 30000, pattern_length = 7 };

static char text[text_length + 1];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static int minimum(int left, int right) {
  return left < right ? left : right;
}

static int edit_distance(const char* from, const char* to, int length) {
  int row[line_length + 1];
  for (int j = 0; j <= length; j++) {
    row[j] = j;
  }
  for (int i = 1; i <= length; i++) {
    int diagonal = row[0];
    row[0] = i;
    for (int j = 1; j <= length; j++) {
      int replaced = diagonal + (from[i - 1] != to[j - 1]);
      diagonal = row[j];
      row[j] = minimum(replaced, minimum(row[j], row[j - 1]) + 1);
    }
  }
  return row[length];
}

static int count_matches(const char* haystack, const char* pattern) {
  int border[pattern_length + 1];
  border[0] = -1;
  for (int i = 0; i < pattern_length; i++) {
    int k = border[i];
    while (k >= 0 && pattern[k] != pattern[i]) {
      k = border[k];
    }
    border[i + 1] = k + 1;
  }
  int count = 0;
  int matched = 0;
  for (; *haystack; haystack++) {
    while (matched >= 0 && pattern[matched] != *haystack) {
      matched = border[matched];
    }
    if (++matched == pattern_length) {
      count++;
      matched = border[matched];
    }
  }
  return count;
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  for (int i = 0; i < text_length; i++) {
    text[i] = "acgt"[next_random() >> 12 & 3];
  }
  long distance = 0;
  long matches = 0;
  for (int round = 0; round < 2 * size; round++) {
    const char* first = text + next_random() % (text_length - line_length);
    const char* second = text + next_random() % (text_length - line_length);
    distance += edit_distance(first, second, line_length);
    matches += count_matches(text, first);
  }
  printf("distance %ld, matches %ld\n", distance, matches);
  return 0;
}

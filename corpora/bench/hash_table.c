/* Hashing and strings: counts the words of a text in an open-addressed table. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { text_size = 120000, table_size = 1 << 14, vocabulary = 5000 };

struct entry {
  const char* word;
  uint32_t length;
  uint32_t count;
};

static char text[text_size];
static struct entry table[table_size];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

/* Small word numbers are the commonest, as in real text. */
static void write_text(void) {
  char* out = text;
  while (out < text + text_size - 16) {
    uint32_t range = 1 + next_random() % vocabulary;
    uint32_t number = next_random() % range;
    for (uint32_t letters = number * number * 7 + number + 1; letters != 0; letters /= 26) {
      *out++ = (char)('a' + letters % 26);
    }
    *out++ = number % 11 == 0 ? '\n' : ' ';
  }
  *out = '\0';
}

static uint32_t hash_word(const char* word, uint32_t length) {
  uint32_t hash = 2166136261u;
  for (uint32_t i = 0; i < length; i++) {
    hash = (hash ^ (unsigned char)word[i]) * 16777619u;
  }
  return hash;
}

static int holds_word(const struct entry* entry, const char* word, uint32_t length) {
  if (entry->length != length) {
    return 0;
  }
  for (uint32_t i = 0; i < length; i++) {
    if (entry->word[i] != word[i]) {
      return 0;
    }
  }
  return 1;
}

static struct entry* find_or_add(const char* word, uint32_t length) {
  uint32_t slot = hash_word(word, length) % table_size;
  while (table[slot].word && !holds_word(&table[slot], word, length)) {
    slot = (slot + 1) % table_size;
  }
  if (!table[slot].word) {
    table[slot].word = word;
    table[slot].length = length;
  }
  return &table[slot];
}

static int is_letter(char c) {
  return c >= 'a' && c <= 'z';
}

static void count_words(const char* next) {
  while (*next) {
    const char* word = next;
    while (is_letter(*next)) {
      next++;
    }
    if (next == word) {
      next++;
    } else {
      find_or_add(word, (uint32_t)(next - word))->count++;
    }
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  write_text();
  for (int round = 0; round < size; round++) {
    count_words(text + round % 1000);
    count_words(text + text_size / 2);
  }
  int distinct = 0;
  uint32_t checksum = 0;
  for (int slot = 0; slot < table_size; slot++) {
    distinct += table[slot].word != NULL;
    checksum = checksum * 31 + table[slot].count;
  }
  printf("%d words, checksum %u\n", distinct, (unsigned)checksum);
  return 0;
}

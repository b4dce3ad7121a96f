/* Bytes and branches: LZ77 compression with hash chains, and back again. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { input_size = 32000, hash_size = 4096, longest_chain = 16 };
enum { shortest_match = 3, longest_match = 130, match_flag = 0x80 };

static uint8_t input[input_size];
static uint8_t packed[input_size];
static uint8_t unpacked[input_size];
static int newest[hash_size];
static int older[input_size];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static void write_input(void) {
  static const char* const words[] = {"the ",  "lane ",   "runs ",  "every ",   "program ", "and ",
                                      "of ",   "result ", "agree ", "compile ", "tape. ",   "a ",
                                      "with ", "trap, ",  "twice ", "memory\n"};
  for (int length = 0; length < input_size;) {
    for (const char* word = words[next_random() >> 10 & 15]; *word && length < input_size; word++) {
      input[length++] = (uint8_t)*word;
    }
  }
}

static int hash_at(int position) {
  return (input[position] << 7 ^ input[position + 1] << 4 ^ input[position + 2]) % hash_size;
}

static int match_length(int earlier, int position) {
  int length = 0;
  while (length < longest_match && position + length < input_size &&
         input[earlier + length] == input[position + length]) {
    length++;
  }
  return length;
}

/* A byte below `match_flag` is a literal. Any other is a length, and a distance follows. */
static int pack(void) {
  for (int i = 0; i < hash_size; i++) {
    newest[i] = -1;
  }
  int out = 0;
  for (int position = 0; position < input_size;) {
    int best = 0;
    int distance = 0;
    int candidate = position + shortest_match <= input_size ? newest[hash_at(position)] : -1;
    for (int tries = 0; candidate >= 0 && tries < longest_chain; tries++) {
      int length = match_length(candidate, position);
      if (length > best) {
        best = length;
        distance = position - candidate;
      }
      candidate = older[candidate];
    }
    if (best >= shortest_match) {
      packed[out++] = (uint8_t)(match_flag + best - shortest_match);
      packed[out++] = (uint8_t)distance;
      packed[out++] = (uint8_t)(distance >> 8);
    } else {
      best = 1;
      packed[out++] = input[position];
    }
    for (; best > 0; best--, position++) {
      if (position + shortest_match <= input_size) {
        older[position] = newest[hash_at(position)];
        newest[hash_at(position)] = position;
      }
    }
  }
  return out;
}

static void unpack(const uint8_t* next, const uint8_t* end, uint8_t* out) {
  while (next < end) {
    int code = *next++;
    if (code < match_flag) {
      *out++ = (uint8_t)code;
      continue;
    }
    const uint8_t* from = out - (next[0] | next[1] << 8);
    next += 2;
    for (int length = code - match_flag + shortest_match; length > 0; length--) {
      *out++ = *from++;
    }
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  long total = 0;
  long errors = 0;
  for (int round = 0; round < size; round++) {
    write_input();
    int length = pack();
    unpack(packed, packed + length, unpacked);
    for (int i = 0; i < input_size; i++) {
      errors += unpacked[i] != input[i];
    }
    total += length;
  }
  printf("%ld bytes, %ld errors\n", total, errors);
  return 0;
}

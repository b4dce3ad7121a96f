/* Bit tricks: counting and reversing, a CRC, and Life on bit rows. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { row_count = 64 };

static uint64_t next_word(uint64_t word) {
  word ^= word << 13;
  word ^= word >> 7;
  return word ^ word << 17;
}

static int count_ones(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555u;
  word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
  word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu;
  return (int)(word * 0x0101010101010101u >> 56);
}

static uint32_t reverse_bits(uint32_t word) {
  word = (word >> 1 & 0x55555555u) | (word & 0x55555555u) << 1;
  word = (word >> 2 & 0x33333333u) | (word & 0x33333333u) << 2;
  word = (word >> 4 & 0x0f0f0f0fu) | (word & 0x0f0f0f0fu) << 4;
  word = (word >> 8 & 0x00ff00ffu) | (word & 0x00ff00ffu) << 8;
  return word >> 16 | word << 16;
}

static uint32_t add_to_crc(uint32_t crc, uint8_t byte) {
  crc ^= byte;
  for (int bit = 0; bit < 8; bit++) {
    crc = crc >> 1 ^ (0xedb88320u & -(crc & 1));
  }
  return crc;
}

/* Each cell's neighbours are summed in binary, 64 cells at a time. */
static void next_generation(const uint64_t* rows, uint64_t* next) {
  for (int row = 0; row < row_count; row++) {
    uint64_t above = rows[(row + row_count - 1) % row_count];
    uint64_t below = rows[(row + 1) % row_count];
    uint64_t neighbours[8] = {above << 1, above, above >> 1, rows[row] << 1,
                              below << 1, below, below >> 1, rows[row] >> 1};
    uint64_t ones = 0, twos = 0, more = 0;
    for (int i = 0; i < 8; i++) {
      uint64_t carry = ones & neighbours[i];
      ones ^= neighbours[i];
      more |= twos & carry;
      twos ^= carry;
    }
    next[row] = twos & ~more & (ones | rows[row]);
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  uint64_t word = 0x2545f4914f6cdd1du;
  uint32_t crc = 0xffffffffu;
  long ones = 0;
  long alive = 0;
  for (int round = 0; round < size; round++) {
    for (int i = 0; i < 40000; i++) {
      word = next_word(word);
      ones += count_ones(word);
      crc = add_to_crc(crc, (uint8_t)reverse_bits((uint32_t)word));
    }
    uint64_t rows[2][row_count];
    for (int row = 0; row < row_count; row++) {
      rows[0][row] = word = next_word(word);
    }
    for (int generation = 0; generation < 500; generation++) {
      next_generation(rows[generation & 1], rows[~generation & 1]);
    }
    for (int row = 0; row < row_count; row++) {
      alive += count_ones(rows[0][row]);
    }
  }
  printf("%ld ones, crc %08x, %ld alive\n", ones, (unsigned)~crc, alive);
  return 0;
}

/* What the image workloads share: a picture with smooth parts and noise, and a checksum. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { width = 320, height = 240, channels = 4 };

static unsigned char picture[width * height * channels];

static int rounds_from(int argc, char** argv, int rounds_at_full_size) {
  const int size = argc > 1 ? atoi(argv[1]) : 100;
  return (size * rounds_at_full_size + 99) / 100;
}

static void paint(uint32_t seed) {
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++) {
      unsigned char* pixel = &picture[(y * width + x) * channels];
      seed = seed * 1664525u + 1013904223u;
      pixel[0] = (unsigned char)(x + y);
      pixel[1] = (unsigned char)(x * y / 64 + (seed >> 30));
      pixel[2] = (x / 20 + y / 20) % 2 ? 40 : 200;
      pixel[3] = 255;
    }
  }
}

static uint32_t add_to_checksum(uint32_t sum, const unsigned char* bytes, size_t count) {
  for (size_t index = 0; index < count; index += 7) {
    sum = sum * 31 + bytes[index];
  }
  return sum;
}

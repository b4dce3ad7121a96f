/* Enlarges and shrinks pictures with stb_image_resize. */
#define STB_IMAGE_RESIZE_IMPLEMENTATION
#include <stb/stb_image_resize.h>

#include "picture.h"

static unsigned char resized[2 * width * 2 * height * channels];

int main(int argc, char** argv) {
  uint32_t sum = 0;
  for (int round = rounds_from(argc, argv, 120); round > 0; round--) {
    const int columns = round % 2 ? width * 3 / 2 : width * 2 / 3;
    const int rows = round % 2 ? height * 3 / 2 : height * 2 / 3;
    paint((uint32_t)round);
    stbir_resize_uint8(picture, width, height, 0, resized, columns, rows, 0, channels);
    sum = add_to_checksum(sum, resized, (size_t)(columns * rows * channels));
  }
  printf("%u\n", sum);
  return 0;
}

/* Writes pictures as PNG with stb_image_write, and reads each back four times with stb_image. */
#define STBI_NO_SIMD
#define STBI_ONLY_PNG
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

#include "picture.h"

int main(int argc, char** argv) {
  uint32_t sum = 0;
  for (int round = rounds_from(argc, argv, 24); round > 0; round--) {
    struct buffer file = {0};
    paint((uint32_t)round);
    stbi_write_png_to_func(append, &file, width, height, channels, picture, 0);
    for (int reading = 0; reading < 4; reading++) {
      int columns, rows, found;
      unsigned char* read =
          stbi_load_from_memory(file.bytes, file.size, &columns, &rows, &found, channels);
      sum = add_to_checksum(sum, read, sizeof picture);
      free(read);
    }
    free(file.bytes);
  }
  printf("%u\n", sum);
  return 0;
}

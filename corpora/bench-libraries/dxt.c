/* Compresses pictures to DXT5 blocks with stb_dxt. */
#include "picture.h"

#define STB_DXT_IMPLEMENTATION
#include <stb/stb_dxt.h>

int main(int argc, char** argv) {
  uint32_t sum = 0;
  for (int round = rounds_from(argc, argv, 150); round > 0; round--) {
    paint((uint32_t)round);
    for (int y = 0; y < height; y += 4) {
      for (int x = 0; x < width; x += 4) {
        unsigned char block[16 * channels];
        unsigned char packed[16];
        for (int row = 0; row < 4; row++) {
          memcpy(block + row * 4 * channels, &picture[((y + row) * width + x) * channels],
                 4 * channels);
        }
        stb_compress_dxt_block(packed, block, 1, STB_DXT_HIGHQUAL);
        sum = add_to_checksum(sum, packed, sizeof packed);
      }
    }
  }
  printf("%u\n", sum);
  return 0;
}

/* Writes pictures with stb_image_write, and reads each back four times with stb_image. */
#define STBI_NO_SIMD
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

#include "picture.h"

struct buffer {
  unsigned char* bytes;
  int size;
};

static void append(void* context, void* data, int size) {
  struct buffer* buffer = context;
  buffer->bytes = realloc(buffer->bytes, (size_t)(buffer->size + size));
  memcpy(buffer->bytes + buffer->size, data, (size_t)size);
  buffer->size += size;
}

static void run_rounds(int rounds, void (*write_picture)(struct buffer* file)) {
  uint32_t sum = 0;
  for (int round = rounds; round > 0; round--) {
    struct buffer file = {0};
    paint((uint32_t)round);
    write_picture(&file);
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
}

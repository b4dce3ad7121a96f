// stb's PNG and JPEG writers and readers, unchanged. On x86-64 the JPEG reader uses SSE2.
// REQUIRES: stb
//
// The JPEG writer shifts bits out of an `int`, which kit-diff reports. The one row of results after
// that says that every lane still gives the same.
// RUN: not kit-diff --lanes all %s -lm | FileCheck %s --check-prefix=LANES
// LANES: undefined: {{.*}} [bad-shift]
// LANES: stb_image_write.h
// LANES: 12 lines of output, exit 0 {{.*}}ref
// LANES-NOT: {{exit [0-9]|trap|crash|refused}}
//
// RUN: kit run %s -lm | FileCheck %s
// CHECK: PNG with 1 channels: 24x16, worst error 0
// CHECK: PNG with 3 channels: 24x16, worst error 0
// CHECK: PNG with 4 channels: 24x16, worst error 0
// CHECK: JPEG with 3 channels: 24x16, worst error {{[0-9]$}}
// CHECK: JPEG with 4 channels: 24x16, worst error {{1?[0-9]$}}
#ifdef __TINYC__
#define STBI_NO_SIMD
#endif
#define STBI_NO_THREAD_LOCALS
#define STBI_ONLY_JPEG
#define STBI_ONLY_PNG
#define STB_IMAGE_STATIC
#define STB_IMAGE_IMPLEMENTATION
#include <stb/stb_image.h>
#define STB_IMAGE_WRITE_STATIC
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image_write.h>

enum { WIDTH = 24, HEIGHT = 16 };

static unsigned char picture[WIDTH * HEIGHT * 4];
static unsigned char file[1 << 14];
static int file_size;

static void append(void* context, void* bytes, int count) {
  (void)context;
  memcpy(file + file_size, bytes, count);
  file_size += count;
}

static unsigned checksum(const unsigned char* bytes, int count) {
  unsigned sum = 0;
  for (int index = 0; index < count; ++index) sum = sum * 31 + bytes[index];
  return sum;
}

static void paint(int channels) {
  for (int index = 0; index < WIDTH * HEIGHT * channels; ++index) {
    const int x = index / channels % WIDTH, y = index / channels / WIDTH;
    const int shades[] = {40 + 4 * x, 200 - 5 * y, 90 + x + 2 * y, 255};
    picture[index] = shades[index % channels];
  }
  file_size = 0;
}

static void read_back(const char* format, int channels) {
  int width = 0, height = 0, stored = 0, worst = 0;
  unsigned char* pixels = stbi_load_from_memory(file, file_size, &width, &height, &stored, channels);
  const int count = width * height * channels;
  for (int index = 0; index < count; ++index) {
    const int error = abs(pixels[index] - picture[index]);
    worst = error > worst ? error : worst;
  }
  printf("%s with %d channels: %dx%d, worst error %d\n", format, channels, width, height, worst);
  printf("%d bytes, %08x, %08x\n", file_size, checksum(file, file_size), checksum(pixels, count));
  stbi_image_free(pixels);
}

int main(void) {
  for (int channels = 1; channels <= 4; ++channels) {
    paint(channels);
    stbi_write_png_to_func(append, NULL, WIDTH, HEIGHT, channels, picture, 0);
    read_back("PNG", channels);
  }
  // Up to a quality of 90, the colours are stored at half the resolution.
  for (int channels = 3; channels <= 4; ++channels) {
    paint(channels);
    stbi_write_jpg_to_func(append, NULL, WIDTH, HEIGHT, channels, picture, channels == 3 ? 95 : 85);
    read_back("JPEG", channels);
  }
}

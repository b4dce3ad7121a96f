// stb's TrueType reader and rasterizer, unchanged, on a font of two letters that is made here.
// REQUIRES: stb
// RUN: kit-diff --lanes all %s -lm
// RUN: kit run %s -lm | FileCheck %s
// At 16 pixels to the em, the square is 8 pixels wide, and its hole 4.
// CHECK: A: glyph 1, advance 640, 8x8
// CHECK-NEXT: |@@@@@@@@|
// CHECK-NEXT: |@@@@@@@@|
// CHECK-NEXT: |@@....@@|
// CHECK: B: glyph 2, advance 700, 8x8
#include <stdio.h>
#define STBTT_STATIC
#define STB_TRUETYPE_IMPLEMENTATION
#include <stb/stb_truetype.h>

enum { TABLE_COUNT = 7, ON = 0x0101, OFF = 0, MIXED = 0x0100 };

static unsigned char font[1024];
static int font_size = 12 + 16 * TABLE_COUNT;

static void put(int offset, int word) {
  font[offset] = (unsigned)word >> 8;
  font[offset + 1] = word;
}

static void add_table(const char* tag, const int* words, int count) {
  const int entry = 12 + 16 * font[5]++;
  memcpy(font + entry, tag, 4);
  put(entry + 10, font_size);
  put(entry + 14, 2 * count);
  for (int index = 0; index < count; ++index, font_size += 2) put(font_size, words[index]);
}
#define TABLE(tag, ...) add_table(tag, (int[]){__VA_ARGS__}, sizeof(int[]){__VA_ARGS__} / sizeof(int))

// Contours, bounds, last points, no hints, two flags to a word, then the steps in x and in y.
#define SQUARE 2, 0, 0, 512, 512, 3, 7, 0, ON, ON, ON, ON, \
               0, 0, 512, 0, -384, 256, 0, -256, 0, 512, 0, -512, 128, 0, 256, 0
#define DROP 1, 0, 0, 512, 512, 3, 0, MIXED, OFF, 0, 0, 512, 0, 0, 512, 0, -512

static void make_font(void) {
  put(0, 1);
  TABLE("cmap", 0, 1, 3, 1, 0, 12, 6, 14, 0, 'A', 2, 1, 2);
  TABLE("glyf", SQUARE, DROP);
  TABLE("head", [9] = 1024, [26] = 0);
  TABLE("hhea", [2] = 800, -224, [17] = 3);
  TABLE("hmtx", 500, 0, 640, 0, 700, 0);
  TABLE("loca", 0, 0, 28, 28 + 17);
  TABLE("maxp", 1, 0, 3);
}

static void show(const char* shades, const unsigned char* pixels, int width, int height) {
  for (int y = 0; y < height; ++y) {
    putchar('|');
    for (int x = 0; x < width; ++x) putchar(shades[pixels[y * width + x] / 32]);
    puts("|");
  }
}

int main(void) {
  stbtt_fontinfo info = {0};
  make_font();
  if (!stbtt_InitFont(&info, font, 0)) return 1;
  const float scale = stbtt_ScaleForMappingEmToPixels(&info, 16);
  for (int letter = 'A'; letter <= 'B'; ++letter) {
    int advance, bearing, width, height;
    stbtt_GetCodepointHMetrics(&info, letter, &advance, &bearing);
    unsigned char* pixels = stbtt_GetCodepointBitmap(&info, scale, scale, letter, &width, &height, 0, 0);
    printf("%c: glyph %d, advance %d, %dx%d\n", letter, stbtt_FindGlyphIndex(&info, letter), advance,
           width, height);
    show(".:-=+*#@", pixels, width, height);
    stbtt_FreeBitmap(pixels, NULL);
    pixels = stbtt_GetCodepointSDF(&info, scale, letter, 2, 128, 30, &width, &height, 0, 0);
    show("01234567", pixels, width, height);
    stbtt_FreeSDF(pixels, NULL);
  }
}

/* Writes pictures as PNG, and reads them back. */
#define STBI_ONLY_PNG
#include "round_trip.h"

static void write_png(struct buffer* file) {
  stbi_write_png_to_func(append, file, width, height, channels, picture, 0);
}

int main(int argc, char** argv) {
  run_rounds(rounds_from(argc, argv, 24), write_png);
  return 0;
}

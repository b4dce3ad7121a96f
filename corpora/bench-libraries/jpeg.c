/* Writes pictures as JPEG, and reads them back. */
#define STBI_ONLY_JPEG
#include "round_trip.h"

static void write_jpeg(struct buffer* file) {
  stbi_write_jpg_to_func(append, file, width, height, channels, picture, 90);
}

int main(int argc, char** argv) {
  run_rounds(rounds_from(argc, argv, 80), write_jpeg);
  return 0;
}

/* Backtracking: the ways to place queens on a board that has one square blocked. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { side = 9 };

struct board {
  bool column_taken[side];
  bool rising_taken[2 * side];
  bool falling_taken[2 * side];
  int blocked_row;
  int blocked_column;
};

static bool is_free(const struct board* board, int row, int column) {
  return !board->column_taken[column] && !board->rising_taken[row + column] &&
         !board->falling_taken[row - column + side] &&
         (row != board->blocked_row || column != board->blocked_column);
}

static void mark(struct board* board, int row, int column, bool taken) {
  board->column_taken[column] = taken;
  board->rising_taken[row + column] = taken;
  board->falling_taken[row - column + side] = taken;
}

static int count_placements(struct board* board, int row) {
  if (row == side) {
    return 1;
  }
  int count = 0;
  for (int column = 0; column < side; column++) {
    if (is_free(board, row, column)) {
      mark(board, row, column, true);
      count += count_placements(board, row + 1);
      mark(board, row, column, false);
    }
  }
  return count;
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  long total = 0;
  for (int round = 0; round < 2 * size; round++) {
    struct board board = {.blocked_row = round / side % side, .blocked_column = round % side};
    total += count_placements(&board, 0);
  }
  printf("%ld placements\n", total);
  return 0;
}

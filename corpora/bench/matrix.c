/* Floating point over arrays: a matrix product, and a linear system solved by elimination. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { order = 132 };

static double left[order][order];
static double right[order][order];
static double product[order][order];
static double solution[order];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static void fill(double matrix[order][order]) {
  for (int i = 0; i < order; i++) {
    for (int j = 0; j < order; j++) {
      matrix[i][j] = (int)(next_random() % 201) / 100.0 - 1 + (i == j ? 20 : 0);
    }
  }
}

static void multiply(void) {
  for (int i = 0; i < order; i++) {
    for (int j = 0; j < order; j++) {
      double sum = 0;
      for (int k = 0; k < order; k++) {
        sum += left[i][k] * right[k][j];
      }
      product[i][j] = sum;
    }
  }
}

/* The diagonal is heavy, so no pivoting is needed. */
static void solve(double matrix[order][order], double* vector) {
  for (int column = 0; column < order; column++) {
    for (int row = column + 1; row < order; row++) {
      double factor = matrix[row][column] / matrix[column][column];
      for (int k = column; k < order; k++) {
        matrix[row][k] -= factor * matrix[column][k];
      }
      vector[row] -= factor * vector[column];
    }
  }
  for (int row = order - 1; row >= 0; row--) {
    for (int k = row + 1; k < order; k++) {
      vector[row] -= matrix[row][k] * vector[k];
    }
    vector[row] /= matrix[row][row];
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  double total = 0;
  for (int round = 0; round < size; round++) {
    fill(left);
    fill(right);
    multiply();
    for (int i = 0; i < order; i++) {
      solution[i] = i + 1;
    }
    solve(product, solution);
    for (int i = 0; i < order; i++) {
      total += fabs(solution[i]);
    }
  }
  printf("total %.6f\n", total);
  return 0;
}

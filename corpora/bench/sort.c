/* Sorting: quicksort and heapsort of the same integers. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { count = 7000, shortest_partition = 12 };

static int by_quicksort[count];
static int by_heapsort[count];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static void swap(int* left, int* right) {
  int kept = *left;
  *left = *right;
  *right = kept;
}

static void insertion_sort(int* values, int length) {
  for (int i = 1; i < length; i++) {
    int value = values[i];
    int j = i;
    for (; j > 0 && values[j - 1] > value; j--) {
      values[j] = values[j - 1];
    }
    values[j] = value;
  }
}

static void quicksort(int* values, int length) {
  while (length > shortest_partition) {
    int pivot = values[length / 2];
    int low = 0;
    int high = length - 1;
    while (low <= high) {
      while (values[low] < pivot) {
        low++;
      }
      while (values[high] > pivot) {
        high--;
      }
      if (low <= high) {
        swap(&values[low++], &values[high--]);
      }
    }
    quicksort(values, high + 1);
    values += low;
    length -= low;
  }
  insertion_sort(values, length);
}

static void sift_down(int* heap, int parent, int length) {
  for (int child = 2 * parent + 1; child < length; child = 2 * parent + 1) {
    if (child + 1 < length && heap[child + 1] > heap[child]) {
      child++;
    }
    if (heap[parent] >= heap[child]) {
      return;
    }
    swap(&heap[parent], &heap[child]);
    parent = child;
  }
}

static void heap_sort(int* values, int length) {
  for (int parent = length / 2 - 1; parent >= 0; parent--) {
    sift_down(values, parent, length);
  }
  while (--length > 0) {
    swap(&values[0], &values[length]);
    sift_down(values, 0, length);
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  uint32_t checksum = 0;
  int differences = 0;
  for (int round = 0; round < size; round++) {
    for (int i = 0; i < count; i++) {
      by_quicksort[i] = by_heapsort[i] = (int)next_random() - 8000000;
    }
    quicksort(by_quicksort, count);
    heap_sort(by_heapsort, count);
    for (int i = 0; i < count; i++) {
      differences += by_quicksort[i] != by_heapsort[i];
      checksum = checksum * 31 + (uint32_t)by_quicksort[i];
    }
  }
  printf("checksum %u, %d differences\n", (unsigned)checksum, differences);
  return 0;
}

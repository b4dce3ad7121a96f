/* Pointer chasing: merge sort, reversal and walks of a linked list. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { item_count = 6000 };

struct item {
  struct item* next;
  uint32_t key;
  uint32_t weight;
};

static struct item items[item_count];

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static struct item* merge(struct item* left, struct item* right) {
  struct item* head = NULL;
  struct item** tail = &head;
  while (left && right) {
    if (left->key <= right->key) {
      *tail = left;
      left = left->next;
    } else {
      *tail = right;
      right = right->next;
    }
    tail = &(*tail)->next;
  }
  *tail = left ? left : right;
  return head;
}

static struct item* sort(struct item* list) {
  if (!list || !list->next) {
    return list;
  }
  struct item* middle = list;
  for (struct item* fast = list->next; fast && fast->next; fast = fast->next->next) {
    middle = middle->next;
  }
  struct item* second = middle->next;
  middle->next = NULL;
  struct item* first = sort(list);
  return merge(first, sort(second));
}

static struct item* reverse(struct item* list) {
  struct item* reversed = NULL;
  while (list) {
    struct item* next = list->next;
    list->next = reversed;
    reversed = list;
    list = next;
  }
  return reversed;
}

static uint32_t digest(const struct item* list) {
  uint32_t sum = 0;
  for (; list; list = list->next) {
    sum = sum * 33 + (list->key ^ list->weight);
  }
  return sum;
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  struct item* list = NULL;
  for (int i = 0; i < item_count; i++) {
    items[i].next = list;
    items[i].weight = i;
    list = &items[i];
  }
  uint32_t checksum = 0;
  for (int round = 0; round < size; round++) {
    for (struct item* item = list; item; item = item->next) {
      item->key = next_random();
    }
    list = sort(list);
    for (int pass = 0; pass < 4; pass++) {
      list = reverse(list);
      checksum += digest(list);
    }
  }
  printf("checksum %u\n", (unsigned)checksum);
  return 0;
}

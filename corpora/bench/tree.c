/* Pointer chasing: inserts and searches in an AVL tree. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { node_limit = 4000, key_range = 8000 };

struct node {
  struct node* left;
  struct node* right;
  int key;
  int height;
};

static struct node pool[node_limit];
static int nodes_used;

static uint32_t random_state = 1;

static uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static int height(const struct node* node) {
  return node ? node->height : 0;
}

static void update_height(struct node* node) {
  int left = height(node->left);
  int right = height(node->right);
  node->height = 1 + (left > right ? left : right);
}

static struct node* rotate_right(struct node* node) {
  struct node* top = node->left;
  node->left = top->right;
  top->right = node;
  update_height(node);
  update_height(top);
  return top;
}

static struct node* rotate_left(struct node* node) {
  struct node* top = node->right;
  node->right = top->left;
  top->left = node;
  update_height(node);
  update_height(top);
  return top;
}

static struct node* rebalance(struct node* node) {
  update_height(node);
  int balance = height(node->left) - height(node->right);
  if (balance > 1) {
    if (height(node->left->left) < height(node->left->right)) {
      node->left = rotate_left(node->left);
    }
    return rotate_right(node);
  }
  if (balance < -1) {
    if (height(node->right->right) < height(node->right->left)) {
      node->right = rotate_right(node->right);
    }
    return rotate_left(node);
  }
  return node;
}

static struct node* insert(struct node* node, int key) {
  if (!node) {
    node = &pool[nodes_used++];
    *node = (struct node){NULL, NULL, key, 1};
    return node;
  }
  if (key < node->key) {
    node->left = insert(node->left, key);
  } else if (key > node->key) {
    node->right = insert(node->right, key);
  }
  return rebalance(node);
}

static int contains(const struct node* node, int key) {
  while (node && node->key != key) {
    node = key < node->key ? node->left : node->right;
  }
  return node != NULL;
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  long found = 0;
  long heights = 0;
  for (int round = 0; round < size; round++) {
    struct node* root = NULL;
    nodes_used = 0;
    for (int i = 0; i < node_limit; i++) {
      root = insert(root, next_random() % key_range);
    }
    for (int i = 0; i < 3 * node_limit; i++) {
      found += contains(root, next_random() % key_range);
    }
    heights += height(root);
  }
  printf("found %ld, heights %ld\n", found, heights);
  return 0;
}

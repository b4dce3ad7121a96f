// One reference of each kind that needs a relocation.
_Thread_local int own_counter = 3;
extern _Thread_local int outside_counter;
extern int outside[];
static int table[4] = {1, 2};
int* const pointers[] = {&table[1], outside + 2};
__attribute__((weak)) int optional(void);

__attribute__((constructor(200))) static void start(void) {
  table[3] = 1;
}

int choose(int index) {
  static void* const places[] = {&&first, &&second};
  goto* places[index & 1];
first:
  return own_counter + outside[3];
second:
  outside_counter = table[index];
  return optional ? optional() : *pointers[index];
}

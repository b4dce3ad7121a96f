int puts(const char *text);
__thread int depth = 1;
int table[4] = {1, 2};
static int calls;
__attribute__((weak)) int greet(void) { return puts("hello") + depth + table[calls++]; }
int (*greeter)(void) = greet;

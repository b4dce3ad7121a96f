typedef struct node { struct node *next; unsigned kind : 3, : 0; int items[]; } node;
union word { float real; unsigned char bytes[4]; struct { short low, high; }; };
enum colour { red = -1, green, blue = 1u << 4 };
struct __attribute__((packed, aligned(2))) pair { char tag; long value; };
static const char *const names[] = {[2] = "two", [0 ... 1] = u8"\x41\n"};
_Alignas(16) _Thread_local union word word = {.low = 'a', .high = sizeof(node)};
struct pair pairs[2][1] = {{{1, 2}}, [1][0].value = (long)&names[1]};
extern int (*(*table)[3])(int, ...) __asm__("other");
_Static_assert(_Generic(1.0f, float: 1, default: 0), "float");
long double ratio = 0x1.8p3L / 7;
int old(a, b) char a; double b; { return a + b; }

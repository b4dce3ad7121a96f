// Scopes from macros and `#line`, and types that belong to one function.
#define SWAP(a, b) do { typeof(a) held = a; a = b; b = held; } while (0)
#define TWICE(x) ({ int first = x; first; }) + ({ int second = x; second; })

typedef int Vector __attribute__((vector_size(16)));
struct opaque *handle;
extern int takes(int count, double (*rows)[count]);
int (*taker)(int count, double (*rows)[count]) = takes;

int old_style(a, b) char a; float b; {
  typedef int Row[a];
  struct local { Row *row; } unused;
  Row rows[2], *end = rows + 2;
  Vector lanes = {a};
  if (0) {
    int never[a];
  }
  {
    int torn = TWICE(a);
#line 1 "grammar.y"
    { static int count; SWAP(torn, count); }
  }
  return end - rows + lanes[0];
}

// Each initialiser is tried on a static object and on an automatic one.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <string.h>
#include <wchar.h>

struct Point { int x, y; };
struct Shape { char name[4]; struct Point corners[2]; union { int whole; char bytes[4]; }; };
struct Counted { int count; short values[]; };

#define BOTH(declaration, condition) \
  do {                               \
    { static declaration; EXPECT(condition); } \
    { declaration; EXPECT(condition); }        \
  } while (0)
#define LIST(...) __VA_ARGS__

int target[4];
static struct Counted counted = {3, {1, 2, 3}};
static int* inside = &target[3] - 1;
static long distance = &target[3] - target;
static unsigned long as_integer = (unsigned long)target + 4;
static struct Point* literal = &(struct Point){5, 6};
static const struct Point origin = {7, 8};
static const char* const greeting = "hello";
static struct { struct Point copy; int y; const char* tail; char letter; } read = {
    origin, origin.y + 1, greeting + 1, "abc"[1]};

static int calls;
static int next(void) { return ++calls; }

int main(void) {
  BOTH(LIST(struct Shape s = {"abc", 1, 2, 3}), s.corners[1].x == 3 && !s.corners[1].y && !s.whole);
  BOTH(LIST(struct Shape s = {.corners[0].y = 1, 2, 3, 4}), s.corners[1].y == 3 && s.whole == 4);
  BOTH(LIST(struct Shape s = {.corners[1].x = 1, .corners[1] = {.y = 2}}), s.corners[1].x == 0);
  BOTH(LIST(struct Shape s = {.whole = -1, .bytes[1] = 2}), s.bytes[0] == 0 && s.bytes[1] == 2);
  BOTH(LIST(struct Shape s = {.bytes[0] = 1, .bytes[1] = 2}), s.bytes[0] == 1 && s.bytes[3] == 0);
  BOTH(LIST(struct Shape s = {"abcd", .name[1] = 'x'}), memcmp(s.name, "axcd", 4) == 0);
  BOTH(LIST(int a[] = {1, [5] = 2, 3, [1] = 4}), sizeof a == 7 * sizeof(int) && a[1] == 4 && !a[2]);
  BOTH(LIST(int a[][2] = {1, 2, {3}, 4}), sizeof a == 6 * sizeof(int) && a[2][0] == 4 && !a[1][1]);
  BOTH(LIST(int a[] = {[1 ... 3] = 7, 8, [2] = 0}), !a[0] && a[1] == 7 && !a[2] && a[4] == 8);
  BOTH(LIST(struct Point p[3] = {[0 ... 2].y = 5, [1].x = 1}), p[2].y == 5 && p[1].y == 5 && !p[2].x);
  BOTH(LIST(int a[2][3] = {[0 ... 1] = {[1 ... 2] = 9}}), a[1][2] == 9 && a[1][0] == 0);
  BOTH(LIST(char text[] = {"ab"}), sizeof text == 3);
  BOTH(LIST(char text[8] = "ab"), text[7] == 0);
  BOTH(LIST(wchar_t text[] = L"é!"), text[0] == 0xe9 && sizeof text == 3 * sizeof(wchar_t));
  BOTH(LIST(const char* texts[] = {"a", "b", [0] = 0}), texts[0] == 0 && *texts[1] == 'b');
  BOTH(LIST(double scalar = {1}), scalar == 1);
  BOTH(LIST(struct Point p = {}), p.x == 0 && p.y == 0);
  BOTH(LIST(struct Point p = {y: 3}), p.y == 3);
  BOTH(LIST(struct Point p[] = {(struct Point){1, 2}, 3}), p[0].y == 2 && p[1].x == 3);

  EXPECT(counted.values[2] == 3 && inside == target + 2 && distance == 3 && literal->y == 6);
  EXPECT(as_integer == (unsigned long)&target[1]);
  EXPECT(read.copy.x == 7 && read.y == 9 && strcmp(read.tail, "ello") == 0 && read.letter == 'b');

  int once[3] = {[0 ... 2] = next()};
  EXPECT(calls == 1 && once[2] == 1);
  for (int round = 0; round < 2; ++round) {
    int* fresh = (int[2]){round};
    EXPECT(fresh[0] == round && fresh[1] == 0);
    fresh[1] = 5;
  }
  return OUTCOME;
}

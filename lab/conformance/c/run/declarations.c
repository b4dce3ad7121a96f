// Scopes, declarators, linkage, and both meanings of inline.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

typedef int Number;
typedef Number Function(Number);
Function twice;
int twice(int Number) { return 2 * Number; }
static Function* choose(int (*table[static 1])(int)) { return table[0]; }
static int (*row_of(int grid[][3], int index))[3] { return grid + index; }

int tentative;
int tentative;
extern int lengthened[];
int lengthened[3];
static int hidden = 4;

inline int only_inline(void) { return 1; }
inline int made_external(void) { return 2; }
static int uses_it_early(void) { return made_external(); }
int early(void) { return uses_it_early(); }
extern int made_external(void);
extern inline __attribute__((gnu_inline)) int replaced(void) { return 3; }
int replaced(void) { return 4; }

static int old_style(letter, real, number)
  char letter;
  float real;
{
  return letter + (int)(real * 2) + number;
}
int with_prototype(short);
int with_prototype(half) short half; { return half; }
int called_early();
static int in_parameters(enum { FIRST = 5 } which) { return which + FIRST; }

int renamed(void) __asm__("other_name");
int renamed(void) { return 6; }
int other_name(void);
int aliased(void) __attribute__((alias("other_name")));
extern int absent __attribute__((weak));
static int constructed;
__attribute__((constructor(200))) static void second(void) { constructed *= 2; }
__attribute__((constructor(101))) static void first(void) { constructed = 3; }
static _Thread_local int per_thread[2] = {1, 2};

int main(void) {
  int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
  EXPECT(choose((Function*[]){twice})(4) == 8 && (*row_of(grid, 1))[2] == 6 && (***twice)(1) == 2);
  EXPECT(sizeof lengthened == 3 * sizeof(int) && tentative == 0);
  {
    Number Number = 1, hidden = Number + 1;
    struct Tag { int a; };
    {
      struct Tag;
      struct Tag { long a; } inner;
      EXPECT(sizeof inner == 8 && hidden == 2);
    }
    EXPECT(sizeof(struct Tag) == 4);
  }
Number:
  EXPECT(hidden == 4 && sizeof __func__ == 5);
  int (*volatile pointer)(void) = made_external;
  EXPECT(early() == 2 && pointer() == 2 && replaced() == 4);
  EXPECT(old_style(1, 1.5, 2) == 6 && with_prototype(-3) == -3 && called_early(1.0f, 'a') == 98);
  EXPECT(in_parameters(1) == 6 && other_name() == 6 && aliased() == 6 && &absent == 0);
  EXPECT(constructed == 6 && ++per_thread[1] == 3);
  return OUTCOME;
}

int called_early(double real, int number) { return (int)real + number; }

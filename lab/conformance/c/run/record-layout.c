// Sizes and offsets of records, as GCC gives them on x86-64.
// RUN: kit run -w %s -lm
// RUN: kit-diff --lanes ref,jit-O0,jit-O2,interp %s
#include "../Inputs/expect.h"

#include <stddef.h>
#include <string.h>

struct Straddle { char a; int b : 30; int c : 3; };
struct Barrier { char a; int : 0; char b; };
struct Unnamed { char a; long : 9; };
struct __attribute__((packed)) Packed { char a; long b; unsigned c : 3, d : 30; short e[2]; };
struct PackedMember { char a; int b __attribute__((packed)); };
struct Aligned { char a; _Alignas(32) char b; } __attribute__((aligned(64)));
#pragma pack(push, 2)
struct Pragma { char a; long b; int c : 31, d : 2; };
#pragma pack(pop)
struct Flexible { char a; long rest[]; };
struct Empty {};
struct Anonymous { char a; union { short b; struct { char c, d; }; }; int e; };
union Overlaid { char a : 3; long long b : 35; };
typedef int Loose __attribute__((aligned(1)));
typedef unsigned Byte __attribute__((mode(QI)));
struct Atomic { char a; _Atomic struct { char bytes[4]; } b; };

#define SHAPE(type, size, alignment) (sizeof(type) == size && _Alignof(type) == alignment)

int main(void) {
  EXPECT(SHAPE(struct Straddle, 12, 4) && SHAPE(struct Barrier, 5, 1) && SHAPE(struct Unnamed, 3, 1));
  EXPECT(SHAPE(struct Packed, 18, 1) && offsetof(struct Packed, e[1]) == 16);
  EXPECT(SHAPE(struct PackedMember, 5, 1) && SHAPE(struct Aligned, 64, 64));
  EXPECT(offsetof(struct Aligned, b) == 32 && SHAPE(struct Pragma, 16, 2));
  EXPECT(SHAPE(struct Flexible, 8, 8) && SHAPE(struct Empty, 0, 1) && SHAPE(union Overlaid, 8, 8));
  EXPECT(offsetof(struct Anonymous, d) == 3 && (size_t)&((struct Anonymous*)0)->e == 4);
  EXPECT(SHAPE(Loose, 4, 1) && SHAPE(Byte, 1, 1) && SHAPE(struct Atomic, 8, 4));

  struct Packed packed[2] = {0};
  struct Packed* second = &packed[1];
  second->b = -2;
  second->c = 5;
  second->d = 0x3fffffff;
  for (int index = 0; index < 2; ++index) {
    second->e[index] = index + 1;
  }
  EXPECT(memcmp(second, "\0\xfe\xff\xff\xff\xff\xff\xff\xff\xfd\xff\xff\xff\1\1\0\2", 18) == 0);
  EXPECT(*(Loose*)((char*)second + 1) == -2);

  struct Aligned local;
  _Alignas(128) char raised;
  EXPECT((size_t)&local % 64 == 0 && (size_t)&raised % 128 == 0 && __alignof__(raised) == 128);
  return OUTCOME;
}

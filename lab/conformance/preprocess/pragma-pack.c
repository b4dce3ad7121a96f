// RUN: kit cc -fsyntax-only -Werror %s
// RUN: kit cc -E %s | kit cc -fsyntax-only -Werror -
#define EXPECT(size) _Static_assert(sizeof(struct { char c; long long n; }) == size, "size")

EXPECT(16);
#pragma pack(2)
EXPECT(10);
#pragma pack(push, outer, 1)
EXPECT(9);
_Pragma("pack(push, 4)") EXPECT(12);
#pragma pack(push)
EXPECT(12);
#pragma pack(pop, outer)
EXPECT(10);
#pragma pack()
EXPECT(16);

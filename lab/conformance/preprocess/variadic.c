// RUN: kit cc -std=gnu2x -E -P %s | FileCheck %s --match-full-lines
#define TEXT_(...) #__VA_ARGS__
#define TEXT(...) TEXT_(__VA_ARGS__)
#define NOTHING

#define NAMED(first, rest...) <first|rest>
named TEXT(NAMED(1) NAMED(1, 2, (3, 4)))
// CHECK: named "<1|> <1|2, (3, 4)>"

#define COMMA(first, ...) f(first, ##__VA_ARGS__)
#define ALONE(...) f(0, ##__VA_ARGS__)
comma TEXT(COMMA(1) COMMA(1,) COMMA(1,2) ALONE() ALONE(3))
// CHECK: comma "f(1) f(1,) f(1,2) f(0) f(0,3)"

#define LIST(first, ...) f(first __VA_OPT__(, (__VA_ARGS__)))
optional TEXT(LIST(1) LIST(1, NOTHING) LIST(1, 2))
// CHECK: optional "f(1 ) f(1 ) f(1 , (2))"

#define AROUND(x, ...) a ## __VA_OPT__(x y) ## b
#define MARKER(x, ...) __VA_OPT__(a x ## x) ## b
#define QUOTED(x, ...) #__VA_OPT__(x ## x x)
pasted TEXT(AROUND(1) AROUND(1, 2) MARKER(, 1)) QUOTED(q) QUOTED(q, 1)
// CHECK: pasted "ab a1 yb a b" "" "qq q"

// Which names expand again, and which never do.
// RUN: kit cc -E -P %s | FileCheck %s --match-full-lines
#define TEXT_(...) #__VA_ARGS__
#define TEXT(...) TEXT_(__VA_ARGS__)
#define SAME(...) __VA_ARGS__
#define NOTHING

#define left right + left
#define right left * right
mutual TEXT(left) TEXT(SAME(SAME(left)))
// CHECK: mutual "left * right + left" "left * right + left"

#define twice(x) x x
#define pick twice
late_arguments TEXT(pick(1) twice NOTHING (2) SAME(twice NOTHING (3)))
// CHECK: late_arguments "1 1 twice (2) 3 3"

#define open twice(open
unclosed open)
// CHECK: unclosed open open

#define chain(x) x next_link
#define next_link(x) chain(x)
chained TEXT(chain(1)(2)(3))
// CHECK: chained "1 2 next_link(3)"

#define difference(x) x - x
once TEXT(difference(__COUNTER__) __COUNTER__)
// CHECK: once "0 - 0 1"

not_a_call twice
#define between
(4)
// CHECK: not_a_call twice
// CHECK-NEXT: (4)

directive_inside twice(
#ifdef between
  5
#else
  6
#endif
)
// CHECK: directive_inside 5 5

#define minus -
#define then(x) x
apart -minus then(a)then(b) then(1)then(.) then(+)+ then(L)"s" then(/)then(*)
// CHECK: apart - - a b 1 . + + L "s" / *

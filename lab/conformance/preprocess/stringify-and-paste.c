// RUN: kit cc -E -P %s | FileCheck %s --match-full-lines --strict-whitespace
#define TEXT_(...) #__VA_ARGS__
#define TEXT(...) TEXT_(__VA_ARGS__)
#define JOIN(a, b) a##b
#define JOIN3(a, b, c) a ## b ## c
#define NOTHING
#define ONE 1

quoting TEXT_(  "a\n"   '"' \t /* comment */ x
  y  ) TEXT_()
//      CHECK:quoting "\"a\\n\" '\"' \t x y" ""

#define BRACKET(a, b) [a b]
spacing TEXT(BRACKET(,) BRACKET( x ,y) a NOTHING+NOTHING b)
// CHECK-NEXT:spacing "[ ] [x y] a + b"

kinds TEXT(JOIN(<, <=) JOIN(1, e) JOIN3(1e, +, 5) JOIN(., 5) JOIN(L, 'x') JOIN(in, t) JOIN(%:, %:))
// CHECK-NEXT:kinds "<<= 1e 1e+5 .5 L'x' int %:%:"

empty TEXT(JOIN3(,,) JOIN3(a,,) JOIN3(,b,) JOIN3(a,,c) JOIN(p q, r s))
// CHECK-NEXT:empty "a b ac p qr s"

operands TEXT(JOIN(ONE, 2) JOIN(O, NE) JOIN(ONE,))
// CHECK-NEXT:operands "ONE2 1 1"

#define WIDE(x) L ## #x
#define HASHES # ## #
#define OBJECT O ## NE
mixed WIDE(word) TEXT(HASHES) OBJECT
// CHECK-NEXT:mixed L"word" "##" 1

// RUN: env SOURCE_DATE_EPOCH=86399 kit cc -E -P %s | FileCheck %s --match-full-lines
#line 100 "dir\\name.c"
#define HERE \
  __LINE__
place HERE __FILE__
// CHECK: place 102 "dir\\name.c"

#define NUMBER 500
#line NUMBER
renumbered __LINE__ __DATE__ __TIME__
// CHECK-NEXT: renumbered 500 "Jan 1 1970" "23:59:59"

#pragma push_macro("NUMBER")
#undef NUMBER
#define NUMBER 7
inner NUMBER
_Pragma("pop_macro(\"NUMBER\")")
outer NUMBER
// CHECK-NEXT: inner 7
// CHECK-NEXT: outer 500

#define PRAGMA(text) _Pragma(#text)
#define TWICE(x) x between x
TWICE(PRAGMA(vendor "a\\b" NUMBER))
// CHECK-NEXT: #pragma vendor "a\\b" NUMBER
// CHECK-NEXT: between
// CHECK-NEXT: #pragma vendor "a\\b" NUMBER

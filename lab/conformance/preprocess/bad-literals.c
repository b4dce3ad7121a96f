// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s
int a = 1lul;
// CHECK: [[@LINE-1]]:9: error: invalid suffix 'lul' on an integer constant
int b = 18446744073709551616;
// CHECK: [[@LINE-1]]:9: error: the integer constant is too large for any type
double c = 0x1.8;
// CHECK: [[@LINE-1]]:12: error: a hexadecimal floating constant needs an exponent
double d = 1e+;
// CHECK: [[@LINE-1]]:12: error: the floating constant lacks digits
double e = 1.0dd;
// CHECK: [[@LINE-1]]:12: error: decimal floating point is not supported
int f = '';
// CHECK: [[@LINE-1]]:9: error: empty character constant
char g[] = "\ud800";
// CHECK: [[@LINE-1]]:12: error: invalid universal character name
const void* h = u"a" U"b";
// CHECK: [[@LINE-1]]:22: error: strings with different prefixes cannot be joined
int i = 1 @;
// CHECK: [[@LINE-1]]:11: error: stray '@' in the program
char j[] = "open;
// CHECK: [[@LINE-1]]:12: error: missing terminating " character

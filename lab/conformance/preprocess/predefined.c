// RUN: kit cc -E -P -DPLAIN -DVALUE=a=b -D 'CALL(x)=[x]' -DGONE -UGONE %s \
// RUN:   | FileCheck %s --check-prefixes=CHECK,GNU17 --match-full-lines
// RUN: kit cc -E -P -std=c99 -funsigned-char -fPIC %s | FileCheck %s --check-prefix=C99
// RUN: kit cc -E -dM %s | FileCheck %s --check-prefix=LIST

options PLAIN VALUE CALL(1) GONE
// CHECK: options 1 a=b [1] GONE

dialect __STDC_VERSION__ __STRICT_ANSI__ linux __kit__ __PIC__
// GNU17: dialect 201710L __STRICT_ANSI__ 1 1 __PIC__
// C99: dialect 199901L 1 linux 1 2

sign __CHAR_UNSIGNED__
// C99: sign 1

#define SUM( a , b )  a /* plus */ + b
// LIST: #define SUM(a,b) a + b

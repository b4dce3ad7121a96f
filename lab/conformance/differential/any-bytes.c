// File names and output stay text in JSON and on the terminal, whatever their bytes.
//
// REQUIRES: gcc
// RUN: rm -rf %t && mkdir %t && cd %t && cp %s './-a "b" é.c'
// RUN: kit-diff --json --lanes jit-O0,gcc-O0 './-a "b" é.c' | python3 %{inputs}/query_json.py \
// RUN:   'document["format"]' 'result["input"]' 'lane["jit-O0"]' | FileCheck %s
// CHECK: 1
// CHECK-NEXT: './-a "b" \xe9.c'
// CHECK-NEXT: {'name': 'jit-O0', 'status': 'exit', 'code': 0, 'stdout': '"\\\x00\x1b\ufffd\xe9\n',
// CHECK-SAME: 'stdout_hex': '225c001bffc3a90a'
//
// RUN: kit-diff --lanes jit-O0,gcc-O0 %s | FileCheck %s --check-prefix=TEXT
// TEXT: ""\\x00\x1b\xffé", exit 0
#include <stdio.h>

int main(void) {
  fwrite("\"\\\0\033\xff\xc3\xa9\n", 1, 8, stdout);
}

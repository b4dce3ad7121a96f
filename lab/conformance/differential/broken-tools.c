// A tool that crashes is wrong. One that is missing, stuck or slow is shown, and is not.
//
// REQUIRES: gcc
// DEFINE: %{broken} = sh "%{inputs}/broken_compiler.sh"
// RUN: %{diff} --lanes ref,jit-O0 --cc 'a=%{broken} crashes' --cc 'b=%{broken} reports-crash' \
// RUN:   --cc 'c=%{broken} writes-nothing' %s | FileCheck %s --check-prefix=CRASH
// CRASH: mismatch: a, b, c crashed: Segmentation fault
// CRASH: crash b: in frob
// CRASH: crash c: it reported success and wrote no executable
// CRASH: suspects: a b c
// CRASH: status 1
//
// RUN: %{diff} --lanes ref,jit-O0 --timeout 0.2 --cc 'stuck=%{broken} hangs' --cc absent=no-such-cc \
// RUN:   --cc asleep=gcc --runner 'asleep=%{broken} hangs' %s | FileCheck %s --check-prefix=SKIPPED
// SKIPPED: agree: 2 lanes give the same result, and 3 gave none
// SKIPPED: time limit in build stuck
// SKIPPED-NEXT: unavailable absent: cannot find no-such-cc
// SKIPPED-NEXT: time limit asleep
// SKIPPED-NEXT: status 0
//
// RUN: %{diff} --lanes ref --cc 'young=%{broken} knows-no-flags' --runner young=env %s \
// RUN:   | FileCheck %s --check-prefix=YOUNG
// YOUNG: agree: 2 lanes
//
// RUN: rm -rf %t && mkdir %t
// RUN: sh -c 'program=$(command -v kit-diff); PATH="$1" "$program" --lanes ref,clang-O2 "$2"; echo $?' \
// RUN:   sh %t %s | FileCheck %s --check-prefix=PACKAGE
// PACKAGE: inconclusive: only one lane finished
// PACKAGE: unavailable clang-O2: install the package clang-19
// PACKAGE-NEXT: 6
int main(void) {
  return 0;
}

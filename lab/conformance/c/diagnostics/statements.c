// Errors in statements and in syntax, and recovery from them.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

void test(int number, double real) {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'break' is outside any loop or switch
  break;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'case' is outside any switch
  case 1:;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a switch needs an integer, not 'double'
  switch (real) {}
  switch (number) {
    // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'continue' is outside any loop
    default: continue;
    // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a switch has more than one default
    default:;
    // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a case's value is not an integer constant
    case number:;
    case 1 ... 5:
    // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: duplicate case value
    case 3:;
  }
twice:;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: duplicate label 'twice'
twice:;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: expected an expression before ';'
  for (number = ; number < 2; ++number) {
    number = 1;
  }
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: expected ';' after this
  int forgotten = 1
  int following = forgotten;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: expected ')' before ';'
  number = (following + 1;
}

void jumps(int number) {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the label 'nowhere' is used but not defined
  goto nowhere;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a jump enters the scope of a name of variably modified type
  goto scope;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a jump enters a statement expression
  goto expression;
  { int array[number]; scope:; }
  ({ expression:; });
}

// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: expected '}' at the end of the input
void unfinished(void) { if (1) {

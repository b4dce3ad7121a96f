// What GCC 12 only warns of is accepted.
// RUN: kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

int* test(int* pointer, const int* fixed, long* other, unsigned* natural) {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: implicit declaration of the function 'undeclared'
  undeclared();
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: the type of 'implicit' defaults to 'int'
  static implicit;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: assignment makes a pointer 'int *' from an integer 'int' without a cast
  pointer = 1;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: assignment makes an integer 'int' from a pointer 'int *'
  implicit = pointer;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: incompatible pointer types in assignment
  pointer = other;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: assignment discards qualifiers
  pointer = fixed;
  pointer = natural;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: comparison of distinct pointer types
  implicit = pointer == other;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: division by zero
  implicit /= 1 / 0;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: excess elements in the initialiser
  int pair[2] = {1, 2, 3, 4};
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: the string is too long for 'char[1]'
  char text[1] = "ab";
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: the unknown attribute 'made_up' is ignored
  int odd __attribute__((made_up(1, 2)));
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: 'return' has no value in a function that returns 'int *'
  return;
}
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: warning: 'struct Inner' is declared inside a parameter list
void hidden(struct Inner* inner);

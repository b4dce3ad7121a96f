// Constraint violations in expressions. Each is reported once, and the rest is still checked.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

struct Record { const int fixed; int bits : 3; } record;
struct Opaque* opaque;
void nothing(void);
int two(int, int);

void test(int number, double real, int* pointer, register int fast) {
  const int constant = 1;
  int array[2];
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'missing' is not declared
  missing = 1;
  missing += 2;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: assignment of something that is not an lvalue
  1 = number;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: assignment of something that is not an lvalue
  (int)number = 1;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: modification of a read-only object: 'constant' has the type 'const int'
  constant++;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: assignment of a read-only object: 'record' has the type 'struct Record'
  record = record;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: assignment of an object of array type 'int[2]'
  array = pointer;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: incompatible types in assignment: cannot convert 'struct Record' to 'int'
  number = record;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: incompatible types in assignment: cannot convert 'double' to 'int *'
  pointer = real;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: assignment needs a value, but the expression has type 'void'
  number = nothing();
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid operands to binary % (they have types 'double' and 'int')
  real % 2;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid operands to binary +
  pointer + pointer;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid operands to binary -
  pointer - &real;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid operand to unary ~
  ~real;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: arithmetic on a pointer to the incomplete type 'struct Opaque'
  opaque + 1;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot dereference 'int', which is not a pointer
  *number;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot take the address of the bit-field 'bits'
  &record.bits;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot take the address of the register variable 'fast'
  &fast;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'struct Record' has no member named 'other'
  record.other;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot take a member of the incomplete type 'struct Opaque'
  opaque->member;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a subscript must be an integer, not 'double'
  pointer[real];
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: too few arguments: '{{.*}}' takes 2, but gets 1
  two(1);
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot call 'int', which is not a function
  number();
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot cast 'int *' to 'double'
  (double)pointer;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot take the size of the incomplete type 'struct Opaque'
  sizeof *opaque;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the results of a conditional have incompatible types
  number ? record : 1;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: _Generic has no association for 'double'
  _Generic(real, int: 1);
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a scalar is required here, not 'struct Record'
  if (record) {
    number = 1;
  } else {
    number = 2;
  }
}

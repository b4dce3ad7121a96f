// Constraint violations in declarations and initialisers.
// RUN: not kit cc -fsyntax-only %s 2>&1 | FileCheck %s \
// RUN:   --implicit-check-not='{{[0-9]: (error|warning):}}'

int length;
long conflicting;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: conflicting types for 'conflicting': 'int' and earlier 'long'
int conflicting;
int defined = 1;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: redefinition of 'defined'
int defined = 2;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: static declaration of 'length' follows a non-static one
static int length;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'defined' is redeclared as a different kind of symbol
typedef int defined;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: invalid combination of type specifiers
short long both;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a declaration has more than one storage class
static extern int classes;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: unknown type name 'Unknown'
Unknown typo;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'varying' cannot have a variably modified type here
int varying[length];
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the array's length is negative
int negative[-1];
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: an array's elements cannot have the function type
int functions[2](void);
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a function cannot return 'int[2]'
int returns_array(void)[2];
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'void' must be the only parameter
int voids(int, void);
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: redeclaration of 'a'
int twins(int a, int a);
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'restrict' needs a pointer to an object, not 'int'
restrict int plain;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: an alignment must be a power of two
_Alignas(3) int odd;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the initialiser of a static object is not constant
int computed = length + 1;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the designator's index is outside 'int[2]'
int outside[2] = {[2] = 1};
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: cannot initialise 'int[2]' with 'int'
int unbraced[2] = 1;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: an enumerator's value is not an integer constant
enum { VARYING = length };
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: static assertion failed: too wide
_Static_assert(sizeof(int) == 1, "too wide");

struct Broken {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the member 'inner' has the incomplete type 'struct Broken'
  struct Broken inner;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the width of the bit-field 'wide' must be from 1 to 32
  int wide : 33;
  int twice;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: duplicate member 'twice'
  int twice;
};
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'Broken' is already the tag of 'struct Broken'
union Broken other;
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: redefinition of 'struct Broken'
struct Broken { int again; };

// A function that is never compiled is still checked.
static inline void unused(int parameter) {
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: redeclaration of 'parameter'
  int parameter;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'empty' has the incomplete type 'void'
  void empty;
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: the size of the static 'sized' is not constant
  static int sized[parameter];
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: a variable-length array's initialiser must be empty
  int filled[parameter] = {1};
  // CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'local' cannot be thread-local
  _Thread_local int local;
}

// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'never_completed' has the incomplete type 'struct Later'
struct Later never_completed;

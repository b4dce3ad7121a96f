// Members that take little or no room, and still decide which registers their record travels in.
// Compile it with and without -DCALLER, and link the two.
struct empty {};

typedef union { double value; int : 0; } ZeroWidthInUnion;
typedef struct { struct empty none[2]; double value, other; } ArrayOfEmpties;
typedef struct { union {} none; double value, other; } EmptyUnion;
typedef struct { struct { struct empty inner; } none; double value, other; } NestedEmpty;
typedef struct { union {} none; double value; } WrappedFloat;
typedef struct { struct empty none[1]; _Complex double value; } WrappedComplex;
typedef struct { double value, flexible[]; } Flexible;
typedef struct { short bits : 9 __attribute__((aligned(16))); float value; } AlignedBitField;

#define EACH_TYPE(X) \
  X(ZeroWidthInUnion) X(ArrayOfEmpties) X(EmptyUnion) X(NestedEmpty) \
  X(WrappedFloat) X(WrappedComplex) X(Flexible) X(AlignedBitField)

// The last three come after the registers of every CPU have run out.
typedef struct __attribute__((aligned(16))) {} AlignedEmpty;
#define CROWDED long a, long b, long c, long d, long e, long f, long g, long h
long subtract(CROWDED, long left, AlignedEmpty none, long right);

#ifdef CALLER
int printf(const char* format, ...);

#define CALL(Type) \
  Type add_##Type(long integer, Type record, double real); \
  printf("%g ", (double)add_##Type(20, (Type){.value = 100}, __COUNTER__).value);

int main(void) {
  EACH_TYPE(CALL)
  printf("%ld\n", subtract(0, 0, 0, 0, 0, 0, 0, 0, 130, (AlignedEmpty){}, 2));
}
#else
#define DEFINE(Type) \
  Type add_##Type(long integer, Type record, double real) { \
    record.value += integer + real; \
    return record; \
  }
EACH_TYPE(DEFINE)

long subtract(CROWDED, long left, AlignedEmpty none, long right) {
  return left - right;
}
#endif

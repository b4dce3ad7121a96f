// For programs that test themselves: each prints what failed, and exits with 1 if anything did.
#include <stdio.h>

static int failure_count;

#define EXPECT(condition) \
  ((condition) ? (void)0  \
               : (void)(printf("%s:%d: %s\n", __FILE__, __LINE__, #condition), ++failure_count))
#define HAS_TYPE(expression, ...) _Generic((expression), __VA_ARGS__: 1, default: 0)
#define OUTCOME (failure_count != 0)

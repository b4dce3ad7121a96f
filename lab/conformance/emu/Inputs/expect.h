/* A guest checks itself, and prints "ok" at its end. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPECT(condition)                                                 \
  do {                                                                    \
    if (!(condition)) {                                                   \
      printf("line %d: not so: %s (errno %d)\n", __LINE__, #condition, errno); \
      exit(1);                                                            \
    }                                                                     \
  } while (0)

#define EXPECT_ERROR(call, error) EXPECT((long)(call) == -1 && errno == (error))

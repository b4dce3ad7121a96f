// Static and inline functions, and whatever only they use, are compiled only when they are needed.
// RUN: kit cc --emit=ir %s -o - | FileCheck %s --implicit-check-not=@unused --implicit-check-not=@string
#include <stdlib.h>

int unused_external(void);
static int unused_leaf(void) { static int unused_count; return ++unused_count + unused_external(); }
static inline int unused_caller(void) { return unused_leaf() + *"unused text"; }
inline int unused_inline(void) { return 1; }
static int unused_object;

static int needed(void) { return sizeof unused_caller(); }
__attribute__((used)) static void kept(void) {}

int entry(void) {
  if (0) {
    unused_caller();
  }
  return needed();
}

// CHECK: {{^}}function @kept
// CHECK: {{^}}function @entry
// CHECK: {{^}}function @needed

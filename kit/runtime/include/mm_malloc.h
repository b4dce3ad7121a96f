/* Aligned allocation, as the SSE intrinsics spell it. */
#ifndef __KIT_MM_MALLOC_H
#define __KIT_MM_MALLOC_H

#include <stdlib.h>

static __inline void* _mm_malloc(size_t __size, size_t __alignment) {
  void* __block;
  __alignment = __alignment < sizeof __block ? sizeof __block : __alignment;
  return __builtin_posix_memalign(&__block, __alignment, __size) == 0 ? __block : NULL;
}

static __inline void _mm_free(void* __block) { free(__block); }

#endif

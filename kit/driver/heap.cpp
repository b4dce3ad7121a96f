#include "kit/driver/heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

#include "kit/support/bits.h"

namespace kit::driver {

namespace {

constexpr uintptr_t huge_page_size = uintptr_t{2} << 20;
/// A small program fits in this, and never pays for clearing a huge page.
constexpr uintptr_t small_pages_first = uintptr_t{384} << 10;
/// Only address space until it is touched.
constexpr int reserved_size = 256 << 20;
/// Larger blocks get mappings of their own, so that a growing array leaves no great holes.
constexpr int largest_heap_block = 32 << 20;

/// Never used and never freed. It moves the rest of the heap up to where the huge pages begin.
void* volatile spacer = nullptr;

}  // namespace

void prefer_huge_pages() {
  mallopt(M_TOP_PAD, reserved_size);
  mallopt(M_TRIM_THRESHOLD, 2 * reserved_size);
  mallopt(M_MMAP_THRESHOLD, largest_heap_block);
  // This is more than the heap has, so it grows by the whole reservation.
  spacer = std::malloc(huge_page_size);
  const auto start = reinterpret_cast<uintptr_t>(spacer);
  const auto end = reinterpret_cast<uintptr_t>(sbrk(0));
  const uintptr_t boundary = align_up(start + small_pages_first + 1, huge_page_size);
  if (start == 0 || end <= boundary || end - start > 2 * uintptr_t{reserved_size}) {
    // The allocator is not glibc's, or it was refused the memory.
    return;
  }
  spacer = std::realloc(spacer, boundary - small_pages_first - start);
  madvise(reinterpret_cast<void*>(boundary), end - boundary, MADV_HUGEPAGE);
}

}  // namespace kit::driver

// The calls that change the address space.
#include <sys/mman.h>

#include "kit/emu/linux/calls.h"

namespace kit::emu::linux {

namespace {

constexpr int all_permissions = readable | writable | executable;

bool is_aligned(uint64_t address) {
  return address % page_size == 0;
}

/// In whole pages. One that is too large stays so.
uint64_t size_of(uint64_t bytes) {
  return align_up(std::min<uint64_t>(bytes, INT64_MAX), page_size);
}

}  // namespace

int64_t move_break(Call& call) {
  const std::lock_guard lock(call.space.mutex());
  Kernel& kernel = call.kernel;
  const uint64_t wanted = call.guest[0];
  const uint64_t old_end = size_of(kernel.heap_end);
  const uint64_t new_end = size_of(wanted);
  bool is_moved = wanted >= kernel.heap_start;
  if (is_moved && new_end > old_end) {
    is_moved = call.space.is_free(old_end, new_end - old_end) &&
               call.space.map({old_end, new_end, readable | writable, false, false, "[heap]"}) == 0;
  } else if (is_moved && new_end < old_end) {
    is_moved = call.space.unmap(new_end, old_end - new_end) == 0;
  }
  kernel.heap_end = is_moved ? wanted : kernel.heap_end;
  return static_cast<int64_t>(kernel.heap_end);
}

int64_t map_memory(Call& call) {
  const uint64_t size = size_of(call.guest[1]);
  const int flags = call.integer(3);
  const int type = flags & MAP_TYPE;
  const bool is_fixed = (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) != 0;
  if (size == 0 || !is_aligned(call.guest[5]) || (is_fixed && !is_aligned(call.guest[0])) ||
      (type != MAP_PRIVATE && type != MAP_SHARED && type != MAP_SHARED_VALIDATE)) {
    return -EINVAL;
  }
  const std::lock_guard lock(call.space.mutex());
  uint64_t start = page_of(call.guest[0]);
  if (!is_fixed && !call.space.is_free(start, size)) {
    start = call.space.find_free(size);
  }
  if (!call.space.contains(start, size)) {
    return is_fixed && start < AddressSpace::margin ? -EPERM : -ENOMEM;
  }
  if ((flags & MAP_FIXED_NOREPLACE) != 0 && !call.space.is_free(start, size)) {
    return -EEXIST;
  }
  const bool has_file = (flags & MAP_ANONYMOUS) == 0;
  const int error = call.space.map(
      {start, start + size, call.integer(2) & all_permissions, type != MAP_PRIVATE, has_file},
      flags & MAP_NORESERVE, has_file ? call.integer(4) : -1, has_file ? call.guest[5] : 0);
  return error != 0 ? error : static_cast<int64_t>(start);
}

int64_t unmap_memory(Call& call) {
  const uint64_t size = size_of(call.guest[1]);
  const uint64_t limit = call.space.limit();
  if (!is_aligned(call.guest[0]) || size == 0 || call.guest[0] > limit ||
      size > limit - call.guest[0]) {
    return -EINVAL;
  }
  const uint64_t start = std::max(call.guest[0], AddressSpace::margin);
  const uint64_t end = std::min(call.guest[0] + size, limit - AddressSpace::margin);
  return start < end ? call.space.unmap(start, end - start) : 0;
}

int64_t protect_memory(Call& call) {
  const int permissions = call.integer(2) & ~PROT_GROWSDOWN;
  if (!is_aligned(call.guest[0]) || (permissions & ~all_permissions) != 0) {
    return -EINVAL;
  }
  const uint64_t end = call.guest[0] + size_of(call.guest[1]);
  uint64_t start = call.guest[0];
  if ((call.integer(2) & PROT_GROWSDOWN) != 0) {
    // It reaches to the bottom of the stack.
    for (const Mapping& mapping : call.space.mappings()) {
      start = mapping.start <= start && start < mapping.end ? mapping.start : start;
    }
  }
  return start == end ? 0 : call.space.protect(start, end - start, permissions);
}

int64_t remap_memory(Call& call) {
  const uint64_t start = call.guest[0];
  const uint64_t size = size_of(call.guest[1]);
  const uint64_t new_size = size_of(call.guest[2]);
  const int flags = call.integer(3);
  const bool is_fixed = flags == (MREMAP_FIXED | MREMAP_MAYMOVE);
  if (!is_aligned(start) || size == 0 || new_size == 0 ||
      (!is_fixed && (flags & ~MREMAP_MAYMOVE) != 0)) {
    return -EINVAL;
  }
  AddressSpace& space = call.space;
  const std::lock_guard lock(space.mutex());
  if (!space.contains(start, size) || !space.is_mapped(start, std::min(size, new_size))) {
    return -EFAULT;
  }
  uint64_t new_start = is_fixed ? call.guest[4] : start;
  if (is_fixed && (!is_aligned(new_start) || !space.contains(new_start, new_size) ||
                   (new_start < start + size && start < new_start + new_size))) {
    return -EINVAL;
  }
  if (!is_fixed && new_size > size && !space.is_free(start + size, new_size - size)) {
    new_start = flags == MREMAP_MAYMOVE ? space.find_free(new_size) : 0;
  }
  int error = new_start == 0 ? -ENOMEM : 0;
  if (new_size < size) {
    error = space.unmap(start + new_size, size - new_size);
  }
  if (error == 0 && (new_start != start || new_size > size)) {
    error = space.remap(start, std::min(size, new_size), new_start, new_size);
  }
  return error != 0 ? error : static_cast<int64_t>(new_start);
}

int64_t forward_range(Call& call) {
  const uint64_t start = page_of(call.guest[0]);
  if (call.guest[1] == 0) {
    return 0;
  }
  const uint64_t size =
      size_of(size_of(call.guest[1]) > call.space.limit() ? call.guest[1]
                                                          : call.guest[0] - start + call.guest[1]);
  return call.space.is_mapped(start, size) && call.lend(0, call.guest[1], false) ? call.forward()
                                                                                 : -ENOMEM;
}

int64_t advise_on_memory(Call& call) {
  switch (call.integer(2)) {
    case MADV_DONTNEED:
    case MADV_FREE:
    case MADV_REMOVE:
    case MADV_WIPEONFORK:
    case MADV_KEEPONFORK:
      call.space.forget_code(call.guest[0], call.guest[1]);
      return forward_range(call);
    case MADV_HUGEPAGE:
    case MADV_NOHUGEPAGE:
      return forward_range(call);
    default:
      // The rest are hints, or would make holes in the address space.
      return is_aligned(call.guest[0]) ? 0 : -EINVAL;
  }
}

int64_t flush_instruction_cache(Call& call) {
  call.space.forget_shared_code();
  return 0;
}

}  // namespace kit::emu::linux

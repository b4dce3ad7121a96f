#include "kit/codegen/frame.h"

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::codegen {

Address Frame::add_slot(uint64_t size, uint32_t alignment) {
  constexpr uint32_t smallest_slot = 8;
  if (size > largest_frame - slots_size) {
    fail_unsupported("a stack frame of more than 1 GiB");
  }
  slots_size =
      static_cast<uint32_t>(align_up(slots_size + std::max<uint64_t>(size, 1),
                                     std::clamp(alignment, smallest_slot, stack_alignment)));
  return Address::in(AddressBase::Frame, -static_cast<int32_t>(slots_size));
}

}  // namespace kit::codegen

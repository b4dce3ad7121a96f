#include "lab/differential/reference/memory.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "lab/differential/reference/stop.h"

namespace lab::reference {

namespace {

std::string describe_access(uint64_t size, Use use) {
  return fmt::format("{} of {} byte{}", use == Use::Read ? "read" : "write", size,
                     size == 1 ? "" : "s");
}

/// Any write to part of a pointer leaves it without provenance.
void erase_pointers(Region region, uint64_t size) {
  if (region.object->holds_pointers) {
    const uint64_t last = (region.offset() + size - 1) / pointer_size;
    for (uint64_t word = region.offset() / pointer_size; word <= last; ++word) {
      region.object->provenances[word] = {};
    }
  }
}

Provenance* provenances_for_writing(Object& object) {
  if (!object.holds_pointers) {
    std::fill_n(object.provenances, object.word_count(), Provenance());
    object.holds_pointers = true;
  }
  return object.provenances;
}

/// Carries over the provenance of the pointers that are copied whole and stay aligned.
void move_pointers(Region to, Region from, uint64_t size) {
  if (!from.object->holds_pointers || (to.offset() - from.offset()) % pointer_size != 0) {
    erase_pointers(to, size);
    return;
  }
  const uint64_t head = std::min(size, -to.offset() % pointer_size);
  const uint64_t words = (size - head) / pointer_size;
  const uint64_t tail = size - head - words * pointer_size;
  std::memmove(provenances_for_writing(*to.object) + (to.offset() + head) / pointer_size,
               from.object->provenances + (from.offset() + head) / pointer_size,
               words * sizeof(Provenance));
  if (head != 0) {
    erase_pointers(to, head);
  }
  if (tail != 0) {
    erase_pointers({to.data + size - tail, to.object}, tail);
  }
}

template <size_t size>
UInt128 little_endian(const uint8_t* bytes) {
  std::conditional_t<size <= sizeof(uint64_t), uint64_t, UInt128> bits = 0;
  std::memcpy(&bits, bytes, size);
  return bits;
}

/// Calls `action` with the number of bytes that a scalar moves, as a constant.
template <typename Action>
[[gnu::always_inline]] inline auto with_size_of(ir::Type type, Action action) {
  switch (type) {
    case ir::Type::I1:
    case ir::Type::I8:
      return action(std::integral_constant<size_t, 1>());
    case ir::Type::I16:
      return action(std::integral_constant<size_t, 2>());
    case ir::Type::I32:
    case ir::Type::F32:
      return action(std::integral_constant<size_t, 4>());
    case ir::Type::F80:
      return action(std::integral_constant<size_t, 10>());
    case ir::Type::I128:
    case ir::Type::F128:
      return action(std::integral_constant<size_t, 16>());
    default:
      return action(std::integral_constant<size_t, 8>());
  }
}

}  // namespace

Region Memory::access_without_object(Pointer pointer, uint64_t size, Use use) {
  if (size == 0) {
    return {pointer.host(), nullptr};
  }
  if (pointer.provenance.slot != 0) {
    reject(pointer, size, use);
  }
  if (pointer.address < null_page_size) {
    stop_undefined(Fault::NullAccess, describe_access(size, use) + " through a null pointer");
  }
  if (pointer.provenance == function_mark) {
    stop_unsupported("an access to the code of a function");
  }
  const Provenance found = objects_.find(pointer.address);
  if (found.slot != 0 && objects_[found].contains(pointer.address, size)) {
    return access({pointer.address, found}, size, use);
  }
  if (!host_mappings_.allows(pointer.address, size, use)) {
    stop_undefined(Fault::InvalidAddress, fmt::format("{} at {:#x}, where no object allows it",
                                                      describe_access(size, use), pointer.address));
  }
  return {pointer.host(), nullptr};
}

void Memory::reject(Pointer pointer, uint64_t size, Use use) {
  const Object& object = objects_[pointer.provenance];
  const std::string what = describe_access(size, use);
  const bool slot_was_reused = object.generation != pointer.provenance.generation;
  if (slot_was_reused || !object.alive) {
    if (object.kind == ObjectKind::Heap) {
      stop_undefined(Fault::UseAfterFree, what + " in a heap block that has been freed");
    }
    const std::string name =
        slot_was_reused || object.name.empty() ? "a local" : fmt::format("'{}'", object.name);
    stop_undefined(Fault::UseAfterScope, fmt::format("{} in {} after its lifetime", what, name));
  }
  if (!object.contains(pointer.address, size)) {
    const auto offset = static_cast<int64_t>(pointer.address - object.address());
    stop_undefined(Fault::OutOfBounds,
                   fmt::format("{} at offset {} of {}", what, offset, object.description()));
  }
  stop_undefined(Fault::WriteToLiteral, what + " to a literal or a constant object");
}

void Memory::load(Pointer pointer, ir::Type type, Value& result) {
  with_size_of(type, [&](auto size) {
    const Region region = access(pointer, size, Use::Read);
    const Object* const object = region.object;
    const bool has_provenance = type == ir::Type::Ptr && object != nullptr &&
                                object->holds_pointers && pointer.address % pointer_size == 0;
    result.bits = little_endian<size>(region.data);
    result.unknown = object != nullptr ? little_endian<size>(region.unknown()) : 0;
    result.provenance =
        has_provenance ? object->provenances[region.offset() / pointer_size] : Provenance();
  });
}

void Memory::store(Pointer pointer, ir::Type type, const Value& value) {
  with_size_of(type, [&](auto size) {
    const Region region = access(pointer, size, Use::Write);
    std::memcpy(region.data, &value.bits, size);
    if (region.object == nullptr) {
      return;
    }
    std::memcpy(region.unknown(), &value.unknown, size);
    if (type == ir::Type::Ptr && pointer.address % pointer_size == 0) {
      provenances_for_writing(*region.object)[region.offset() / pointer_size] = value.provenance;
    } else {
      erase_pointers(region, size);
    }
  });
}

void Memory::move(Pointer destination, Pointer source, uint64_t size) {
  if (size == 0) {
    return;
  }
  const Region from = access(source, size, Use::Read);
  const Region to = access(destination, size, Use::Write);
  std::memmove(to.data, from.data, size);
  if (to.object == nullptr || from.object == nullptr) {
    mark_initialised(destination, size);
    return;
  }
  std::memmove(to.unknown(), from.unknown(), size);
  move_pointers(to, from, size);
}

void Memory::copy(Pointer destination, Pointer source, uint64_t size) {
  // A range that overruns its object is the better explanation of an overlap.
  access(source, size, Use::Read);
  access(destination, size, Use::Write);
  require_disjoint(destination, size, source, size);
  move(destination, source, size);
}

void Memory::fill(Pointer destination, const Value& byte, uint64_t size) {
  if (size == 0) {
    return;
  }
  const Region region = access(destination, size, Use::Write);
  std::memset(region.data, static_cast<uint8_t>(byte.bits), size);
  if (region.object != nullptr) {
    std::memset(region.unknown(), static_cast<uint8_t>(byte.unknown), size);
    erase_pointers(region, size);
  }
}

void Memory::write(Pointer destination, std::string_view bytes) {
  mark_initialised(destination, bytes.size());
  std::copy(bytes.begin(), bytes.end(), destination.host());
}

void Memory::mark_initialised(Pointer destination, uint64_t size) {
  const Region region = access(destination, size, Use::Write);
  if (region.object != nullptr && size != 0) {
    std::memset(region.unknown(), 0, size);
    erase_pointers(region, size);
  }
}

std::string_view Memory::read(Pointer source, uint64_t size) {
  const Region region = access(source, size, Use::Read);
  if (region.object != nullptr) {
    const uint8_t* unknown = region.unknown();
    const uint8_t* first = std::find_if(unknown, unknown + size, [](uint8_t bits) { return bits; });
    if (first != unknown + size) {
      stop_undefined(Fault::UninitialisedRead,
                     fmt::format("use of the uninitialised byte at offset {} of {}",
                                 first - region.object->unknown, region.object->description()));
    }
  }
  return {reinterpret_cast<const char*>(region.data), size};
}

std::string_view Memory::read_string(Pointer source, uint64_t limit) {
  uint64_t length = 0;
  // Each round scans to the end of an object or a page, so that the next access is checked.
  while (length < limit) {
    const Pointer next = source + length;
    const Region region = access(next, 1, Use::Read);
    const uint64_t room = region.object != nullptr ? region.object->size - region.offset()
                                                   : null_page_size - next.address % null_page_size;
    const uint64_t most = std::min(room, limit - length);
    const uint64_t count = strnlen(reinterpret_cast<const char*>(region.data), most);
    read(next, std::min(count + 1, most));
    length += count;
    if (count < most) {
      break;
    }
  }
  return {reinterpret_cast<const char*>(source.host()), length};
}

void Memory::share_with_host(Pointer pointer) {
  std::vector<Provenance> pending{
      pointer.provenance == Provenance() ? objects_.find(pointer.address) : pointer.provenance};
  while (!pending.empty()) {
    const Provenance provenance = pending.back();
    pending.pop_back();
    if (provenance == function_mark) {
      stop_unsupported("a host function that is given a function's address");
    }
    Object& object = objects_[provenance];
    if (!object.alive || object.generation != provenance.generation) {
      continue;
    }
    if (object.kind == ObjectKind::VariadicArguments) {
      stop_unsupported("a host function that is given a va_list");
    }
    object.shared_with_host = object.kind == ObjectKind::Heap;
    std::memset(object.unknown, 0, object.size);
    if (object.holds_pointers) {
      pending.insert(pending.end(), object.provenances, object.provenances + object.word_count());
      object.holds_pointers = false;
    }
  }
}

void require_alignment(Pointer pointer, uint64_t alignment) {
  // A null pointer is the better explanation, and the access itself reports that.
  if ((pointer.address & (alignment - 1)) != 0 && pointer.address >= null_page_size) {
    stop_undefined(Fault::MisalignedAccess,
                   fmt::format("the address is {} past a multiple of the required alignment, {}",
                               pointer.address % alignment, alignment));
  }
}

void require_disjoint(Pointer first, uint64_t first_size, Pointer second, uint64_t second_size) {
  if (second.address - first.address < first_size || first.address - second.address < second_size) {
    stop_undefined(Fault::OverlappingMemcpy, "the source and destination of a copy overlap");
  }
}

}  // namespace lab::reference

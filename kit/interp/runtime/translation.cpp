// Memory for a program whose addresses are the host's to translate.
#include <cstring>

#include "kit/interp/runtime/fiber.h"
#include "kit/interp/runtime/image.h"
#include "kit/interp/runtime/library.h"

namespace kit::interp {

namespace {

bool holds(std::span<const std::byte> region, uint64_t address, uint64_t size) {
  const uint64_t offset = address - reinterpret_cast<uint64_t>(region.data());
  return offset < region.size() && size <= region.size() - offset;
}

/// The host cannot know where the program's locals and globals are, so it is not asked.
bool is_own_memory(Fiber& fiber, uint64_t address, uint64_t size, bool is_write) {
  for (const std::unique_ptr<Unit>& unit : fiber.image->units()) {
    const std::span<const std::byte> data(unit->data.data(), unit->data.size());
    ThreadStorage* storage = unit->thread_storage.get();
    if (holds(data.subspan(is_write ? unit->read_only_size : 0), address, size) ||
        (storage != nullptr &&
         holds({storage->for_this_thread(), storage->size()}, address, size))) {
      return true;
    }
  }
  return holds(fiber.allocated(), address, size);
}

void* translated(uint64_t address, uint64_t size, bool is_write) {
  return reinterpret_cast<void*>(translate_address(*Fiber::current(), address, size, is_write));
}

uint64_t move_bytes(uint64_t to, uint64_t from, uint64_t size) {
  if (size != 0) {
    const void* source = translated(from, size, false);
    std::memmove(translated(to, size, true), source, size);
  }
  return to;
}

uint64_t set_bytes(uint64_t to, int byte, uint64_t size) {
  if (size != 0) {
    std::memset(translated(to, size, true), byte, size);
  }
  return to;
}

}  // namespace

uint64_t translate_address(Context& context, uint64_t address, uint64_t size, bool is_write) {
  if (is_own_memory(static_cast<Fiber&>(context), address, size, is_write)) {
    return address;
  }
  void* place = context.image->host().translate(address, size, is_write);
  if (place == nullptr) {
    raise_fault(context, Fault::BadAddress);
  }
  return reinterpret_cast<uint64_t>(place);
}

void* find_translating_routine(std::string_view name) {
  if (name == "memcpy" || name == "memmove") {
    return reinterpret_cast<void*>(move_bytes);
  }
  return name == "memset" ? reinterpret_cast<void*>(set_bytes) : nullptr;
}

}  // namespace kit::interp

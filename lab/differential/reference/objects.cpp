#include "lab/differential/reference/objects.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "lab/differential/reference/stop.h"

namespace lab::reference {

namespace {

// Real compilers often align an object beyond its type's need. Doing the same means that only an
// access that is misaligned for all of them is reported.
constexpr uint64_t least_alignment = 16;
constexpr uint64_t largest_object = uint64_t{1} << 30;
constexpr uint64_t first_segment_size = uint64_t{16} << 10;
constexpr uint64_t stack_limit = uint64_t{128} << 20;

uint8_t* allocate(uint64_t size, uint64_t alignment) {
  void* block = nullptr;
  const int error = posix_memalign(&block, std::max(alignment, least_alignment), size);
  return error == 0 ? static_cast<uint8_t*>(block) : nullptr;
}

uint8_t* allocate_zeros(uint64_t size, uint64_t alignment) {
  const bool is_small_alignment = alignment <= least_alignment;
  void* block = is_small_alignment ? std::calloc(size + 1, 1) : allocate(size + 1, alignment);
  if (block == nullptr) {
    stop_out_of("memory");
  }
  return static_cast<uint8_t*>(is_small_alignment ? block : std::memset(block, 0, size));
}

}  // namespace

std::string Object::description() const {
  if (kind == ObjectKind::Heap) {
    return fmt::format("a heap block of {} bytes", size);
  }
  if (name.empty()) {
    return fmt::format("a stack object of {} bytes", size);
  }
  return fmt::format("'{}', which has {} bytes", name, size);
}

Objects::~Objects() {
  for (const auto& [address, slot] : by_address_) {
    if (!slots_[slot].shared_with_host) {
      std::free(slots_[slot].data);
    }
    std::free(slots_[slot].unknown);
  }
  for (const Segment& segment : segments_) {
    std::free(segment.data);
    std::free(segment.shadow);
  }
}

Provenance Objects::find(uint64_t address) const {
  if (auto after = by_address_.upper_bound(address); after != by_address_.begin()) {
    const uint32_t slot = std::prev(after)->second;
    if (slots_[slot].contains(address, 0)) {
      return pointer_to(slot).provenance;
    }
  }
  const bool is_on_stack = std::any_of(segments_.begin(), segments_.end(), [&](Segment segment) {
    return address - reinterpret_cast<uint64_t>(segment.data) < segment.capacity;
  });
  for (auto entry = stack_.rbegin(); is_on_stack && entry != stack_.rend(); ++entry) {
    if (slots_[entry->slot].alive && slots_[entry->slot].contains(address, 0)) {
      return pointer_to(entry->slot).provenance;
    }
  }
  return {};
}

Pointer Objects::pointer_to(uint32_t slot) const {
  return {slots_[slot].address(), {slot, slots_[slot].generation}};
}

uint32_t Objects::take_slot(std::vector<uint32_t>& free_slots) {
  if (free_slots.empty()) {
    slots_.emplace_back();
    return slots_.size() - 1;
  }
  const uint32_t slot = free_slots.back();
  free_slots.pop_back();
  return slot;
}

Pointer Objects::create_mapped(ObjectKind kind, uint8_t* data, uint64_t size,
                               std::string_view name) {
  const uint64_t padded_size = kit::align_up(size, pointer_size);
  uint8_t* shadow = size > largest_object ? nullptr : allocate(2 * padded_size + 1, 1);
  if (shadow == nullptr) {
    std::free(data);
    stop_out_of("memory");
  }
  std::memset(shadow, kind == ObjectKind::Static ? 0 : UINT8_MAX, size);
  const uint32_t slot = take_slot(free_heap_slots_);
  slots_[slot] = {.data = data,
                  .size = size,
                  .unknown = shadow,
                  .provenances = reinterpret_cast<Provenance*>(shadow + padded_size),
                  .generation = slots_[slot].generation + 1,
                  .kind = kind,
                  .alive = true,
                  .name = name};
  const auto [entry, is_new] = by_address_.try_emplace(slots_[slot].address(), slot);
  if (!is_new) {
    // The host freed the block that was here.
    slots_[entry->second].alive = false;
    std::free(slots_[entry->second].unknown);
    entry->second = slot;
  }
  return pointer_to(slot);
}

Pointer Objects::create_static(uint64_t size, uint64_t alignment, std::string_view name) {
  return create_mapped(ObjectKind::Static, allocate_zeros(size, alignment), size, name);
}

Pointer Objects::create_heap(uint64_t size, uint64_t alignment) {
  uint8_t* data = allocate(std::max<uint64_t>(size, 1), alignment);
  return data == nullptr ? Pointer() : create_mapped(ObjectKind::Heap, data, size, {});
}

void Objects::destroy_heap(Provenance provenance) {
  Object& object = slots_[provenance.slot];
  by_address_.erase(object.address());
  std::free(object.data);
  std::free(object.unknown);
  object.alive = false;
  free_heap_slots_.push_back(provenance.slot);
}

void Objects::add_segment(uint64_t least_capacity) {
  const uint64_t capacity = kit::align_up(
      std::max({least_capacity, first_segment_size, stack_capacity_}), least_alignment);
  stack_capacity_ += capacity;
  if (stack_capacity_ > stack_limit) {
    stop_out_of("stack");
  }
  segments_.push_back({allocate(capacity, 1), allocate(2 * capacity, 1), capacity});
  if (segments_.back().data == nullptr || segments_.back().shadow == nullptr) {
    stop_out_of("memory");
  }
}

Pointer Objects::push(uint64_t size, uint64_t alignment, std::string_view name) {
  if (size > stack_limit) {
    stop_out_of("stack");
  }
  alignment = std::max(alignment, least_alignment);
  const StackPosition below = top_;
  for (;; top_ = {top_.segment + 1, 0}) {
    if (top_.segment == segments_.size()) {
      add_segment(size + alignment);
    }
    if (size + alignment <= segments_[top_.segment].capacity - top_.used) {
      break;
    }
  }
  const Segment& segment = segments_[top_.segment];
  const auto base = reinterpret_cast<uint64_t>(segment.data);
  const uint64_t offset = kit::align_up(base + top_.used, alignment) - base;
  // The spare byte keeps one object's end apart from the next one's start.
  top_.used = offset + size + 1;

  const uint32_t slot = take_slot(free_stack_slots_);
  slots_[slot] = {
      .data = segment.data + offset,
      .size = size,
      .unknown = segment.shadow + offset,
      .provenances = reinterpret_cast<Provenance*>(segment.shadow + segment.capacity + offset),
      .generation = slots_[slot].generation + 1,
      .kind = ObjectKind::Stack,
      .alive = true,
      .name = name};
  std::memset(slots_[slot].unknown, UINT8_MAX, size);
  stack_.push_back({slot, below});
  return pointer_to(slot);
}

void Objects::pop_to(size_t height) {
  while (stack_.size() > height) {
    slots_[stack_.back().slot].alive = false;
    free_stack_slots_.push_back(stack_.back().slot);
    top_ = stack_.back().below;
    stack_.pop_back();
  }
}

}  // namespace lab::reference

// Every object that the program has: its bounds, its lifetime and the room for its shadow.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "lab/differential/reference/value.h"

namespace lab::reference {

enum class ObjectKind : uint8_t { Static, Heap, Stack, VariadicArguments };

inline constexpr uint64_t pointer_size = 8;

struct Object {
  uint8_t* data = nullptr;
  uint64_t size = 0;
  /// For each byte, the bits that are uninitialised.
  uint8_t* unknown = nullptr;
  /// For each aligned word, the provenance of the pointer in it. Garbage until `holds_pointers`.
  Provenance* provenances = nullptr;
  uint32_t generation = 0;
  ObjectKind kind = ObjectKind::Static;
  bool alive = false;
  bool read_only = false;
  bool holds_pointers = false;
  /// The host has seen this heap block, and may have freed it.
  bool shared_with_host = false;
  /// May be empty.
  std::string_view name;

  uint64_t address() const { return reinterpret_cast<uint64_t>(data); }
  bool contains(uint64_t start, uint64_t count) const {
    return count <= size && start - address() <= size - count;
  }
  uint64_t word_count() const { return (size + pointer_size - 1) / pointer_size; }
  /// For messages.
  std::string description() const;
};

/// Creating an object invalidates references to the others, but not their storage.
class Objects {
 public:
  Objects() : slots_(1) {}
  Objects(const Objects&) = delete;
  Objects& operator=(const Objects&) = delete;
  ~Objects();

  /// The latest object in the slot. It is the pointer's own only if the generations are equal.
  Object& operator[](Provenance provenance) { return slots_[provenance.slot]; }
  /// The live object that holds the address or ends at it; slot 0 if there is none.
  Provenance find(uint64_t address) const;

  /// Filled with zeros.
  Pointer create_static(uint64_t size, uint64_t alignment, std::string_view name);
  /// Uninitialised. Null if the host's allocator refuses.
  Pointer create_heap(uint64_t size, uint64_t alignment);
  void destroy_heap(Provenance provenance);

  /// Uninitialised.
  Pointer push(uint64_t size, uint64_t alignment, std::string_view name);
  size_t stack_height() const { return stack_.size(); }
  /// Destroys the stack's objects above this height.
  void pop_to(size_t height);

 private:
  /// The stack grows by whole segments, so that a small run touches little memory.
  struct Segment {
    uint8_t* data = nullptr;
    uint8_t* shadow = nullptr;
    uint64_t capacity = 0;
  };
  struct StackPosition {
    size_t segment = 0;
    uint64_t used = 0;
  };
  struct StackEntry {
    uint32_t slot = 0;
    StackPosition below;
  };

  Pointer create_mapped(ObjectKind kind, uint8_t* data, uint64_t size, std::string_view name);
  uint32_t take_slot(std::vector<uint32_t>& free_slots);
  Pointer pointer_to(uint32_t slot) const;
  void add_segment(uint64_t least_capacity);

  std::vector<Object> slots_;
  // A slot stays with one sort of storage, so a stale pointer still tells what it pointed to.
  std::vector<uint32_t> free_heap_slots_;
  std::vector<uint32_t> free_stack_slots_;
  /// The slots of static and heap objects.
  std::map<uint64_t, uint32_t> by_address_;
  std::vector<Segment> segments_;
  std::vector<StackEntry> stack_;
  StackPosition top_;
  uint64_t stack_capacity_ = 0;
};

}  // namespace lab::reference

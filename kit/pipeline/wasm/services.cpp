// The instructions that translated code leaves to the runtime, and its calls of the host.
#include <algorithm>
#include <cstring>

#include "kit/pipeline/wasm/engine.h"

namespace kit::pipeline::wasm {

namespace {

using obj::wasm::Opcode;

/// Copies all or nothing. The two ranges may overlap.
template <typename Element>
bool copy_range(std::span<Element> destination, uint32_t to, std::span<const Element> source,
                uint32_t from, uint32_t count) {
  const auto written = slice(destination, to, count);
  const auto read = slice(source, from, count);
  if (written && read && count != 0) {
    std::memmove(written->data(), read->data(), read->size_bytes());
  }
  return written && read;
}

}  // namespace

Trap Instance::initialize_table(uint32_t table, uint32_t segment, uint32_t to, uint32_t from,
                                uint32_t count) {
  return copy_range<uint64_t>(tables_[table]->elements(), to, elements_[segment], from, count)
             ? Trap::None
             : Trap::TableBounds;
}

Trap Instance::initialize_memory(uint32_t segment, uint32_t to, uint32_t from, uint32_t count) {
  return copy_range(memory_->bytes(), to, data_[segment], from, count) ? Trap::None
                                                                       : Trap::MemoryBounds;
}

Trap Instance::carry_out(Opcode opcode, uint32_t first, uint32_t second) {
  const std::span<uint64_t> words = store_.state_.words;
  const auto i32 = [&](size_t index) { return static_cast<uint32_t>(words[index]); };
  switch (opcode) {
    case Opcode::MemoryGrow:
      words[0] = memory_->grow(i32(0)).value_or(UINT32_MAX);
      return Trap::None;
    case Opcode::MemoryInit:
      return initialize_memory(first, i32(0), i32(1), i32(2));
    case Opcode::DataDrop:
      data_[first] = {};
      return Trap::None;
    case Opcode::TableGrow:
      words[0] = tables_[first]->grow(i32(1), words[0]).value_or(UINT32_MAX);
      return Trap::None;
    case Opcode::TableInit:
      return initialize_table(second, first, i32(0), i32(1), i32(2));
    case Opcode::ElemDrop:
      elements_[first] = {};
      return Trap::None;
    case Opcode::TableCopy:
      return copy_range<uint64_t>(tables_[first]->elements(), i32(0), tables_[second]->elements(),
                                  i32(1), i32(2))
                 ? Trap::None
                 : Trap::TableBounds;
    case Opcode::TableFill:
      if (const auto filled = slice(tables_[first]->elements(), i32(0), i32(2))) {
        std::ranges::fill(*filled, words[1]);
        return Trap::None;
      }
      return Trap::TableBounds;
    default:
      return host_functions_[first].body(
          memory_ == nullptr ? std::span<uint8_t>() : memory_->bytes(), words);
  }
}

uint32_t Instance::serve(void* instance, uint32_t opcode, uint32_t first, uint32_t second) {
  Instance& self = *static_cast<Instance*>(instance);
  // To overflow the stack inside the host, perhaps with a lock held, could not be a trap.
  const Trap trap = self.store_.engine_->has_stack_for_host()
                        ? self.carry_out(static_cast<Opcode>(opcode), first, second)
                        : Trap::StackExhausted;
  self.store_.state_.trap = trap;
  return trap == Trap::None ? 1 : 0;
}

}  // namespace kit::pipeline::wasm

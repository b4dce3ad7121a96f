// The two homes of translations: host code in an arena, and the interpreter's bytecode.
#pragma once

#include <memory>
#include <optional>

#include "kit/emu/translate/writer.h"

namespace kit::emu {

/// The caller holds the address space's mutex, except for `contains`.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  virtual ~Engine() = default;

  /// Gives host code, or an `interp::Function`, that lasts as long as the engine.
  virtual const void* translate(const Job& job, const Region& region) = 0;
  /// If not, there is room for one more translation.
  virtual bool is_full() const = 0;
  /// Whether host code at this place may be running a translation.
  virtual bool contains(const std::byte* place) const = 0;
  /// The guest instruction that made an access there, unless the translation stored its PC.
  virtual std::optional<uint64_t> pc_at(const std::byte* /*place*/) const { return std::nullopt; }
};

std::unique_ptr<Engine> make_native_engine(uint64_t code_limit);
std::unique_ptr<Engine> make_interpreting_engine(uint64_t code_limit);

}  // namespace kit::emu

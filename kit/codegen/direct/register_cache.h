// The direct path's register cache. Every local has a home in the frame, made when first needed.
// One that is never addressed may also be in a caller-saved register, until a label or a call.
#pragma once

#include <array>
#include <vector>

#include "kit/codegen/native_target.h"
#include "kit/ir/cg_target.h"
#include "kit/ir/module.h"

namespace kit::codegen {

class RegisterCache {
 public:
  RegisterCache(const ir::Module& module, const Backend& backend, NativeTarget& target,
                Frame& frame);

  void begin_function();
  ir::LocalId add_local(const ir::LocalDescriptor& local);

  Address home(ir::LocalId local);
  /// The local's register if it has one, else its home. The register is locked.
  Source find(ir::LocalId local);
  /// A locked register that holds the local.
  Register fetch(ir::LocalId local);
  /// A locked register that holds nothing of value.
  Register take(RegisterClass which);
  /// Forgets a local's value.
  void kill(ir::LocalId local);
  /// Locked registers are safe from `take` until now.
  void unlock() { locked_ = {}; }

  /// A register to compute a local's next value in; `preferred`, if that is free. It may be one
  /// that the instruction reads.
  Register choose_result(ir::LocalId local, Register preferred);
  /// Notes that `reg`, which holds nothing else, is the local's new value.
  void assign(ir::LocalId local, Register reg);
  bool is_free(Register reg) const { return free_.has(reg); }
  bool can_cache(ir::LocalId local) const { return locals_[local].cacheable; }

  /// Brings every home up to date.
  void write_back();
  /// Brings these registers' homes up to date, and stops using them. Their contents stay intact.
  void evict(RegisterSet registers);
  /// Forgets every register without writing it back.
  void clear();
  RegisterSet all() const { return all_; }

 private:
  struct Local {
    ir::Type type = ir::Type::Void;
    bool cacheable = false;
    Register reg = Register::None;
    uint32_t alignment = 0;
    /// The home's displacement; 0 until it has one.
    int32_t displacement = 0;
  };

  Address add_home(uint64_t size, uint32_t alignment);
  void bind(ir::LocalId local, Register reg);
  void write_back(Register reg);
  void release(Register reg);
  Register lock(Register reg);

  const ir::Module& module_;
  NativeTarget& target_;
  Frame& frame_;
  std::array<std::vector<Register>, 2> pools_;
  RegisterSet all_;
  RegisterSet free_;
  RegisterSet dirty_;
  RegisterSet locked_;
  IdVector<ir::LocalId, Local> locals_;
  std::array<ir::LocalId, to_index(Register::Limit)> owners_{};
  std::array<uint32_t, to_index(Register::Limit)> last_used_{};
  uint32_t clock_ = 0;
  /// What is left of the room near the frame pointer that is kept for scalars.
  Address near_room_;
  uint32_t near_room_size_ = 0;
};

}  // namespace kit::codegen

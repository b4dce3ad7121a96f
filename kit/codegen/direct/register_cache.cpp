#include "kit/codegen/direct/register_cache.h"

#include <algorithm>

#include "kit/codegen/calls.h"

namespace kit::codegen {

using ir::LocalId;

namespace {
constexpr uint32_t scalar_size = 8;
/// Every CPU has a shorter or quicker form for an access this close to the frame pointer.
constexpr uint32_t near_reach = 128;
}  // namespace

RegisterCache::RegisterCache(const ir::Module& module, const Backend& backend, NativeTarget& target,
                             Frame& frame)
    : module_(module), target_(target), frame_(frame), all_(backend.registers.caller_saved()) {
  for (const RegisterClass which : {RegisterClass::Integer, RegisterClass::Float}) {
    for (const Register reg : backend.registers.bank(which).allocatable) {
      if (all_.has(reg)) {
        pools_[to_index(which)].push_back(reg);
      }
    }
  }
}

void RegisterCache::begin_function() {
  locals_.clear();
  near_room_size_ = 0;
  free_ = all_;
  dirty_ = {};
  locked_ = {};
}

LocalId RegisterCache::add_local(const ir::LocalDescriptor& local) {
  // Nothing can address a condition, whatever its descriptor says.
  // A debugger reads and writes a source variable in its home.
  const bool is_watched = module_.debug_info() != nullptr && local.location.line != 0;
  const bool cacheable = (local.never_addressed && !is_watched) || local.type == ir::Type::I1;
  return locals_.add(
      {.type = machine_type(local.type), .cacheable = cacheable, .alignment = local.alignment});
}

/// An array that would push later scalars out of near reach leaves that room to them.
Address RegisterCache::add_home(uint64_t size, uint32_t alignment) {
  if (size <= scalar_size && alignment <= scalar_size && near_room_size_ != 0) {
    near_room_size_ -= scalar_size;
    return near_room_ + near_room_size_;
  }
  if (size > near_reach / 2 && frame_.slots_size < near_reach) {
    near_room_size_ = near_reach - frame_.slots_size;
    near_room_ = frame_.add_slot(near_room_size_, scalar_size);
  }
  return frame_.add_slot(size, alignment);
}

Address RegisterCache::home(LocalId local) {
  Local& row = locals_[local];
  if (row.displacement == 0) {
    const uint32_t alignment = std::max(row.alignment, module_.alignment_of(row.type));
    row.displacement = add_home(module_.size_of(row.type), alignment).displacement;
  }
  return Address::in(AddressBase::Frame, row.displacement);
}

Register RegisterCache::lock(Register reg) {
  locked_ |= reg;
  last_used_[to_index(reg)] = ++clock_;
  return reg;
}

Source RegisterCache::find(LocalId local) {
  const Local& row = locals_[local];
  return row.reg == Register::None ? Source::at(home(local), row.type)
                                   : Source::in(lock(row.reg), row.type);
}

Register RegisterCache::fetch(LocalId local) {
  const Local& row = locals_[local];
  if (row.reg != Register::None) {
    return lock(row.reg);
  }
  const Register reg = take(class_of(row.type));
  target_.move(reg, Source::at(home(local), row.type));
  if (row.cacheable) {
    bind(local, reg);
  }
  return reg;
}

Register RegisterCache::take(RegisterClass which) {
  const std::vector<Register>& pool = pools_[to_index(which)];
  const RegisterSet available = free_.without(locked_);
  for (const Register reg : pool) {
    if (available.has(reg)) {
      return lock(reg);
    }
  }
  // The locked registers are the latest used, so the oldest is not one of them.
  const Register oldest =
      std::ranges::min(pool, {}, [&](Register reg) { return last_used_[to_index(reg)]; });
  evict(oldest);
  return lock(oldest);
}

void RegisterCache::bind(LocalId local, Register reg) {
  locals_[local].reg = reg;
  owners_[to_index(reg)] = local;
  free_.remove(reg);
}

void RegisterCache::release(Register reg) {
  locals_[owners_[to_index(reg)]].reg = Register::None;
  free_ |= reg;
  dirty_.remove(reg);
}

void RegisterCache::kill(LocalId local) {
  if (const Register reg = locals_[local].reg; reg != Register::None) {
    release(reg);
  }
}

Register RegisterCache::choose_result(LocalId local, Register preferred) {
  const RegisterClass which = class_of(locals_[local].type);
  kill(local);
  unlock();
  if (preferred != Register::None && is_free(preferred) && class_of(preferred) == which) {
    return lock(preferred);
  }
  return take(which);
}

void RegisterCache::assign(LocalId local, Register reg) {
  const Local& row = locals_[local];
  if (!row.cacheable) {
    target_.store(home(local), Source::in(reg, row.type));
    return;
  }
  kill(local);
  bind(local, lock(reg));
  dirty_ |= reg;
}

void RegisterCache::write_back(Register reg) {
  const LocalId owner = owners_[to_index(reg)];
  target_.store(home(owner), Source::in(reg, locals_[owner].type));
  dirty_.remove(reg);
}

void RegisterCache::write_back() {
  for_each_register(dirty_, [&](Register reg) { write_back(reg); });
}

void RegisterCache::evict(RegisterSet registers) {
  for_each_register((registers & all_).without(free_), [&](Register reg) {
    if (dirty_.has(reg)) {
      write_back(reg);
    }
    release(reg);
  });
}

void RegisterCache::clear() {
  dirty_ = {};
  evict(all_);
}

}  // namespace kit::codegen

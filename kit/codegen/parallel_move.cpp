#include "kit/codegen/parallel_move.h"

#include <algorithm>
#include <utility>

namespace kit::codegen {

namespace {

bool is_location(const Source& source) {
  return source.is_register() || source.is_memory();
}

uint64_t location_key(const Source& location) {
  if (location.is_register()) {
    return to_index(location.reg);
  }
  return uint64_t{to_index(location.address.base_kind) + 1} << 32 |
         static_cast<uint32_t>(location.address.displacement);
}

}  // namespace

bool same_location(const Source& left, const Source& right) {
  return is_location(left) && is_location(right) && location_key(left) == location_key(right);
}

void ParallelMove::add(const Source& to, const Source& from) {
  if (!is_location(from) || from.address.base_kind == AddressBase::Symbol) {
    constants_.push_back({to, from});
  } else if (!same_location(to, from)) {
    moves_.push_back({{to, from}});
  }
}

void ParallelMove::emit_one(const Source& to, const Source& from) {
  if (to.is_register()) {
    target_.move(to.reg, from);
  } else {
    target_.store(to.address, from);
  }
}

void ParallelMove::link_moves() {
  destinations_.clear();
  for (uint32_t index = 0; index < moves_.size(); ++index) {
    destinations_.emplace_back(location_key(moves_[index].move.to), index);
  }
  std::ranges::sort(destinations_);
  for (Pending& pending : moves_) {
    const uint64_t key = location_key(pending.move.from);
    const auto found = std::ranges::lower_bound(destinations_, std::pair(key, 0U));
    if (found != destinations_.end() && found->first == key) {
      pending.overwriter = found->second;
      ++moves_[found->second].readers;
    }
  }
}

/// Emits a move if nothing waits to read its destination, and then each move that this frees.
void ParallelMove::emit_chain(uint32_t index) {
  while (index != nobody && !moves_[index].done && moves_[index].readers == 0) {
    Pending& pending = moves_[index];
    emit_one(pending.move.to, pending.move.from);
    pending.done = true;
    index = pending.overwriter;
    if (index != nobody) {
      --moves_[index].readers;
    }
  }
}

void ParallelMove::emit() {
  if (moves_.size() > 1) {
    link_moves();
  }
  for (uint32_t index = 0; index < moves_.size(); ++index) {
    emit_chain(index);
  }
  // What remains is disjoint cycles. Setting one source aside turns each into a chain.
  for (Pending& pending : moves_) {
    if (!pending.done) {
      Source& from = pending.move.from;
      const Register aside = registers_.bank(class_of(from.type)).shuffle;
      target_.move(aside, from);
      from = Source::in(aside, from.type);
      const uint32_t freed = std::exchange(pending.overwriter, nobody);
      --moves_[freed].readers;
      emit_chain(freed);
    }
  }
  // These read no location, and may need the scratch registers.
  for (const Move& move : constants_) {
    emit_one(move.to, move.from);
  }
  moves_.clear();
  constants_.clear();
}

}  // namespace kit::codegen

// Finds the slots that the collector must visit at each safe point: every reference on the stack,
// and each variable whose reference may still be loaded, in a handler too.
#include <algorithm>
#include <bitset>
#include <unordered_map>
#include <utility>

#include "kit/stackvm/check/stages.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

using Variables = std::bitset<most_slots>;

class MapMaker {
 public:
  MapMaker(Types& types, Function& function) : types_(types), function_(function) {
    for (size_t slot = 0; slot < function.variables.size(); ++slot) {
      const TypeId type = function.variables[slot];
      if (type != TypeId::None && is_reference(types.kind_of(type))) {
        references_.push_back(slot);
      }
    }
  }

  void make() {
    for (bool has_changed = !references_.empty(); has_changed;) {
      has_changed = sweep(false);
    }
    sweep(true);
  }

 private:
  /// Goes through the code backward. Returns whether some block's entry has changed.
  bool sweep(bool records) {
    types_.spend(function_.steps.size());
    bool has_changed = false;
    Variables live;
    for (size_t index = function_.steps.size(); index-- > 0;) {
      Step& step = function_.steps[index];
      if (!step.is_reached) {
        continue;
      }
      if (ends_block(step.operation())) {
        live.reset();
        for (const uint32_t block : successors(types_, function_, step)) {
          types_.spend(1);
          live |= at_entry_[function_.step_of_block[block]];
        }
      }
      if (step.enclosing_try != TryId::None) {
        live |=
            at_entry_[function_.step_of_block[function_.tries[step.enclosing_try].handler_block]];
      }
      if (records && step.is_safe_point()) {
        record(step, live);
      }
      if (step.operation() == Operation::LoadLocal || step.operation() == Operation::StoreLocal) {
        live[step.subject] = step.operation() == Operation::LoadLocal;
      }
      if (step.starts_block) {
        has_changed |= std::exchange(at_entry_[index], live) != live;
      }
    }
    return has_changed;
  }

  void record(Step& step, const Variables& live) {
    std::vector<uint16_t>& slots = function_.pointer_slots;
    step.first_pointer = slots.size();
    std::ranges::copy_if(references_, std::back_inserter(slots),
                         [&](uint16_t slot) { return live[slot]; });
    for (StackId id = step.kept; id != StackId::None; id = function_.stacks[id].below) {
      const StackEntry& entry = function_.stacks[id];
      if (is_reference(types_.kind_of(entry.type))) {
        slots.push_back(function_.variables.size() + entry.depth - 1);
      }
    }
    std::sort(slots.begin() + step.first_pointer, slots.end());
    step.pointer_count = slots.size() - step.first_pointer;
    types_.spend(step.pointer_count + function_.stacks[step.kept].depth);
  }

  Types& types_;
  Function& function_;
  std::vector<uint16_t> references_;
  /// By a block's first step.
  std::unordered_map<uint32_t, Variables> at_entry_;
};

}  // namespace

void make_pointer_maps(Types& types, Function& function) {
  try {
    MapMaker(types, function).make();
  } catch (const Failure& failure) {
    fail_in(function, 0, 0, failure.what());
  }
}

}  // namespace kit::stackvm

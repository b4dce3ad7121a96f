// Groups steps into as few records as the fused opcodes allow, and writes them out.
#include <algorithm>
#include <cstring>

#include "kit/interp/engine/opcodes.h"
#include "kit/interp/lower/code.h"
#include "kit/interp/lower/lower.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

namespace {

/// A dispatch costs about as much as this many stores of a result.
constexpr uint32_t dispatch_cost = 4;

class Encoder {
 public:
  Encoder(const Listing& listing, const Code& code, UnitLowering& lowering)
      : listing_(listing),
        code_(code),
        lowering_(lowering),
        is_profiling_(lowering.image.options().profile),
        plans_(listing.steps.size() + 1) {}

  std::vector<const std::byte*> run(Function& function) {
    mark_targets();
    plan_records();
    const size_t size = measure();
    if (!fits_signed(size, 8 * sizeof(Field))) {
      fail_unsupported("a function with more than two gigabytes of bytecode");
    }
    Arena& arena = lowering_.unit.arena;
    next_ = static_cast<std::byte*>(arena.allocate(sizeof(FrameExtent) + size, alignof(Header)));
    put<FrameExtent>(code_.extent());
    start_ = next_;
    for (size_t index = 0; index < listing_.steps.size(); index += plans_[index].length) {
      write_record(index);
    }
    function.code = start_;
    function.code_size = size;
    function.locations = arena.copy(std::span<const CodeLocation>(locations_));

    std::vector<const std::byte*> tokens;
    tokens.reserve(code_.addressed_blocks.size());
    for (const uint32_t block : code_.addressed_blocks) {
      tokens.push_back(address_of(block));
    }
    return tokens;
  }

 private:
  /// The best record that starts at a step.
  struct Plan {
    /// A record must start here.
    bool is_target = false;
    uint8_t length = 1;
    Fusion fusion;
    /// Of the code from here to the function's end.
    uint32_t cost = 0;
    uint32_t offset = 0;

    bool stores_result(size_t step) const {
      return fusion.sequence == nullptr || !fusion.sequence->steps[step].transient;
    }
  };

  void mark_label(uint32_t label) { plans_[listing_.labels[label]].is_target = true; }

  void mark_targets() {
    plans_.front().is_target = true;
    plans_.back().is_target = true;
    for (size_t index = 0; index < listing_.steps.size(); ++index) {
      const Instruction& instruction = listing_.steps[index].instruction;
      for (const Operand& operand : instruction.operands) {
        if (operand.kind == Operand::Kind::Label) {
          mark_label(operand.id);
        }
      }
      if (info(instruction.operation).result_use == ResultUse::FromCall) {
        plans_[index + 1].is_target = true;
      }
    }
    for (const std::vector<uint32_t>& table : listing_.tables) {
      for (const uint32_t label : table) {
        mark_label(label);
      }
    }
    for (const uint32_t block : code_.addressed_blocks) {
      mark_label(block);
    }
  }

  /// A shortest path, from the end backward.
  void plan_records() {
    const bool fuses = !is_profiling_ || lowering_.image.options().profile_fused;
    std::vector<Opcode> singles(listing_.steps.size());
    for (size_t index = singles.size(); index-- > 0;) {
      singles[index] = single_opcode(listing_.steps[index].step);
      Plan& plan = plans_[index];
      plan.fusion.opcode = singles[index];
      plan.cost = dispatch_cost + listing_.steps[index].step.transient + plans_[index + 1].cost;
      unsigned transient = 0;
      const size_t longest = fuses ? longest_fusion(singles[index]) : 0;
      for (size_t length = 1; length <= longest; ++length) {
        transient |= listing_.steps[index + length - 1].step.transient << (length - 1);
        consider(index, std::span(singles).subspan(index, length), transient);
        if (plans_[index + length].is_target) {
          break;
        }
      }
    }
  }

  void consider(size_t index, std::span<const Opcode> singles, unsigned transient) {
    const Fusion fusion = find_fusion(singles, transient);
    if (fusion.sequence == nullptr) {
      return;
    }
    uint32_t cost = dispatch_cost + plans_[index + singles.size()].cost;
    for (size_t step = 0; step < singles.size(); ++step) {
      cost += (transient >> step & 1) != 0 && !fusion.sequence->steps[step].transient;
    }
    Plan& plan = plans_[index];
    if (cost <= plan.cost) {
      plan.length = singles.size();
      plan.fusion = fusion;
      plan.cost = cost;
    }
  }

  size_t size_of(const PlacedStep& placed, bool stores_result) const {
    size_t size = 0;
    for (const Form form : placed.step.forms) {
      size += encoded_size(form);
    }
    if (stores_result && placed.instruction.result.is_register()) {
      size += sizeof(Field);
    }
    if (placed.step.operation == Operation::JumpTable) {
      size += listing_.tables[placed.table].size() * sizeof(Field);
    }
    return size;
  }

  size_t measure() {
    const size_t counter_size = is_profiling_ ? sizeof(Header) + encoded_size(Form::Immediate) : 0;
    size_t size = 0;
    for (size_t index = 0; index < listing_.steps.size(); index += plans_[index].length) {
      Plan& plan = plans_[index];
      plan.offset = size;
      size += counter_size + sizeof(Header);
      for (size_t step = 0; step < plan.length; ++step) {
        size += size_of(listing_.steps[index + step], plan.stores_result(step));
      }
    }
    return size;
  }

  const std::byte* address_of(uint32_t label) const {
    return start_ + plans_[listing_.labels[label]].offset;
  }

  template <typename Value>
  void put(Value value) {
    write_at(next_, value);
    next_ += value_size<Value>;
  }

  void put_header(Opcode opcode) { put(lowering_.image.dispatcher().header_of(opcode)); }

  void put_target(uint32_t label) { put<Field>(address_of(label) - next_); }

  void put_immediate(const Operand& operand) {
    if (operand.kind == Operand::Kind::Token) {
      put(address_of(operand.id));
      return;
    }
    if (operand.kind != Operand::Kind::Immediate) {
      lowering_.fixups.push_back(
          {next_, static_cast<ir::SymbolId>(operand.id), operand.kind == Operand::Kind::Code});
    }
    put(operand.value);
  }

  void write_counter(size_t index) {
    Unit& unit = lowering_.unit;
    auto* profiled =
        unit.arena.make<ProfiledStep>(listing_.steps[index].step, plans_[index].is_target);
    unit.profile.push_back(profiled);
    put_header(single_opcode({Operation::Count, {Form::Immediate}}));
    put(&profiled->count);
  }

  void write_record(size_t index) {
    if (is_profiling_) {
      write_counter(index);
    }
    const Plan& plan = plans_[index];
    for (size_t step = 0; step < plan.length; ++step) {
      const PlacedStep& placed = listing_.steps[index + step];
      if (locations_.empty() || locations_.back().location != placed.instruction.location) {
        locations_.push_back({static_cast<uint32_t>(next_ - start_), placed.instruction.location});
      }
      if (step == 0) {
        put_header(plan.fusion.opcode);
      }
      write_fields(placed, plan.stores_result(step));
    }
  }

  void write_fields(const PlacedStep& placed, bool stores_result) {
    for (size_t index = 0; index < most_operands; ++index) {
      const Form form = placed.step.forms[index];
      const Operand& operand = placed.instruction.operands[index];
      if (form == Form::Immediate) {
        put_immediate(operand);
      } else if (form == Form::Target) {
        put_target(operand.id);
      } else if (encoded_size(form) != 0) {
        put<Field>(operand.value);
      }
    }
    if (stores_result && placed.instruction.result.is_register()) {
      put<Field>(placed.instruction.result.value);
    }
    if (placed.step.operation == Operation::JumpTable) {
      for (const uint32_t label : listing_.tables[placed.table]) {
        put_target(label);
      }
    }
  }

  const Listing& listing_;
  const Code& code_;
  UnitLowering& lowering_;
  const bool is_profiling_;
  /// One for each step, and one for the end.
  std::vector<Plan> plans_;
  std::vector<CodeLocation> locations_;
  std::byte* start_ = nullptr;
  std::byte* next_ = nullptr;
};

}  // namespace

std::vector<const std::byte*> encode(const Listing& listing, const Code& code,
                                     UnitLowering& lowering, Function& function) {
  return Encoder(listing, code, lowering).run(function);
}

}  // namespace kit::interp

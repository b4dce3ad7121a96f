// Checks one instruction: first against its row of the op table, then by the rules of its family.
#include <fmt/core.h>

#include <algorithm>

#include "kit/ir/slots.h"
#include "kit/ir/verifier/checks.h"

namespace kit::ir::verifier {

namespace {

constexpr unsigned largest_scale_log2 = 3;

using Kinds = FlagSet<OperandKind, uint8_t>;
constexpr Kinds value_kinds{OperandKind::Local, OperandKind::Immediate};
constexpr Kinds address_kinds{OperandKind::Storage, OperandKind::Global, OperandKind::Indirect};

struct RoleRule {
  Kinds kinds;
  const char* description;
};

/// Indexed by `Role`.
constexpr RoleRule role_rules[] = {
    {OperandKind::Local, "a local"},
    {value_kinds, "a local or an immediate"},
    {OperandKind::Local, "a local"},
    {OperandKind::Immediate, "an immediate"},
    {address_kinds, "an address"},
    {OperandKind::Storage, "the storage of a local"},
    {OperandKind::Global, "a thread-local symbol"},
    {{OperandKind::Global, OperandKind::Local}, "a symbol or a local"},
    {OperandKind::Label, "a label"},
    {OperandKind::Scope, "a scope"},
};
static_assert(std::size(role_rules) == to_index(Role::Scope) + 1);

class InstructionChecker {
 public:
  InstructionChecker(const Module& module, const Function& function, const Instruction& instruction)
      : module_(module),
        function_(function),
        instruction_(instruction),
        row_(info(instruction.op)),
        operands_(instruction.operands) {}

  void check() {
    check_attributes();
    const Format& format = row_.format;
    if (operands_.size() < format.slot_count ||
        (format.rest == Rest::None && operands_.size() > format.slot_count)) {
      refuse(Rule::OperandCount,
             fmt::format("it has {} operands, not {}", operands_.size(), format.slot_count));
    }
    for (size_t index = 0; index < format.slot_count; ++index) {
      check_slot(index, format.slot_array[index]);
    }
    check_widths();
    check_variant();
    check_family();
  }

 private:
  void check_attributes() const {
    const Attributes used = row_.format.attributes;
    const auto check_unused = [&](Attributes attribute, bool is_set, const char* name) {
      if (is_set && !used.has(attribute)) {
        refuse(Rule::Attribute, fmt::format("{} has no {}", row_.spelling, name));
      }
    };
    check_unused(Attribute::Alignment, instruction_.alignment != 0, "alignment");
    check_unused(Attribute::AddressSpace, instruction_.address_space != 0, "address space");
    check_unused(Attribute::Order, instruction_.order != MemoryOrder::Relaxed, "memory order");
    check_unused(Attribute::FailureOrder, instruction_.failure_order != MemoryOrder::Relaxed,
                 "failure order");
    check_unused(Attribute::BitField, instruction_.bit_field != BitField{}, "bit-field");
    check_unused({Attribute::Signature, Attribute::AssemblyBlock}, instruction_.reference != 0,
                 "signature or assembly block");
    require(instruction_.flags.without(row_.allowed_flags).empty(), Rule::Attribute,
            "it has a flag that this op does not take");
    require(instruction_.variant == 0 ||
                instruction_.variant < variant_spellings(row_.format.variant).size(),
            Rule::Attribute, "this op has no such variant");
    require(std::max(instruction_.order, instruction_.failure_order) <= MemoryOrder::Sequential,
            Rule::MemoryOrder, "there is no such memory order");
    check_alignment(instruction_.alignment);
    check_location(module_, instruction_.location);
  }

  void check_slot(size_t index, Slot slot) {
    const Operand operand = operands_[index];
    if (slot.optional && operand == Operand()) {
      return;
    }
    const RoleRule& rule = role_rules[to_index(slot.role)];
    check_operand(index, rule.kinds, rule.description);
    if (operand.kind() == OperandKind::Global) {
      const bool is_thread_local =
          module_.symbol(operand.symbol_id()).kind == SymbolKind::ThreadLocal;
      require(is_thread_local == (slot.role == Role::ThreadLocal), Rule::Address,
              "tls_addr_of takes thread-local symbols, and no other op does");
    }
    if (slot.role == Role::Result) {
      require(!operand.has_last_use(), Rule::OperandKind, "a result cannot be a last use");
    } else if (slot.role == Role::Storage || (slot.role == Role::Callee && !operand.is_local())) {
      require(operand.displacement() == 0 && !operand.has_index(), Rule::Address,
              "this address takes no index or displacement");
    } else if (slot.role == Role::Callee) {
      expect_type(index, Type::Ptr, Rule::OperandType);
    }
    if (slot.type == SlotType::Main) {
      unify(index, main_, row_.main_types);
    } else if (slot.type == SlotType::Second) {
      unify(index, second_, row_.second_types);
    } else if (slot.type != SlotType::None) {
      expect_type(index, fixed_type(slot.type, module_.size_type()), Rule::OperandType);
    }
  }

  /// The first operand of a kind of slot chooses its type, and the others agree.
  void unify(size_t index, Type& chosen, TypeSet allowed) const {
    if (chosen != Type::Void) {
      expect_type(index, chosen, Rule::Width);
      return;
    }
    chosen = operands_[index].type();
    if (!contains(allowed, chosen)) {
      refuse(Rule::OperandType, fmt::format("{} cannot be {}", name_of(index), describe(chosen)));
    }
  }

  void expect_type(size_t index, Type expected, Rule rule) const {
    if (operands_[index].type() != expected) {
      refuse(rule, fmt::format("{} is {}, and must be {}", name_of(index),
                               describe(operands_[index].type()), describe(expected)));
    }
  }

  std::string name_of(size_t index) const {
    const Format& format = row_.format;
    if (index < format.result_count) {
      return index == 0 ? "the result" : "the second result";
    }
    if (format.rest == Rest::Arguments && index >= format.slot_count) {
      return fmt::format("argument {}", index - format.slot_count + 1);
    }
    return fmt::format("operand {}", index - format.result_count + 1);
  }

  /// The operand is of one of these kinds, and sound in itself.
  void check_operand(size_t index, Kinds kinds, const char* description) const {
    const Operand operand = operands_[index];
    if (!kinds.has(operand.kind())) {
      refuse(Rule::OperandKind, fmt::format("{} must be {}", name_of(index), description));
    }
    if (operand.is_local()) {
      require(operand.type() == checked_local(operand.local_id()).type, Rule::Local,
              "a local is used with a type other than its own");
      require(operand.kept() == Operand::local(operand.type(), operand.local_id()) &&
                  !operand.is_last_use_of_index(),
              Rule::OperandKind, "only an address has an index or a displacement");
    } else if (operand.is_immediate()) {
      require(contains(info(Op::LoadImm).main_types, operand.type()), Rule::OperandKind,
              "only integers and pointers have immediates");
      require(operand == Operand::immediate(operand.type(), operand.value()), Rule::Constant,
              "an immediate has bits or marks that its type lacks");
    } else if (operand.is_address()) {
      check_address(operand);
    } else if (operand.kind() == OperandKind::Label) {
      const uint32_t label = to_index(operand.label_id());
      require(label != 0 && label <= function_.label_count, Rule::Label,
              "the label is not one of this function's");
    }
  }

  const Local& checked_local(LocalId id) const {
    require(function_.locals.contains(id), Rule::Local, "a local is not declared");
    return function_.locals[id];
  }

  void check_address(Operand address) const {
    if (address.kind() == OperandKind::Indirect) {
      require(checked_local(address.local_id()).type == Type::Ptr && address.type() == Type::Ptr,
              Rule::Address, "the base of an address must be a ptr");
    } else if (address.kind() == OperandKind::Storage) {
      const Local& local = checked_local(address.local_id());
      require(!local.never_addressed, Rule::Local, "the local promised not to be addressed");
      require(local.type != Type::I1, Rule::Address, "an i1 is never in memory");
    } else {
      checked_symbol(module_, address.symbol_id());
      require(!address.has_index(), Rule::Address, "a symbol takes no index");
    }
    require(address.kind() == OperandKind::Indirect || !address.is_last_use(), Rule::Address,
            "only a pointer or an index in an address can be a last use");
    if (!address.has_index()) {
      require(address.scale_log2() == 0 && !address.is_last_use_of_index(), Rule::Address,
              "there is a scale or a last use, but no index");
      return;
    }
    require(checked_local(address.index()).type == module_.size_type(), Rule::Address,
            "an index must be an integer as wide as a pointer");
    require(address.scale_log2() <= largest_scale_log2, Rule::Address, "a scale is 1, 2, 4 or 8");
  }

  void check_widths() const {
    switch (row_.format.width_rule) {
      case WidthRule::None:
        break;
      case WidthRule::Wider:
        require(bit_width(main_) > bit_width(second_), Rule::Width,
                "the result must be wider than the source");
        break;
      case WidthRule::Narrower:
        require(bit_width(main_) < bit_width(second_), Rule::Width,
                "the result must be narrower than the source");
        break;
      case WidthRule::SameSize:
        require(module_.size_of(main_) == module_.size_of(second_), Rule::Width,
                "the result must be the size of the source");
        break;
    }
  }

  void check_variant() const {
    if (row_.format.variant == VariantKind::Condition) {
      const Condition condition = instruction_.condition();
      if (is_float_condition(condition) != is_float(main_) ||
          (main_ == Type::I1 && condition > Condition::Ne)) {
        refuse(Rule::Condition, fmt::format("this condition does not compare {}", describe(main_)));
      }
    } else if (row_.format.variant == VariantKind::CheckKind) {
      const CheckKind kind = instruction_.check_kind();
      const bool converts = kind == CheckKind::FloatToSigned || kind == CheckKind::FloatToUnsigned;
      const bool shifts = kind == CheckKind::ShiftCount || kind == CheckKind::SignedShiftLeft;
      require((converts ? is_float(main_) : is_integer(main_)) && is_integer(second_),
              Rule::OperandType, "this check does not take these types");
      if (!converts && !shifts) {
        expect_type(1, main_, Rule::Width);
      }
    }
  }

  void check_family() const {
    switch (instruction_.op) {
      case Op::LoadConst:
        return check_constant();
      case Op::AggCopy:
      case Op::AggSet:
        return require(operands_[2].value() >= 0, Rule::Constant, "the size is negative");
      case Op::BitfieldLoad:
      case Op::BitfieldStore:
        return check_bit_field();
      case Op::AtomicLoad:
      case Op::AtomicStore:
      case Op::AtomicCas:
        return check_orders();
      case Op::Switch:
        return check_cases();
      case Op::IndirectBranch:
        return check_label_list();
      case Op::Call:
        return check_call();
      case Op::Ret:
        return check_return();
      case Op::VaStart:
        return require(own_signature().variadic, Rule::Varargs, "the function is not variadic");
      case Op::Asm:
        return check_assembly();
      default:
        return;
    }
  }

  void check_constant() const {
    const UInt128 bits = UInt128{static_cast<uint64_t>(operands_[2].value())} << 64 |
                         static_cast<uint64_t>(operands_[1].value());
    require(bit_width(main_) == 128 || bits >> bit_width(main_) == 0, Rule::Constant,
            "the constant has more bits than its type");
  }

  void check_bit_field() const {
    const BitField field = instruction_.bit_field;
    require(field.width <= bit_width(main_), Rule::BitField, "the field is wider than the value");
    require(field.offset + field.width <= field.unit_size * 8, Rule::BitField,
            "the field ends outside its unit");
  }

  void check_orders() const {
    using enum MemoryOrder;
    using Orders = FlagSet<MemoryOrder>;
    constexpr Orders loading{Relaxed, Consume, Acquire, Sequential};
    constexpr Orders storing{Relaxed, Release, Sequential};
    if (instruction_.op == Op::AtomicLoad) {
      require(loading.has(instruction_.order), Rule::MemoryOrder, "a load cannot release");
    } else if (instruction_.op == Op::AtomicStore) {
      require(storing.has(instruction_.order), Rule::MemoryOrder, "a store cannot acquire");
    } else {
      require(loading.has(instruction_.failure_order), Rule::MemoryOrder,
              "a failure cannot release");
      require(instruction_.failure_order <= instruction_.order, Rule::MemoryOrder,
              "the failure order is stronger than the success order");
    }
  }

  void check_cases() const {
    const size_t first = row_.format.slot_count;
    require((operands_.size() - first) % 2 == 0, Rule::OperandCount, "a case has no label");
    std::vector<int64_t> values;
    values.reserve(operands_.size() / 2);
    for (size_t index = first; index < operands_.size(); index += 2) {
      check_operand(index, OperandKind::Immediate, "an immediate");
      expect_type(index, main_, Rule::Width);
      check_operand(index + 1, OperandKind::Label, "a label");
      values.push_back(operands_[index].value());
    }
    std::sort(values.begin(), values.end());
    const auto repeated = std::adjacent_find(values.begin(), values.end());
    if (repeated != values.end()) {
      refuse(Rule::Switch, fmt::format("two cases have the value {}", *repeated));
    }
  }

  void check_label_list() const {
    require(operands_.size() > row_.format.slot_count, Rule::OperandCount, "it lists no label");
    for (size_t index = row_.format.slot_count; index < operands_.size(); ++index) {
      check_operand(index, OperandKind::Label, "a label");
    }
  }

  const Signature& own_signature() const {
    return module_.signature(function_.descriptor.signature);
  }

  void check_call() const {
    const Signature& signature = checked_signature(module_, instruction_.signature());
    const size_t first = row_.format.slot_count;
    if (operands_.size() - first != signature.parameters.size()) {
      refuse(Rule::Call, fmt::format("it has {} arguments, and its signature has {}",
                                     operands_.size() - first, signature.parameters.size()));
    }
    for (size_t index = first; index < operands_.size(); ++index) {
      check_operand(index, value_kinds, "a local or an immediate");
      expect_type(index, signature.parameters[index - first].type, Rule::Call);
    }
    if (!instruction_.flags.has(Flag::Tail)) {
      expect_type(0, signature.result.type, Rule::Call);
      return;
    }
    const Parameter promised = own_signature().result;
    require(operands_[0].is_none(), Rule::Call, "a tail call has no result");
    require(!instruction_.flags.has(Flag::ReturnsTwice), Rule::Call,
            "a tail call cannot return twice");
    require(signature.result == promised || Parameter{signature.result.type} == promised,
            Rule::Call, "a tail call must return what its caller does");
  }

  void check_return() const {
    const Type expected = own_signature().result.type;
    if (operands_[0].type() != expected) {
      refuse(Rule::Return, fmt::format("it returns {} from a function that returns {}",
                                       describe(operands_[0].type()), describe(expected)));
    }
  }

  void check_assembly() const {
    require(module_.assembly_blocks().contains(instruction_.assembly()), Rule::UnknownId,
            "there is no such assembly block");
    const AssemblyBlock& block = module_.assembly_blocks()[instruction_.assembly()];
    require(block.operands.size() == operands_.size(), Rule::Assembly,
            "operands and constraints differ in number");
    bool after_input = false;
    for (size_t index = 0; index < operands_.size(); ++index) {
      const std::string_view constraint = block.operands[index].constraint;
      const bool is_output = constraint.starts_with('=') || constraint.starts_with('+');
      require(!(is_output && after_input), Rule::Assembly, "an output follows an input");
      after_input = !is_output;
      if (is_output) {
        check_operand(index, address_kinds | OperandKind::Local, "a local or an address");
      } else {
        check_operand(index, address_kinds | value_kinds, "a value or an address");
      }
      require(contains(row_.main_types, operands_[index].type()), Rule::OperandType,
              "a valist is only ever addressed");
    }
  }

  const Module& module_;
  const Function& function_;
  const Instruction& instruction_;
  const OpInfo& row_;
  std::span<const Operand> operands_;
  Type main_ = Type::Void;
  Type second_ = Type::Void;
};

}  // namespace

void check_instruction(const Module& module, const Function& function,
                       const Instruction& instruction) {
  require(to_index(instruction.op) < op_count, Rule::UnknownId, "there is no such op");
  InstructionChecker(module, function, instruction).check();
}

}  // namespace kit::ir::verifier

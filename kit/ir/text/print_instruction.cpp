// Prints one instruction, in the shape that its row of the op table gives.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "kit/ir/slots.h"
#include "kit/ir/text/literals.h"
#include "kit/ir/text/printer.h"
#include "kit/ir/text/syntax.h"

namespace kit::ir::text {

void Printer::instruction(const Instruction& instruction) {
  if (to_index(instruction.op) >= op_count) {
    out_ += invalid_word;
    return;
  }
  const OpInfo& row = info(instruction.op);
  const std::span<const Operand> operands = instruction.operands;
  if (operands.size() < row.format.slot_count) {
    out_.append(row.spelling).append(" ").append(invalid_word);
    return;
  }
  if (instruction.op == Op::Label) {
    operand(operands[0], Type::Void);
    out_ += ':';
    return;
  }
  results(instruction);
  out_ += row.spelling;
  if (row.format.variant != VariantKind::None) {
    word(word_for(variant_spellings(row.format.variant), instruction.variant));
  }
  if (instruction.op == Op::LoadConst) {
    const auto low = static_cast<uint64_t>(operands[1].value());
    const auto high = static_cast<uint64_t>(operands[2].value());
    word(format_constant(operands[0].type(), UInt128{high} << 64 | low));
  } else {
    sources(instruction);
  }
  remaining_operands(instruction);
  attributes(instruction);
}

void Printer::results(const Instruction& instruction) {
  std::string_view separator;
  for (const Operand result :
       instruction.operands.first(info(instruction.op).format.result_count)) {
    if (result.is_none()) {
      continue;
    }
    out_ += std::exchange(separator, ", ");
    operand(result, Type::Void);
    if (result.is_local() && to_index(result.local_id()) == undeclared_) {
      ++undeclared_;
      out_ += ": ";
      type(result.type());
    }
  }
  out_ += separator.empty() ? "" : " = ";
}

void Printer::sources(const Instruction& instruction) {
  const Format& format = info(instruction.op).format;
  std::string_view separator = " ";
  for (size_t index = format.result_count; index < format.slot_count; ++index) {
    const Operand source = instruction.operands[index];
    const Slot slot = format.slots()[index];
    if (source.is_none() && slot.optional) {
      continue;
    }
    out_ += std::exchange(separator, ", ");
    if (source.is_address() && slot.role == Role::Address) {
      address(source);
    } else {
      operand(source, implied_type(instruction, index));
    }
  }
}

/// The type that the parser gives a bare integer at this place.
Type Printer::implied_type(const Instruction& instruction, size_t index) const {
  const Format& format = info(instruction.op).format;
  const SlotType slot = slot_type_at(format, index);
  if (slot != SlotType::Main) {
    return fixed_type(slot, module_.size_type());
  }
  for (size_t other = 0; other < format.slot_count; ++other) {
    const Operand typed = instruction.operands[other];
    // An earlier immediate has either been printed with its type, or shares one with a local.
    if (format.slots()[other].type == SlotType::Main &&
        (typed.is_local() || (typed.is_immediate() && other < index))) {
      return typed.type();
    }
  }
  const SignatureId signature = function_->descriptor.signature;
  const bool returns = instruction.op == Op::Ret && module_.signatures().contains(signature);
  return returns ? module_.signature(signature).result.type : Type::Void;
}

void Printer::operand(Operand operand, Type implied) {
  switch (operand.kind()) {
    case OperandKind::None:
      out_ += "<none>";
      break;
    case OperandKind::Immediate:
      if (operand.type() != implied) {
        type(operand.type());
        out_ += ' ';
      }
      out_ += std::to_string(operand.value());
      break;
    case OperandKind::Local:
      local(operand.local_id(), operand.is_last_use());
      break;
    case OperandKind::Label:
      label(operand.label_id());
      break;
    case OperandKind::Scope:
      out_ += fmt::format("#{}", to_index(operand.scope_id()));
      break;
    default:
      if (operand == Operand::global(operand.symbol_id())) {
        symbol(operand.symbol_id());
      } else {
        address(operand);
      }
  }
}

void Printer::address(Operand address) {
  out_ += address.kind() == OperandKind::Storage ? "[&" : "[";
  if (address.kind() == OperandKind::Global) {
    symbol(address.symbol_id());
  } else {
    local(address.local_id(), address.is_last_use());
  }
  if (address.has_index()) {
    out_ += " + ";
    local(address.index(), address.is_last_use_of_index());
    if (address.scale_log2() != 0) {
      out_ += fmt::format("*{}", 1U << address.scale_log2());
    }
  }
  offset(address.displacement());
  out_ += ']';
}

void Printer::remaining_operands(const Instruction& instruction) {
  const Format& format = info(instruction.op).format;
  const std::span<const Operand> rest = instruction.operands.subspan(format.slot_count);
  if (format.rest == Rest::Arguments) {
    arguments(instruction, rest);
  } else if (format.rest == Rest::AssemblyOperands) {
    assembly(instruction, rest);
  } else if (format.rest != Rest::None || !rest.empty()) {
    out_ += " {";
    for (size_t index = 0; index < rest.size(); ++index) {
      const bool is_case_label = format.rest == Rest::Cases && index % 2 == 1;
      out_ += is_case_label ? ": " : index == 0 ? " " : ", ";
      operand(rest[index], implied_type(instruction, format.slot_count + index));
    }
    out_ += " }";
  }
}

void Printer::arguments(const Instruction& instruction, std::span<const Operand> values) {
  const Signature signature = module_.signatures().contains(instruction.signature())
                                  ? module_.signature(instruction.signature())
                                  : Signature{};
  std::string_view separator;
  out_ += '(';
  for (size_t index = 0; index <= values.size(); ++index) {
    if (signature.variadic && index == signature.fixed_count()) {
      out_.append(std::exchange(separator, ", ")).append("...");
    }
    if (index == values.size()) {
      break;
    }
    out_ += std::exchange(separator, ", ");
    const Parameter plain{values[index].type()};
    const Parameter stated =
        index < signature.parameters.size() ? signature.parameters[index] : plain;
    if (stated != plain || values[index].is_immediate()) {
      parameter_type(stated);
      out_ += ' ';
    }
    operand(values[index], stated.type);
  }
  out_ += ')';
  word(signature.convention == Convention::Microsoft ? "ms_abi" : "");
  if (signature.result != Parameter{instruction.operands[0].type()}) {
    out_ += " -> ";
    parameter_type(signature.result);
  }
}

void Printer::assembly(const Instruction& instruction, std::span<const Operand> values) {
  const AssemblyBlock block = module_.assembly_blocks().contains(instruction.assembly())
                                  ? module_.assembly_blocks()[instruction.assembly()]
                                  : AssemblyBlock{.text = invalid_word};
  const auto string = [&](std::string_view before, std::string_view text) {
    out_ += before;
    append_string(out_, text);
  };
  string(" ", block.text);
  for (size_t index = 0; index < values.size(); ++index) {
    const AssemblyOperand row =
        index < block.operands.size() ? block.operands[index] : AssemblyOperand{};
    string(index == 0 ? " (" : ", ", row.constraint);
    out_ += ' ';
    if (values[index].is_address()) {
      address(values[index]);
    } else {
      operand(values[index], Type::Void);
    }
    if (!row.name.empty()) {
      string(" name=", row.name);
    }
    if (!row.fixed_register.empty()) {
      string(" register=", row.fixed_register);
    }
  }
  out_ += values.empty() ? "" : ")";
  for (size_t index = 0; index < block.clobbers.size(); ++index) {
    string(index == 0 ? " clobbers(" : ", ", block.clobbers[index]);
  }
  out_ += block.clobbers.empty() ? "" : ")";
}

void Printer::attributes(const Instruction& instruction) {
  const Attributes used = info(instruction.op).format.attributes;
  for (size_t index = 0; index < flag_spellings().size(); ++index) {
    word(instruction.flags.has(static_cast<Flag>(index)) ? flag_spellings()[index] : "");
  }
  const int64_t unless = used.has(Attribute::BitField) ? -1 : 0;
  setting("offset", instruction.bit_field.offset, unless);
  setting("width", instruction.bit_field.width, unless);
  setting("unit", instruction.bit_field.unit_size, unless);
  setting("align", instruction.alignment);
  setting("space", instruction.address_space);
  if (used.has(Attribute::Order) || instruction.order != MemoryOrder::Relaxed) {
    out_.append(" order=").append(word_for(memory_order_spellings(), instruction.order));
  }
  if (used.has(Attribute::FailureOrder) || instruction.failure_order != MemoryOrder::Relaxed) {
    out_.append(" failure=").append(word_for(memory_order_spellings(), instruction.failure_order));
  }
}

}  // namespace kit::ir::text

// Assignments, and the instructions that reach memory.
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/csource/function_writer.h"

namespace kit::arch::csource {

using ir::Flag;
using ir::Op;
using ir::Operand;
using ir::Type;

namespace {

/// By `ir::MemoryOrder` and by `ir::AtomicOp`.
constexpr std::string_view memory_orders[] = {"__ATOMIC_RELAXED", "__ATOMIC_CONSUME",
                                              "__ATOMIC_ACQUIRE", "__ATOMIC_RELEASE",
                                              "__ATOMIC_ACQ_REL", "__ATOMIC_SEQ_CST"};
constexpr std::string_view atomic_updates[] = {"exchange_n", "fetch_add", "fetch_sub", "fetch_and",
                                               "fetch_or",   "fetch_xor", "fetch_nand"};

/// Even without optimizing, a compiler drops `* 1.0` and the like, which must quiet a NaN.
bool is_float_identity(std::string_view literal) {
  literal.remove_prefix(literal.starts_with('-') ? 1 : 0);
  literal.remove_suffix(literal.ends_with('f') ? 1 : 0);
  return literal == "0.0" || literal == "1.0";
}

}  // namespace

void FunctionWriter::translate(const Instruction& instruction) {
  const Op op = instruction.op;
  const std::span<const Operand> operands = instruction.operands;
  if (instruction.address_space != 0) {
    refuse(instruction, "an address space other than 0");
  }
  if (op == Op::Nop || op == Op::Discard || op == Op::Check || op == Op::Prefetch ||
      op == Op::LifetimeBegin || op == Op::LifetimeEnd) {
    forget_last_uses(instruction);
    return;
  }
  prepare(instruction);
  if (is_value_op(op)) {
    assign(operands[0], compute(instruction),
           info(op).traits.has(ir::Trait::MayTrap) && !meets_no_edge(instruction));
    return;
  }
  switch (op) {
#define KIT_CASE(name, ...) case Op::name:
    KIT_IR_OVERFLOW_OPS(KIT_CASE)
#undef KIT_CASE
    return assign_with_flag(instruction, info(op).spelling,
                            {value(operands[2]).text, value(operands[3]).text});
    case Op::LoadImm:
    case Op::Copy:
    case Op::Expect:
    case Op::AssumeAligned:
      return copy(operands[0], operands[1]);
    case Op::LoadConst: {
      const Expression number =
          constant(operands[0].type(), operands[1].value(), operands[2].value());
      return assign(operands[0], number, is_float_identity(number.text));
    }
    case Op::AddrOf:
    case Op::TlsAddrOf:
      return assign(operands[0], pointer(operands[1]));
    case Op::Load:
    case Op::Store:
      return access_memory(instruction);
    case Op::AggCopy:
    case Op::AggSet:
    case Op::Memcpy:
    case Op::Memmove:
    case Op::Memset:
      return move_bytes(instruction);
    case Op::BitfieldLoad:
    case Op::BitfieldStore:
      return access_field(instruction);
    case Op::AtomicLoad:
    case Op::AtomicStore:
    case Op::AtomicRmw:
    case Op::AtomicCas:
    case Op::Fence:
      return access_atomically(instruction);
    case Op::Alloca:
    case Op::StackSave:
    case Op::StackRestore:
      return use_stack(instruction);
    case Op::VaStart:
    case Op::VaArg:
    case Op::VaEnd:
    case Op::VaCopy:
      return use_variadic_state(instruction);
    default:
      return transfer_control(instruction);
  }
}

/// Assigning a struct need not copy its padding.
void FunctionWriter::copy(Operand result, Operand source) {
  if (!ir::is_aggregate(result.type())) {
    assign(result, value(source));
  } else if (result.local_id() != source.local_id()) {
    statement(fmt::format("{0}(&{1}, &{2}, sizeof {1});", prelude_.helper("memcpy"),
                          name(result.local_id()), name(source.local_id())));
  }
}

void FunctionWriter::assign_with_flag(const Instruction& instruction, std::string_view helper,
                                      std::vector<std::string> arguments) {
  const Operand result = instruction.operands[0];
  const Operand flag = instruction.operands[1];
  arguments.push_back(flag.is_none() ? "0" : "&" + name(flag.local_id()));
  assign(result, {fmt::format("{}({})", prelude_.helper(helper, result.type()), joined(arguments))},
         true);
}

FunctionWriter::Address FunctionWriter::address(Operand operand) {
  Address place;
  if (operand.kind() == ir::OperandKind::Global) {
    place.base = "&" + unit_.name(operand.symbol_id());
  } else if (operand.kind() == ir::OperandKind::Storage) {
    place.base = "&" + name(operand.local_id());
  } else {
    place.base = value(Operand::local(Type::Ptr, operand.local_id())).operand();
  }
  const int64_t displacement = operand.displacement();
  if (!operand.has_index()) {
    place.offset = std::to_string(displacement);
    return place;
  }
  const Expression index = value(Operand::local(unit_.module.size_type(), operand.index()));
  place.offset = operand.scale_log2() == 0 && displacement == 0 ? index.text : index.operand();
  if (operand.scale_log2() != 0) {
    place.offset += fmt::format(" * {}", 1 << operand.scale_log2());
  }
  if (displacement != 0) {
    place.offset += fmt::format(" {} {}", displacement < 0 ? '-' : '+', std::abs(displacement));
  }
  return place;
}

FunctionWriter::Expression FunctionWriter::pointer(Operand operand) {
  if (!operand.is_address()) {
    return value(operand);
  }
  const Address place = address(operand);
  if (place.offset != "0") {
    return {fmt::format("ADD({}, {})", place.base, place.offset)};
  }
  return {place.base.starts_with('&') ? "(ptr)" + place.base : place.base};
}

std::string FunctionWriter::lvalue(const Instruction& access, Type type, Operand operand) {
  const bool is_volatile = access.flags.has(Flag::Volatile);
  if (!is_volatile && operand == Operand::storage(operand.local_id()) &&
      function_.locals[operand.local_id()].type == type) {
    reads_.push_back(operand.local_id());
    return name(operand.local_id());
  }
  const bool is_aligned =
      !access.flags.has(Flag::Unaligned) &&
      (access.alignment == 0 || access.alignment >= unit_.module.alignment_of(type));
  const std::string_view kind = is_aligned ? "any" : "unaligned";
  prelude_.helper(kind, type);
  const Address place = address(operand);
  const std::string rest =
      fmt::format("{}, {}, {})", prelude_.type(type), place.base, place.offset);
  if (is_volatile) {
    return fmt::format("VOLATILE_AT({}_{}", kind, rest);
  }
  return (is_aligned ? "AT(" : "UNALIGNED_AT(") + rest;
}

void FunctionWriter::access_memory(const Instruction& instruction) {
  const bool is_load = instruction.op == Op::Load;
  const Operand data = instruction.operands[is_load ? 0 : 1];
  const Operand place = instruction.operands[is_load ? 1 : 0];
  const bool is_volatile = instruction.flags.has(Flag::Volatile);
  // A C compiler's own store of a `long double` may write the padding too.
  if (data.type() == Type::F80 && !(is_volatile && is_load)) {
    const char* store = is_volatile ? "store_volatile_f80" : "store_f80";
    const std::string start =
        prelude_.helper(is_load ? "load_f80" : store) + "(" + pointer(place).text;
    return is_load ? assign(data, {start + ")"})
                   : statement(start + ", " + value(data).text + ");");
  }
  const std::string target = lvalue(instruction, data.type(), place);
  return is_load ? assign(data, {target}, is_volatile)
                 : statement(target + " = " + value(data).text + ";");
}

void FunctionWriter::move_bytes(const Instruction& instruction) {
  const Operand size = instruction.operands[2];
  if (size.is_immediate() && size.value() == 0) {
    return;
  }
  const bool fills = instruction.op == Op::AggSet || instruction.op == Op::Memset;
  // The library's functions need valid pointers even for no bytes.
  std::string_view helper = fills ? "fill" : "copy";
  if (instruction.flags.has(Flag::Volatile)) {
    helper = fills ? "fill_volatile" : "copy_volatile";
  } else if (size.is_immediate()) {
    helper = fills ? "memset" : "memmove";
  }
  const std::string arguments[] = {pointer(instruction.operands[0]).text,
                                   pointer(instruction.operands[1]).text, value(size).text};
  statement(fmt::format("{}({});", prelude_.helper(helper), joined(arguments)));
}

void FunctionWriter::access_field(const Instruction& instruction) {
  const bool is_load = instruction.op == Op::BitfieldLoad;
  const Operand data = instruction.operands[is_load ? 0 : 1];
  const ir::BitField field = instruction.bit_field;
  if (field.width == 0) {
    if (is_load) {
      assign(data, immediate(Operand::immediate(data.type(), 0)));
    }
    return;
  }
  const std::string place = fmt::format(
      "{}, {}, {}", pointer(instruction.operands[is_load ? 1 : 0]).text, field.offset, field.width);
  if (!is_load) {
    statement(fmt::format("{}({}, {});", prelude_.helper("store_field", data.type()), place,
                          value(data).text));
    return;
  }
  const std::string helper = prelude_.helper(
      instruction.flags.has(Flag::Signed) ? "load_signed_field" : "load_field", data.type());
  assign(data, {fmt::format("{}({})", helper, place)}, instruction.flags.has(Flag::Volatile));
}

void FunctionWriter::access_atomically(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  const std::string_view order = memory_orders[to_index(instruction.order)];
  const auto cell = [&](Operand place, Type type) {
    return fmt::format("(volatile {} *){}", prelude_.helper("any", type), pointer(place).operand());
  };
  switch (instruction.op) {
    case Op::Fence:
      return statement(fmt::format("__atomic_thread_fence({});", order));
    case Op::AtomicLoad:
      return assign(
          operands[0],
          {fmt::format("__atomic_load_n({}, {})", cell(operands[1], operands[0].type()), order)},
          true);
    case Op::AtomicStore:
      return statement(fmt::format("__atomic_store_n({}, {}, {});",
                                   cell(operands[0], operands[1].type()), value(operands[1]).text,
                                   order));
    case Op::AtomicRmw:
      return assign(
          operands[0],
          {fmt::format("__atomic_{}({}, {}, {})", atomic_updates[instruction.variant],
                       cell(operands[1], operands[0].type()), value(operands[2]).text, order)},
          true);
    default:
      return assign_with_flag(
          instruction, "atomic_cas",
          {pointer(operands[2]).text, value(operands[3]).text, value(operands[4]).text});
  }
}

void FunctionWriter::use_stack(const Instruction& instruction) {
  constexpr uint32_t least_alignment = 16;
  const std::span<const Operand> operands = instruction.operands;
  if (instruction.op == Op::StackSave) {
    assign(operands[0], {prelude_.helper("stack")}, true);
  } else if (instruction.op == Op::StackRestore) {
    statement(call_helper("stack_restore", Type::Void, operands).text + ";");
  } else {
    assign(operands[0],
           {fmt::format("{}({}, {})", prelude_.helper("alloca"), value(operands[1]).text,
                        std::max(instruction.alignment, least_alignment))},
           true);
  }
}

void FunctionWriter::use_variadic_state(const Instruction& instruction) {
  if (instruction.flags.has(Flag::MicrosoftList)) {
    refuse(instruction, "Microsoft's calling convention");
  }
  prelude_.helper("stdarg");
  const std::span<const Operand> operands = instruction.operands;
  const auto state = [&](size_t index) {
    return "*(va_list *)" + value(operands[index]).operand();
  };
  switch (instruction.op) {
    case Op::VaStart:
      return statement(fmt::format(
          "va_start({}, {});", state(0),
          parameter_names_.empty() ? std::string(filler_name) : parameter_names_.back()));
    case Op::VaArg: {
      const ir::Type type = operands[0].type();
      const std::string next =
          type == ir::Type::I128
              ? fmt::format("va_arg({}, {}).value", state(1), prelude_.helper("variadic_u128"))
              : fmt::format("va_arg({}, {})", state(1), prelude_.type(type));
      return assign(operands[0], {next}, true);
    }
    case Op::VaCopy:
      return statement(fmt::format("va_copy({}, {});", state(0), state(1)));
    default:
      return statement(fmt::format("va_end({});", state(0)));
  }
}

}  // namespace kit::arch::csource

// Calls, returns, computed and non-local jumps, and assembly.
#include <fmt/core.h>

#include <algorithm>

#include "kit/arch/csource/function_writer.h"

namespace kit::arch::csource {

using ir::Op;
using ir::Operand;

void FunctionWriter::transfer_control(const Instruction& instruction) {
  const std::span<const Operand> operands = instruction.operands;
  switch (instruction.op) {
    case Op::Call:
      return call(instruction);
    case Op::Ret:
      release_stack();
      return statement(operands[0].is_none() ? "return;"
                                             : "return " + value(operands[0]).text + ";");
    case Op::LoadLabelAddr:
      return assign(operands[0], {fmt::format("(ptr){}", to_index(operands[1].label_id()))});
    case Op::IndirectBranch:
      has_computed_jump_ = true;
      statement("kit_token = " + cast("uptr", value(operands[0])).text + ";");
      return statement("goto dispatch;");
    case Op::ReturnAddress:
      return assign(operands[0], {"__builtin_return_address(0)"});
    case Op::Setjmp:
      return call_returning_twice(operands[0],
                                  call_helper("_setjmp", ir::Type::Void, operands.last(1)).text);
    case Op::Longjmp:
      return statement(call_helper("_longjmp", ir::Type::Void, operands).text + ";");
    case Op::Trap:
    case Op::Unreachable:
      return statement(prelude_.helper("abort") + "();");
    case Op::Asm:
      return write_assembly(instruction);
    default:
      refuse(instruction, std::string("the op ").append(info(instruction.op).spelling));
  }
}

/// What is held back may read the blocks that this frees, so it is written first.
void FunctionWriter::release_stack() {
  if (has_alloca_) {
    statement(prelude_.helper("stack_restore") + "(kit_mark);");
  }
}

void FunctionWriter::call(const Instruction& instruction) {
  const Operand result = instruction.operands[0];
  const Operand callee = instruction.operands[1];
  const ir::Signature& signature = unit_.module.signature(instruction.signature());
  const bool is_tail = instruction.flags.has(ir::Flag::Tail);
  if (is_tail) {
    release_stack();
    const ir::FunctionDescriptor& self = function_.descriptor;
    if (callee == Operand::global(self.symbol) && instruction.signature() == self.signature &&
        !signature.variadic && unit_.module.symbol(self.symbol).linkage != ir::Linkage::Weak) {
      return repeat_function(instruction.operands.subspan(2));
    }
  }
  const std::string function =
      callee.is_local()
          ? "(" + cast(unit_.function_type(signature, "(*)"), value(callee)).text + ")"
          : unit_.callee(callee.symbol_id(), instruction);
  std::vector<std::string> arguments(unit_.needs_filler(signature) ? 1 : 0, "0");
  const std::span<const Operand> given = instruction.operands.subspan(2);
  for (size_t index = 0; index < given.size(); ++index) {
    std::string argument = value(given[index]).text;
    if (index >= signature.fixed_count() && given[index].type() == ir::Type::I128) {
      argument = fmt::format("({}){{{}}}", prelude_.helper("variadic_u128"), argument);
    }
    arguments.push_back(std::move(argument));
  }
  const std::string text = fmt::format("{}({})", function, joined(arguments));
  if (is_tail) {
    statement(signature.result.type == ir::Type::Void ? text + "; return;"
                                                      : "return " + text + ";");
  } else if (instruction.flags.has(ir::Flag::ReturnsTwice)) {
    call_returning_twice(result, text);
  } else if (result.is_none() || is_discarded(result, instruction)) {
    statement(text + ";");
  } else {
    assign(result, {text}, true);
  }
}

bool FunctionWriter::is_discarded(Operand result, const Instruction& call) const {
  const Instruction* next = &call + 1;
  return next != instructions_.data() + instructions_.size() && next->op == Op::Discard &&
         next->operands[0] == result.as_last_use() && !is_in_memory(result.local_id());
}

/// A C compiler need not make a tail call, but a function that calls itself can jump.
void FunctionWriter::repeat_function(std::span<const Operand> arguments) {
  std::vector<std::string> steps;
  for (const Operand argument : arguments) {
    steps.push_back(fmt::format("const {} kit_next{} = {};", prelude_.type(argument.type()),
                                steps.size(), value(argument).text));
  }
  for (size_t index = 0; index < arguments.size(); ++index) {
    steps.push_back(
        fmt::format("{} = kit_next{};", name(static_cast<ir::LocalId>(index + 1)), index));
  }
  statement("{");
  for (const std::string& step : steps) {
    statement("  " + step);
  }
  statement("}");
  statement(jump(entry_));
}

/// On its later returns, whatever has been allocated since the first is freed.
void FunctionWriter::call_returning_twice(Operand result, const std::string& call) {
  const std::string mark = fmt::format("kit_mark{}", extra_declarations_.size());
  if (unit_.uses_alloca()) {
    extra_declarations_.push_back(fmt::format("volatile ptr {} = 0;", mark));
    statement(fmt::format("{} = {};", mark, prelude_.helper("stack")));
  }
  statement((result.is_none() ? "" : name(result.local_id()) + " = ") + call + ";");
  if (unit_.uses_alloca()) {
    statement(fmt::format("{}({});", prelude_.helper("stack_restore"), mark));
  }
}

void FunctionWriter::write_assembly(const Instruction& instruction) {
  const ir::AssemblyBlock& block = unit_.module.assembly_blocks()[instruction.assembly()];
  write_held();
  std::vector<std::string> outputs;
  std::vector<std::string> inputs;
  std::vector<std::string> clobbers;
  std::string before;
  std::string after;
  for (const std::string_view clobber : block.clobbers) {
    clobbers.push_back(string_literal(clobber));
  }
  for (size_t index = 0; index < block.operands.size(); ++index) {
    const ir::AssemblyOperand& described = block.operands[index];
    const Operand operand = instruction.operands[index];
    const bool is_output = described.constraint.find_first_of("=+") != std::string_view::npos;
    std::string text;
    if (operand.kind() == ir::OperandKind::Global &&
        described.constraint.find_first_of("moQAV") == std::string_view::npos) {
      text = unit_.address(operand.symbol_id(), operand.displacement());
    } else if (operand.is_address()) {
      // An array of no known size stands for as many bytes as the assembly touches.
      text = "*(u8 (*)[])" + pointer(operand).operand();
    } else if (operand.is_immediate() && ir::is_integer(operand.type())) {
      text = as_signed(operand).text;
    } else if (operand.is_immediate() || operand.is_local()) {
      text = value(operand).text;
    } else {
      refuse(instruction, "assembly that jumps");
    }
    if (!described.fixed_register.empty()) {
      const std::string variable = fmt::format("kit_register{}", index);
      before += fmt::format("register {} {} __asm__({}) = {}; ", prelude_.type(operand.type()),
                            variable, string_literal(described.fixed_register), text);
      after += is_output ? fmt::format(" {} = {};", text, variable) : "";
      text = variable;
    }
    (is_output ? outputs : inputs)
        .push_back(fmt::format("{}{}({})",
                               described.name.empty() ? "" : fmt::format("[{}] ", described.name),
                               string_literal(described.constraint), text));
  }
  const std::string text = fmt::format(
      "__asm__{}({} : {} : {} : {});", instruction.flags.has(ir::Flag::Volatile) ? " volatile" : "",
      string_literal(block.text), joined(outputs), joined(inputs), joined(clobbers));
  statement(before.empty() ? text : "{ " + before + text + after + " }");
}

}  // namespace kit::arch::csource

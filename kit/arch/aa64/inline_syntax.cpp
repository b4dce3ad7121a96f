// GCC's constraint letters and operand modifiers for AArch64.
#include "kit/arch/aa64/backend.h"
#include "kit/arch/aa64/syntax.h"
#include "kit/codegen/inline_assembly.h"

namespace kit::arch::aa64 {

using codegen::OperandPlace;
using codegen::Register;
using codegen::RegisterSet;

namespace {

constexpr RegisterSet first_floats(unsigned count) {
  return RegisterSet::from_bits(low_bits_mask(count) << to_index(Register::FirstFloat));
}

/// Whether the form takes the value as its operand `index`.
template <Form form, unsigned size, size_t index>
bool fits(int64_t value) {
  Values values{};
  values[index] = value;
  return encode(form, size, values).has_value();
}

template <unsigned size>
bool is_one_move(int64_t value) {
  return fits<Form::MovWide, size, 1>(value) || fits<Form::MovInverted, size, 1>(value) ||
         fits<Form::MovBitmask, size, 1>(value);
}

bool is_zero(int64_t value) {
  return value == 0;
}

constexpr codegen::ConstraintLetter letters[] = {
    {'w', OperandPlace::Register, first_floats(32)},
    {'x', OperandPlace::Register, first_floats(16)},
    {'y', OperandPlace::Register, first_floats(8)},
    {'Q', OperandPlace::Memory, {}},
    {'I', OperandPlace::Constant, {}, fits<Form::AddImm, 8, 2>},
    {'J', OperandPlace::Constant, {}, fits<Form::AddNegative, 8, 2>},
    {'K', OperandPlace::Constant, {}, fits<Form::AndImm, 4, 2>},
    {'L', OperandPlace::Constant, {}, fits<Form::AndImm, 8, 2>},
    {'M', OperandPlace::Constant, {}, is_one_move<4>},
    {'N', OperandPlace::Constant, {}, is_one_move<8>},
    {'Z', OperandPlace::Constant, {}, is_zero},
};

/// `r0` is another name for `x0` here.
Register find_register(std::string_view word) {
  const std::optional<RegisterName> name = parse_register(
      word.starts_with('r') ? std::string("x").append(word.substr(1)) : std::string(word));
  if (!name || (name->is_integer() && name->number == special_register)) {
    return Register::None;
  }
  return name->is_integer() ? codegen::integer_register(name->number)
                            : codegen::float_register(name->number);
}

std::string spell(const codegen::PlacedOperand& operand, char modifier) {
  const bool asks_for_integer = modifier == 'w' || modifier == 'x';
  if (operand.place == OperandPlace::Constant) {
    if (asks_for_integer && operand.constant == "0") {
      return spelling({modifier, special_register});
    }
    return modifier == '\0' || asks_for_integer ? operand.constant : "";
  }
  const auto number = static_cast<uint8_t>(number_of(operand.reg));
  const bool is_float = class_of(operand.reg) == codegen::RegisterClass::Float;
  if (operand.place == OperandPlace::Memory || (modifier == 'a' && !is_float)) {
    return "[" + spelling({'x', number}) + "]";
  }
  if (modifier == '\0') {
    return spelling({is_float ? 'v' : 'x', number});
  }
  const bool applies = is_float ? std::string_view("bhsdq").find(modifier) != std::string_view::npos
                                : asks_for_integer;
  return applies ? spelling({modifier, number}) : "";
}

obj::Object assemble_text(std::string_view text, const abi::Target& target) {
  return assembly::assemble(text, "", instruction_set_for(target));
}

}  // namespace

constinit const codegen::InlineSyntax inline_syntax{
    .letters = letters,
    .has_dialects = false,
    .find_register = find_register,
    .spell = spell,
    .assemble = assemble_text,
};

}  // namespace kit::arch::aa64

#include "kit/obj/wasm/opcode.h"

#include <array>

#include "kit/support/id.h"

namespace kit::obj::wasm {
namespace {

constexpr OpcodeInfo make_info(std::string_view text, uint16_t code, Immediate immediate,
                               std::string_view signature, uint8_t access_size) {
  if (signature.empty()) {
    return {text, code, immediate, false, {}, {}, access_size};
  }
  const size_t colon = signature.find(':');
  const std::string_view results = signature.substr(colon + 1);
  return {text, code, immediate, true, signature.substr(0, colon), results, access_size};
}

constexpr OpcodeInfo infos[] = {
#define KIT_ROW(name, text, code, immediate, signature, size) \
  make_info(text, code, Immediate::immediate, signature, size),
    KIT_WASM_OPCODES(KIT_ROW)
#undef KIT_ROW
};

/// One-byte codes come first, and then those with the prefix.
constexpr size_t position_of(uint32_t code) {
  return code > UINT8_MAX ? 256 + (code & UINT8_MAX) : code;
}

constexpr auto opcodes_by_code = [] {
  std::array<std::optional<Opcode>, 512> table{};
  for (size_t row = 0; row < std::size(infos); ++row) {
    table[position_of(infos[row].code)] = std::optional(static_cast<Opcode>(row));
  }
  return table;
}();

}  // namespace

std::string_view spelling(ValueType type) {
  switch (type) {
    case ValueType::I32:
      return "i32";
    case ValueType::I64:
      return "i64";
    case ValueType::F32:
      return "f32";
    case ValueType::F64:
      return "f64";
    case ValueType::FuncRef:
      return "funcref";
    case ValueType::ExternRef:
      return "externref";
  }
  return "?";
}

const OpcodeInfo& info(Opcode opcode) {
  return infos[to_index(opcode)];
}

std::optional<Opcode> opcode_with_code(uint32_t code) {
  if (code > UINT8_MAX && code >> 8 != opcode_prefix) {
    return std::nullopt;
  }
  return opcodes_by_code[position_of(code)];
}

}  // namespace kit::obj::wasm

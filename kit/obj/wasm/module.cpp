#include "kit/obj/wasm/module.h"

#include <fmt/core.h>

#include "kit/support/id.h"

namespace kit::obj::wasm {
namespace {

std::string describe(std::span<const ValueType> types) {
  std::string text;
  for (const ValueType type : types) {
    text += text.empty() ? "" : ", ";
    text += spelling(type);
  }
  return "(" + text + ")";
}

}  // namespace

std::string_view spelling(ExternalKind kind) {
  constexpr std::string_view spellings[] = {"func", "table", "memory", "global"};
  return spellings[to_index(kind)];
}

std::string describe(const FunctionType& type) {
  return describe(type.parameters) + " -> " + describe(type.results);
}

std::string quote_name(std::string_view name) {
  std::string text;
  for (const char character : name) {
    const auto byte = static_cast<uint8_t>(character);
    text += byte < ' ' || byte == 0x7f ? fmt::format("\\{:02x}", byte) : std::string(1, character);
  }
  return "'" + text + "'";
}

std::string describe_function(const Module& module, uint32_t index) {
  const std::string& name = module.functions[index].name;
  return fmt::format("function {}{}", index, name.empty() ? "" : " " + quote_name(name));
}

}  // namespace kit::obj::wasm

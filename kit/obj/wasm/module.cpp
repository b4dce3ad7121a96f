#include "kit/obj/wasm/module.h"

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

}  // namespace kit::obj::wasm

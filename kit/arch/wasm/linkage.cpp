#include "kit/arch/wasm/linkage.h"

#include <algorithm>
#include <cstring>

#include "kit/cg/unsupported.h"

namespace kit::arch::wasm {

using ir::SymbolId;
using ir::Type;
using obj::wasm::RelocationKind;
using obj::wasm::SymbolFlag;
using obj::wasm::SymbolKind;
using obj::wasm::ValueType;

namespace {

/// An object holds every byte of its data, zeros too.
constexpr uint64_t largest_data = uint64_t{1} << 30;

uint32_t flags_of(const ir::Symbol& symbol) {
  uint32_t flags = bit(SymbolFlag::Undefined);
  if (symbol.linkage == ir::Linkage::Internal) {
    flags |= bit(SymbolFlag::Local);
  } else if (symbol.linkage != ir::Linkage::External) {
    // The format has no common symbols, and weak ones merge as well.
    flags |= bit(SymbolFlag::Weak);
  }
  flags |= symbol.visibility == ir::Visibility::Hidden ? bit(SymbolFlag::Hidden) : 0;
  return flags | (symbol.keep ? bit(SymbolFlag::NoStrip) : 0);
}

std::string segment_name(const ir::Symbol& symbol, const ir::DataDefinition& data) {
  if (!symbol.section.empty()) {
    return std::string(symbol.section);
  }
  const bool is_zero = data.relocations.empty() &&
                       std::ranges::all_of(data.bytes, [](uint8_t byte) { return byte == 0; });
  const std::string writable = is_zero ? ".bss." : ".data.";
  return (data.read_only ? ".rodata." : writable) + std::string(symbol.name);
}

}  // namespace

ValueType value_type(Type type) {
  switch (type) {
    case Type::I64:
      return ValueType::I64;
    case Type::F32:
      return ValueType::F32;
    case Type::F64:
      return ValueType::F64;
    default:
      return ValueType::I32;
  }
}

Type type_of(const abi::Part& part) {
  if (part.place == abi::Place::FloatRegister) {
    return part.size == sizeof(float) ? Type::F32 : Type::F64;
  }
  return ir::integer_type_of_size(part.size);
}

Linkage::Linkage(const ir::Tape& tape, const abi::Target& target, obj::wasm::Object& object)
    : module_(tape.module),
      object_(object),
      layouts_(target, tape.module),
      entries_(tape.module.symbols().limit(), {}),
      type_indices_(tape.module.signatures().limit(), none) {
  // Type 0 is that of an undefined function that is never called; the linker does not check it.
  intern({});
  for (uint32_t index = 0; index < tape.functions.size(); ++index) {
    const ir::FunctionDescriptor& function = tape.functions[index].descriptor;
    entries_[function.symbol].function_type = type_index(function.signature);
    define(function.symbol, index);
  }
  for (const ir::Alias alias : tape.aliases) {
    entries_[alias.alias].original = alias.target;
  }
}

uint32_t Linkage::intern(const obj::wasm::FunctionType& type) {
  const auto index = std::ranges::find(object_.types, type) - object_.types.begin();
  if (index == std::ssize(object_.types)) {
    object_.types.push_back(type);
  }
  return static_cast<uint32_t>(index);
}

uint32_t Linkage::type_index(ir::SignatureId signature) {
  if (type_indices_[signature] != none) {
    return type_indices_[signature];
  }
  const abi::CallLayout& call = layouts_[signature];
  obj::wasm::FunctionType type;
  const auto add_parts = [](std::vector<ValueType>& types, const abi::Passing& passing) {
    for (const abi::Part& part : passing.parts()) {
      if (part.place != abi::Place::Stack) {
        types.push_back(value_type(type_of(part)));
      }
    }
  };
  add_parts(call.result.by_reference ? type.parameters : type.results, call.result);
  for (const abi::Passing& argument : call.arguments) {
    add_parts(type.parameters, argument);
  }
  if (module_.signature(signature).variadic) {
    type.parameters.push_back(ValueType::I32);
  }
  type_indices_[signature] = intern(type);
  return type_indices_[signature];
}

SymbolId Linkage::definition_of(SymbolId id) const {
  while (entries_[id].original != SymbolId::None) {
    id = entries_[id].original;
  }
  return id;
}

uint32_t Linkage::type_of_callee(SymbolId callee, ir::SignatureId signature) {
  uint32_t& type = entries_[definition_of(callee)].function_type;
  if (type == none) {
    type = type_index(signature);
    const uint32_t import = symbol(callee);
    object_.symbols[import].index = type;
  }
  return type;
}

uint32_t Linkage::symbol(SymbolId id) {
  if (entries_[id].symbol == none) {
    entries_[id].symbol = static_cast<uint32_t>(object_.symbols.size());
    object_.symbols.push_back({.name = std::string(module_.symbol(id).name),
                               .kind = is_function(id) ? SymbolKind::Function : SymbolKind::Data,
                               .flags = flags_of(module_.symbol(id))});
  }
  return entries_[id].symbol;
}

uint32_t Linkage::stack_pointer() {
  if (stack_pointer_ == none) {
    stack_pointer_ = static_cast<uint32_t>(object_.symbols.size());
    object_.symbols.push_back({"__stack_pointer", SymbolKind::Global, bit(SymbolFlag::Undefined)});
  }
  return stack_pointer_;
}

void Linkage::define(SymbolId id, uint32_t index) {
  const uint32_t defined = symbol(id);
  object_.symbols[defined].flags &= ~bit(SymbolFlag::Undefined);
  object_.symbols[defined].index = index;
}

void Linkage::define_data(const ir::DataDefinition& data,
                          const IdVector<ir::LabelId, uint32_t>& tokens) {
  if (data.size > largest_data) {
    cg::fail_unsupported_at(module_, data.location, "on Wasm, an object of more than 1 GiB");
  }
  obj::wasm::Chunk contents{{data.bytes.begin(), data.bytes.end()}};
  contents.bytes.resize(data.size);
  for (const ir::DataRelocation& pointer : data.relocations) {
    const auto offset = static_cast<uint32_t>(pointer.offset);
    const auto addend = static_cast<int32_t>(pointer.addend);
    if (pointer.label != ir::LabelId::None) {
      const uint32_t token = tokens[pointer.label] + addend;
      std::memcpy(&contents.bytes[offset], &token, sizeof token);
    } else if (is_function(pointer.symbol) && addend != 0) {
      cg::fail_unsupported_at(module_, data.location, "on Wasm, an offset into a function");
    } else {
      contents.relocations.push_back({is_function(pointer.symbol)
                                          ? RelocationKind::FunctionAddressInData
                                          : RelocationKind::DataAddressInData,
                                      offset, symbol(pointer.symbol), addend});
    }
  }
  define(data.symbol, static_cast<uint32_t>(object_.segments.size()));
  object_.segments.push_back(
      {segment_name(module_.symbol(data.symbol), data), data.alignment, std::move(contents)});
}

void Linkage::define_alias(ir::Alias alias) {
  const SymbolId original = definition_of(alias.alias);
  if (is_function(original) != is_function(alias.alias)) {
    cg::fail_unsupported_at(module_, {}, "on Wasm, an alias between a function and data");
  }
  define(alias.alias, object_.symbols[entries_[original].symbol].index);
}

}  // namespace kit::arch::wasm

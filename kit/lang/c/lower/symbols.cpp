#include "kit/lang/c/lower/symbols.h"

#include <tsl/robin_map.h>

#include <algorithm>
#include <cstring>

#include "kit/lang/c/tree/statement.h"
#include "kit/support/file.h"

namespace kit::lang::c {

namespace {

/// The x86-64 ABI promises this much for an array of this size or more; elsewhere it is harmless.
constexpr uint32_t large_array_alignment = 16;

ir::SymbolKind kind_of(const Global& global) {
  if (global.type->is_function()) {
    return ir::SymbolKind::Function;
  }
  return global.has(GlobalFlag::ThreadLocal) ? ir::SymbolKind::ThreadLocal : ir::SymbolKind::Data;
}

uint32_t alignment_of(const Global& object) {
  const uint32_t alignment = std::max(object.alignment, object.type.alignment());
  // Objects in a section of their own are often read as one array, so they get no extra padding.
  const bool is_large_array = object.type->is_array() &&
                              object.type->size >= large_array_alignment &&
                              object.details->section.empty();
  return is_large_array ? std::max(alignment, large_array_alignment) : alignment;
}

}  // namespace

struct Symbols::Strings {
  tsl::robin_map<std::string_view, ir::SymbolId> by_contents;
};

Symbols::Symbols(Unit& unit, ir::Module& module, ir::DefinitionSink& output)
    : unit_(unit), module_(module), output_(output), strings_(std::make_unique<Strings>()) {}

Symbols::~Symbols() = default;

std::string_view Symbols::assembler_name(const Global& global) const {
  const std::string_view given = global.details->assembler_name;
  return given.empty() ? unit_.spelling(global.name) : given;
}

ir::SymbolId Symbols::create(Global& global) {
  if (global.linkage == Linkage::None) {
    const std::string_view stem = global.name == NameId::None ? "literal" : assembler_name(global);
    global.symbol = module_.add_private_symbol(stem, kind_of(global));
    due_objects_.push_back(&global);
  } else {
    global.symbol = module_.intern_symbol(assembler_name(global), kind_of(global));
    if (global.body != nullptr && global.linkage == Linkage::Internal) {
      due_functions.push_back(&global);
    }
  }
  refine(global);
  return global.symbol;
}

ir::SymbolId Symbols::of_callee(Global& function) {
  if (!function.has_inline_definition()) {
    return of(function);
  }
  if (function.inline_symbol == ir::SymbolId::None && function.body != nullptr) {
    function.inline_symbol =
        module_.add_private_symbol(unit_.spelling(function.name), ir::SymbolKind::Function);
    due_functions.push_back(&function);
  }
  return function.inline_symbol != ir::SymbolId::None ? function.inline_symbol : of(function);
}

ir::SymbolId Symbols::of(const StringExpr& string) {
  const uint32_t alignment = string.type->alignment;
  auto& known = strings_->by_contents;
  if (const auto found = known.find(string.bytes); found != known.end() && alignment == 1) {
    return found->second;
  }
  const ir::SymbolId symbol = module_.add_private_symbol("string", ir::SymbolKind::Data);
  known.emplace(unit_.arena.copy(string.bytes), symbol);
  output_.define_data({.symbol = symbol,
                       .alignment = alignment,
                       .size = string.bytes.size(),
                       .read_only = true,
                       .bytes = as_bytes(string.bytes),
                       .location = unit_.sources.locate(string.place())});
  return symbol;
}

void Symbols::refine(const Global& global) {
  ir::Symbol& symbol = module_.symbol(global.symbol);
  const bool is_defined = global.flags.has({GlobalFlag::Defined, GlobalFlag::Tentative}) &&
                          !global.has_inline_definition();
  if (global.linkage != Linkage::External) {
    symbol.linkage = ir::Linkage::Internal;
  } else if (global.has(GlobalFlag::Weak)) {
    symbol.linkage = ir::Linkage::Weak;
  }
  if (global.linkage == Linkage::External && (global.visibility || is_defined)) {
    symbol.visibility = global.visibility.value_or(unit_.options.visibility);
  }
  symbol.dll_storage = global.details->dll_storage;
  symbol.keep = symbol.keep || global.has(GlobalFlag::Used);
  if (symbol.section.empty()) {
    symbol.section = module_.save(global.details->section);
  }
}

ir::DataRelocation Symbols::relocation(const StaticPointer& pointer) {
  ir::DataRelocation result{.offset = pointer.offset, .addend = pointer.addend};
  if (pointer.base->is(ExprKind::Global)) {
    result.symbol = of(*pointer.base->as<GlobalExpr>().global);
  } else if (pointer.base->is(ExprKind::String)) {
    result.symbol = of(pointer.base->as<StringExpr>());
  } else {
    result.label = pointer.base->as<LabelAddressExpr>().label->id;
  }
  return result;
}

void Symbols::define_object(Global& object) {
  const StaticData zeros{object.type->size};
  const StaticData& data = object.data != nullptr ? *object.data : zeros;
  const ir::SymbolId symbol = of(object);
  refine(object);
  relocations_.clear();
  std::vector<uint8_t> with_labels;
  for (const StaticPointer& pointer : data.pointers) {
    const bool is_label = pointer.base->is(ExprKind::LabelAddress);
    const uint64_t number = is_label ? pointer.base->as<LabelAddressExpr>().label->number : 0;
    if (number == 0) {
      relocations_.push_back(relocation(pointer));
      continue;
    }
    if (with_labels.empty()) {
      with_labels.assign(data.bytes.begin(), data.bytes.end());
    }
    const uint64_t value = number + pointer.addend;
    std::memcpy(&with_labels[pointer.offset], &value, module_.pointer_size());
  }
  const Type type = object.type;
  output_.define_data({.symbol = symbol,
                       .alignment = alignment_of(object),
                       .size = data.size,
                       .read_only = type.has(Qualifier::Const) && !type.has(Qualifier::Volatile),
                       .bytes = with_labels.empty() ? data.bytes : with_labels,
                       .relocations = relocations_,
                       .location = unit_.sources.locate(object.place)});
  object.data = nullptr;
}

void Symbols::define_due_objects() {
  while (!due_objects_.empty()) {
    Global& object = *due_objects_.back();
    due_objects_.pop_back();
    define_object(object);
  }
}

}  // namespace kit::lang::c

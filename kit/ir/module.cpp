#include "kit/ir/module.h"

#include <tsl/robin_map.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <limits>

#include "kit/ir/debug_info.h"
#include "kit/support/diagnostic.h"

namespace kit::ir {

namespace {

constexpr uint64_t va_list_size = 32;
constexpr uint32_t va_list_alignment = 8;

template <typename... Fields>
void append_fields(std::string& key, Fields... fields) {
  (key.append(reinterpret_cast<const char*>(&fields), sizeof fields), ...);
}

}  // namespace

struct Module::Indexes {
  // Aggregates and signatures are keyed by their fields' bytes, which are built in `key`.
  tsl::robin_map<std::string_view, Type> aggregates;
  tsl::robin_map<std::string_view, SignatureId> signatures;
  tsl::robin_map<std::string_view, SymbolId> symbols;
  tsl::robin_map<std::string_view, FileId> files;
  std::string key;
  uint32_t private_symbol_count = 0;
};

Module::Module(std::string_view triple, unsigned pointer_size)
    : triple_(arena_.copy(triple)), pointer_size_(pointer_size), indexes_(new Indexes) {}

Module::Module(Module&& other) noexcept = default;
Module& Module::operator=(Module&& other) noexcept = default;
Module::~Module() = default;

Module Module::clone(unsigned pointer_size) const {
  Module copy(triple_, pointer_size);
  for (const Aggregate& shape : aggregates_) {
    copy.intern_aggregate(shape);
  }
  for (SignatureId id : signatures_.ids()) {
    copy.intern_signature(signatures_[id]);
  }
  for (SymbolId id : symbols_.ids()) {
    Symbol row = symbols_[id];
    copy.intern_symbol(row.name, row.kind);
    row.name = copy.symbols_[id].name;
    row.section = copy.save(row.section);
    copy.symbols_[id] = row;
  }
  for (AssemblyId id : assembly_blocks_.ids()) {
    copy.add_assembly(assembly_blocks_[id]);
  }
  for (FileId id : files_.ids()) {
    copy.intern_file(files_[id]);
  }
  if (debug_info_ != nullptr) {
    copy.debug_info_ = std::make_unique<DebugInfo>(*debug_info_);
  }
  return copy;
}

void Module::enable_debug_info(std::string_view source_path) {
  debug_info_ = std::make_unique<DebugInfo>();
  debug_info_->source_path = source_path;
  std::array<char, PATH_MAX> folder{};
  debug_info_->folder = getcwd(folder.data(), folder.size()) != nullptr ? folder.data() : ".";
}

SourceLocation Module::source_of(SourceLocation location) const {
  return debug_info_ == nullptr ? location : debug_info_->origin_of(location).location;
}

Type Module::intern_aggregate(const Aggregate& aggregate) {
  std::string& key = indexes_->key;
  key.clear();
  append_fields(key, aggregate.size, aggregate.alignment, aggregate.has_union,
                aggregate.is_irregular, aggregate.is_complex, aggregate.member_alignment);
  for (Leaf leaf : aggregate.leaves) {
    append_fields(key, leaf.offset, leaf.type, leaf.role);
  }
  if (auto found = indexes_->aggregates.find(key); found != indexes_->aggregates.end()) {
    return found->second;
  }
  if (type_limit() > std::numeric_limits<uint16_t>::max()) {
    fail_unsupported("a module with more than 65,000 shapes of aggregate");
  }
  const auto type = static_cast<Type>(type_limit());
  aggregates_.push_back(aggregate);
  aggregates_.back().leaves = arena_.copy(aggregate.leaves);
  indexes_->aggregates.emplace(save(key), type);
  return type;
}

uint64_t Module::size_of(Type type) const {
  switch (type) {
    case Type::Ptr:
      return pointer_size_;
    case Type::F80:
      return 16;
    case Type::VaList:
      return va_list_size;
    default:
      return is_aggregate(type) ? aggregate(type).size : (bit_width(type) + 7) / 8;
  }
}

uint32_t Module::alignment_of(Type type) const {
  if (is_aggregate(type)) {
    return aggregate(type).alignment;
  }
  if (type == Type::VaList) {
    return va_list_alignment;
  }
  return type == Type::Void ? 1 : static_cast<uint32_t>(size_of(type));
}

SignatureId Module::intern_signature(const Signature& signature) {
  std::string& key = indexes_->key;
  key.clear();
  append_fields(key, signature.result.type, signature.result.extension, signature.variadic,
                signature.variadic_count, signature.convention);
  for (Parameter parameter : signature.parameters) {
    append_fields(key, parameter.type, parameter.extension);
  }
  if (auto found = indexes_->signatures.find(key); found != indexes_->signatures.end()) {
    return found->second;
  }
  Signature copy = signature;
  copy.parameters = arena_.copy(signature.parameters);
  const SignatureId id = signatures_.add(copy);
  indexes_->signatures.emplace(save(key), id);
  return id;
}

SymbolId Module::find_symbol(std::string_view name) const {
  const auto found = indexes_->symbols.find(name);
  return found == indexes_->symbols.end() ? SymbolId::None : found->second;
}

SymbolId Module::intern_symbol(std::string_view name, SymbolKind kind) {
  SymbolId id = find_symbol(name);
  if (id == SymbolId::None) {
    id = symbols_.add({.name = save(name), .kind = kind});
    indexes_->symbols.emplace(symbols_[id].name, id);
  }
  return id;
}

SymbolId Module::add_private_symbol(std::string_view stem, SymbolKind kind) {
  std::string& name = indexes_->key;
  do {
    name.assign(stem).append(".").append(std::to_string(++indexes_->private_symbol_count));
  } while (find_symbol(name) != SymbolId::None);
  const SymbolId id = intern_symbol(name, kind);
  symbols_[id].linkage = Linkage::Internal;
  return id;
}

AssemblyId Module::add_assembly(const AssemblyBlock& block) {
  const std::span<AssemblyOperand> operands = arena_.copy(block.operands);
  for (AssemblyOperand& operand : operands) {
    operand = {save(operand.constraint), save(operand.name), save(operand.fixed_register)};
  }
  const std::span<std::string_view> clobbers = arena_.copy(block.clobbers);
  for (std::string_view& clobber : clobbers) {
    clobber = save(clobber);
  }
  return assembly_blocks_.add({save(block.text), operands, clobbers});
}

FileId Module::intern_file(std::string_view path) {
  if (auto found = indexes_->files.find(path); found != indexes_->files.end()) {
    return found->second;
  }
  if (files_.limit() >= to_index(DebugInfo::inlined_file)) {
    fail_unsupported("a module made from more than 65,534 files");
  }
  const FileId id = files_.add(save(path));
  indexes_->files.emplace(files_[id], id);
  return id;
}

}  // namespace kit::ir

// Merging takes two passes: the first chooses a definition for each name, and the second replays
// each input, with its ids translated, leaving out the definitions that lost.
#include "kit/ir/merge.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "kit/support/diagnostic.h"

namespace kit::ir {

namespace {

/// A claim on a name. A stronger one replaces a weaker.
enum class Strength : uint8_t { WeakReference, Reference, Weak, Common, Strong };

Strength strength_of(Linkage linkage, bool is_defined) {
  if (linkage == Linkage::Weak) {
    return is_defined ? Strength::Weak : Strength::WeakReference;
  }
  if (!is_defined) {
    return Strength::Reference;
  }
  return linkage == Linkage::Common ? Strength::Common : Strength::Strong;
}

/// The best claim so far on a merged symbol.
struct Claim {
  const MergeInput* input = nullptr;
  Strength strength = Strength::WeakReference;
  /// The largest among its common definitions.
  uint64_t size = 0;
  uint32_t alignment = 1;
};

/// What an input says about one of its symbols, and what becomes of that.
struct InputSymbol {
  bool is_defined = false;
  /// An alias points at it, so its definition is needed even if it loses its name.
  bool has_alias = false;
  const DataDefinition* data = nullptr;
  /// What its uses refer to.
  SymbolId merged = SymbolId::None;
  /// What its definition defines; none if that is dropped.
  SymbolId body = SymbolId::None;
};
using InputSymbols = IdVector<SymbolId, InputSymbol>;

InputSymbols survey(const Tape& tape) {
  InputSymbols symbols(tape.module.symbols().limit(), {});
  const auto note_data = [&](const DataDefinition& data) {
    symbols[data.symbol].is_defined = true;
    symbols[data.symbol].data = &data;
  };
  std::for_each(tape.data.begin(), tape.data.end(), note_data);
  for (const Function& function : tape.functions) {
    symbols[function.descriptor.symbol].is_defined = true;
    std::for_each(function.label_data.begin(), function.label_data.end(), note_data);
  }
  for (const Alias alias : tape.aliases) {
    symbols[alias.alias].is_defined = true;
    symbols[alias.target].has_alias = true;
  }
  return symbols;
}

/// Gives every symbol of the inputs its row in the merged module.
class Resolver {
 public:
  explicit Resolver(Module& merged) : merged_(merged) {}

  const Claim& claim(SymbolId id) const { return claims_[id]; }

  void claim_shared_names(const MergeInput& input, InputSymbols& symbols) {
    const Module& module = input.tape->module;
    for (SymbolId id : symbols.ids()) {
      const Symbol& row = module.symbol(id);
      if (row.linkage != Linkage::Internal) {
        symbols[id].merged = merged_.intern_symbol(row.name, row.kind);
        claims_.resize(merged_.symbols().limit());
        add_claim(input, row, symbols[id]);
      }
    }
  }

  /// Comes after every claim, so that no internal symbol takes a name that inputs share.
  void place_definitions(const MergeInput& input, InputSymbols& symbols) {
    const Tape& tape = *input.tape;
    for (SymbolId id : symbols.ids()) {
      const Symbol& row = tape.module.symbol(id);
      InputSymbol& symbol = symbols[id];
      if (row.linkage == Linkage::Internal) {
        symbol.merged = symbol.body = add_internal(row);
      } else if (claims_[symbol.merged].input == &input) {
        symbol.body = symbol.merged;
      } else if (symbol.has_alias) {
        symbol.body = add_internal(row);
      }
    }
    // A function that lost its name still runs as a constructor, and still owns its label tables.
    for (const Function& function : tape.functions) {
      const FunctionDescriptor& descriptor = function.descriptor;
      const bool is_needed = !function.label_data.empty() ||
                             descriptor.constructor_priority != no_priority ||
                             descriptor.destructor_priority != no_priority;
      if (is_needed && symbols[descriptor.symbol].body == SymbolId::None) {
        symbols[descriptor.symbol].body = add_internal(tape.module.symbol(descriptor.symbol));
      }
    }
  }

 private:
  void add_claim(const MergeInput& input, const Symbol& row, const InputSymbol& symbol) {
    Claim& best = claims_[symbol.merged];
    Symbol& shared = merged_.symbol(symbol.merged);
    const Strength strength = strength_of(row.linkage, symbol.is_defined);
    if ((row.kind == SymbolKind::ThreadLocal) != (shared.kind == SymbolKind::ThreadLocal)) {
      fail(fmt::format("'{}' is thread-local in only one of {} and {}", row.name, best.input->name,
                       input.name));
    }
    if (strength == Strength::Strong && best.strength == Strength::Strong) {
      fail(fmt::format("'{}' is defined twice: in {} and in {}", row.name, best.input->name,
                       input.name));
    }
    if (strength == Strength::Common) {
      best.size = std::max(best.size, symbol.data->size);
      best.alignment = std::max(best.alignment, symbol.data->alignment);
    }
    if (best.input == nullptr || strength > best.strength) {
      best.input = &input;
      best.strength = strength;
      shared.kind = row.kind;
      shared.linkage = row.linkage;
      shared.section = merged_.save(row.section);
    }
    shared.keep = shared.keep || row.keep;
    shared.dll_storage = std::max(shared.dll_storage, row.dll_storage);
    if (shared.visibility != Visibility::Hidden && row.visibility != Visibility::Default) {
      shared.visibility = row.visibility;
    }
  }

  SymbolId add_internal(const Symbol& row) {
    const SymbolId id = merged_.find_symbol(row.name) == SymbolId::None
                            ? merged_.intern_symbol(row.name, row.kind)
                            : merged_.add_private_symbol(row.name, row.kind);
    claims_.resize(merged_.symbols().limit());
    Symbol& added = merged_.symbol(id);
    added.linkage = Linkage::Internal;
    added.visibility = row.visibility;
    added.keep = row.keep;
    added.section = merged_.save(row.section);
    return id;
  }

  Module& merged_;
  IdVector<SymbolId, Claim> claims_;
};

/// Records one input's definitions on the merged tape, in the merged module's ids.
class Translator {
 public:
  Translator(const Module& from, const InputSymbols& symbols, const Resolver& resolver, Tape& to)
      : from_(from), symbols_(symbols), resolver_(resolver), to_(to.module), recorder_(to) {
    for (uint32_t index = 0; index < from.type_limit(); ++index) {
      const auto type = static_cast<Type>(index);
      types_.push_back(is_aggregate(type) ? to_.intern_aggregate(from.aggregate(type)) : type);
    }
    for (FileId id : from.files().ids()) {
      files_.add(to_.intern_file(from.files()[id]));
    }
  }

  void add(const Tape& tape) {
    for (const Item item : tape.items) {
      switch (item.kind) {
        case ItemKind::Function:
          add(tape.functions[item.index]);
          break;
        case ItemKind::Data:
          add(tape.data[item.index]);
          break;
        case ItemKind::Alias:
          add(tape.aliases[item.index]);
          break;
        case ItemKind::Assembly:
          recorder_.file_scope_assembly(tape.assembly[item.index]);
          break;
      }
    }
  }

 private:
  void add(Alias alias) {
    if (symbols_[alias.alias].body != SymbolId::None) {
      recorder_.define_alias(symbols_[alias.alias].body, symbols_[alias.target].body);
    }
  }

  void add(DataDefinition data) {
    data.symbol = symbols_[data.symbol].body;
    if (data.symbol == SymbolId::None) {
      return;
    }
    if (const Claim& claim = resolver_.claim(data.symbol); claim.strength == Strength::Common) {
      data.size = claim.size;
      data.alignment = claim.alignment;
    }
    std::vector<DataRelocation> relocations(data.relocations.begin(), data.relocations.end());
    for (DataRelocation& relocation : relocations) {
      relocation.symbol = symbols_[relocation.symbol].merged;
    }
    data.relocations = relocations;
    data.location = translated(data.location);
    recorder_.define_data(data);
  }

  void add(const Function& function) {
    FunctionDescriptor descriptor = function.descriptor;
    descriptor.symbol = symbols_[descriptor.symbol].body;
    if (descriptor.symbol == SymbolId::None) {
      return;
    }
    descriptor.signature = translated(descriptor.signature);
    descriptor.location = translated(descriptor.location);
    std::vector<LocalDescriptor> locals;
    for (LocalId id : function.locals.ids()) {
      LocalDescriptor& local = locals.emplace_back(function.locals[id]);
      local.type = translated(local.type);
      local.location = translated(local.location);
    }
    recorder_.begin_function(descriptor, std::span(locals).first(function.parameter_count));
    for (const LocalDescriptor& local : std::span(locals).subspan(function.parameter_count)) {
      recorder_.add_local(local);
    }
    for (uint32_t count = 0; count < function.label_count; ++count) {
      recorder_.add_label();
    }
    for (const Instruction& instruction : function.instructions) {
      add(instruction);
    }
    for (const DataDefinition& data : function.label_data) {
      add(data);
    }
    recorder_.end_function();
  }

  void add(Instruction instruction) {
    const Attributes attributes = info(instruction.op).format.attributes;
    if (attributes.has(Attribute::Signature)) {
      instruction.reference = to_index(translated(instruction.signature()));
    } else if (attributes.has(Attribute::AssemblyBlock)) {
      instruction.reference =
          to_index(to_.add_assembly(from_.assembly_blocks()[instruction.assembly()]));
    }
    operands_.clear();
    for (const Operand operand : instruction.operands) {
      operands_.push_back(translated(operand));
    }
    instruction.operands = operands_;
    instruction.location = translated(instruction.location);
    recorder_.emit(instruction);
  }

  Type translated(Type type) const { return types_[to_index(type)]; }

  SourceLocation translated(SourceLocation location) const {
    location.file = files_[location.file];
    return location;
  }

  Operand translated(Operand operand) const {
    if (operand.kind() == OperandKind::Global) {
      return Operand::global(symbols_[operand.symbol_id()].merged, operand.displacement());
    }
    if (operand.is_local()) {
      const Operand local = Operand::local(translated(operand.type()), operand.local_id());
      return operand.is_last_use() ? local.as_last_use() : local;
    }
    return operand;
  }

  SignatureId translated(SignatureId id) {
    Signature signature = from_.signature(id);
    parameters_.assign(signature.parameters.begin(), signature.parameters.end());
    for (Parameter& parameter : parameters_) {
      parameter.type = translated(parameter.type);
    }
    signature.parameters = parameters_;
    signature.result.type = translated(signature.result.type);
    return to_.intern_signature(signature);
  }

  const Module& from_;
  const InputSymbols& symbols_;
  const Resolver& resolver_;
  Module& to_;
  Recorder recorder_;
  std::vector<Type> types_;
  IdVector<FileId, FileId> files_;
  std::vector<Operand> operands_;
  std::vector<Parameter> parameters_;
};

}  // namespace

Tape merge(std::span<const MergeInput> inputs) {
  const Module& first = inputs.front().tape->module;
  Tape merged(Module(first.triple(), first.pointer_size()));
  Resolver resolver(merged.module);
  std::vector<InputSymbols> symbols;
  for (const MergeInput& input : inputs) {
    const Module& module = input.tape->module;
    if (module.triple() != first.triple() || module.pointer_size() != first.pointer_size()) {
      fail(fmt::format("{} and {} are for different targets: {} and {}", inputs.front().name,
                       input.name, first.triple(), module.triple()));
    }
    resolver.claim_shared_names(input, symbols.emplace_back(survey(*input.tape)));
  }
  for (size_t index = 0; index < inputs.size(); ++index) {
    const Tape& tape = *inputs[index].tape;
    resolver.place_definitions(inputs[index], symbols[index]);
    Translator(tape.module, symbols[index], resolver, merged).add(tape);
  }
  return merged;
}

}  // namespace kit::ir

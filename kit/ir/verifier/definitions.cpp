// Walks a tape, checks everything outside instructions, and words the violation.
#include <fmt/core.h>

#include <utility>

#include "kit/ir/text.h"
#include "kit/ir/text/literals.h"
#include "kit/ir/verifier/checks.h"
#include "kit/support/diagnostic.h"

namespace kit::ir {

namespace verifier {

namespace {

/// A switch or a call can be any length; a message shows this much of it.
constexpr size_t longest_quoted_instruction = 120;

/// Consumers round sizes up and add offsets to them, which must not wrap.
void check_size(uint64_t size, Rule rule) {
  require(size <= uint64_t{INT64_MAX}, rule, "the size is 2^63 or more");
}

void check_aggregate(const Module& module, const Aggregate& shape) {
  check_size(shape.size, Rule::Aggregate);
  require(shape.alignment != 0, Rule::Alignment, "the alignment is 0");
  check_alignment(shape.alignment);
  check_alignment(shape.member_alignment);
  for (const Leaf leaf : shape.leaves) {
    require(contains(info(Op::Load).main_types, leaf.type), Rule::Aggregate,
            "a leaf is an integer, a float or a pointer");
    if (leaf.offset + module.size_of(leaf.type) > shape.size) {
      refuse(Rule::Aggregate, fmt::format("the leaf at {} ends outside it", leaf.offset));
    }
  }
}

void check_symbol(const Symbol& symbol) {
  require(symbol.kind <= SymbolKind::ThreadLocal && symbol.linkage <= Linkage::Common &&
              symbol.visibility <= Visibility::Protected,
          Rule::UnknownId, "there is no such kind, linkage or visibility");
  require(!symbol.name.empty(), Rule::Symbol, "the name is empty");
  require(symbol.name.find('\0') == std::string_view::npos &&
              symbol.section.find('\0') == std::string_view::npos,
          Rule::Symbol, "no object file can hold a name with a zero byte");
  require(symbol.linkage != Linkage::Common || symbol.kind != SymbolKind::Function, Rule::Symbol,
          "a function cannot be common");
}

void check_local(const Module& module, const Local& local) {
  check_type(module, local.type);
  check_alignment(local.alignment);
  check_location(module, local.location);
  require(local.type != Type::Void, Rule::Local, "a local cannot be void");
  require(!local.never_addressed || is_register_type(local.type), Rule::Local,
          "only a local of a register type can promise not to be addressed");
}

class TapeChecker {
 public:
  explicit TapeChecker(const Tape& tape)
      : tape_(tape), module_(tape.module), symbols_(module_.symbols().limit(), {}) {}

  std::optional<Violation> run() {
    try {
      check_tables();
      for_each_item([&](Item item) { check_item(item); });
      for_each_item([&](Item item) {
        if (item.kind == ItemKind::Alias) {
          check_alias_target(tape_.aliases[item.index]);
        }
      });
      return std::nullopt;
    } catch (const BrokenRule& broken) {
      return worded(broken);
    }
  }

 private:
  struct SymbolState {
    bool is_defined = false;
    SymbolId alias_target = SymbolId::None;
    /// The alias from which a walk first came here.
    SymbolId reached_from = SymbolId::None;
  };

  template <typename Check>
  void for_each_item(Check check) {
    for (uint32_t index = 0; index < tape_.items.size(); ++index) {
      place_ = {.item = index};
      check(tape_.items[index]);
    }
  }

  void check_tables() {
    for (uint32_t index = to_index(Type::FirstAggregate); index < module_.type_limit(); ++index) {
      place_.aggregate = static_cast<Type>(index);
      check_aggregate(module_, module_.aggregate(place_.aggregate));
    }
    place_.aggregate = Type::Void;
    for (SymbolId id : module_.symbols().ids()) {
      place_.symbol = id;
      check_symbol(module_.symbol(id));
    }
  }

  void check_item(Item item) {
    if (item.kind == ItemKind::Function) {
      check_function(tape_.functions[item.index]);
    } else if (item.kind == ItemKind::Data) {
      check_data(tape_.data[item.index], 0);
    } else if (item.kind == ItemKind::Alias) {
      const Alias alias = tape_.aliases[item.index];
      define(alias.alias);
      checked_symbol(module_, alias.target);
      symbols_[alias.alias].alias_target = alias.target;
    }
  }

  const Symbol& define(SymbolId id) {
    subject_ = id;
    const Symbol& symbol = checked_symbol(module_, id);
    require(!std::exchange(symbols_[id].is_defined, true), Rule::Definition,
            "the symbol is defined twice");
    return symbol;
  }

  void check_alias_target(Alias alias) {
    subject_ = alias.alias;
    const Symbol& symbol = module_.symbol(alias.alias);
    const Symbol& target = module_.symbol(alias.target);
    require(symbols_[alias.target].is_defined, Rule::Alias, "the target is not defined here");
    require(symbol.linkage != Linkage::Common && target.linkage != Linkage::Common, Rule::Alias,
            "a common symbol can neither be nor have an alias");
    require((symbol.kind == SymbolKind::ThreadLocal) == (target.kind == SymbolKind::ThreadLocal),
            Rule::Alias, "only one of the alias and its target is thread-local");
    SymbolId link = alias.alias;
    while (link != SymbolId::None && symbols_[link].reached_from == SymbolId::None) {
      symbols_[link].reached_from = alias.alias;
      link = symbols_[link].alias_target;
    }
    require(symbols_[link].reached_from != alias.alias, Rule::Alias, "the aliases form a cycle");
  }

  void check_data(const DataDefinition& data, uint32_t label_count) {
    const Symbol& symbol = define(data.symbol);
    check_location(module_, data.location);
    place_.location = data.location;
    require(symbol.kind != SymbolKind::Function, Rule::Definition, "a function is defined as data");
    require(data.alignment != 0, Rule::Alignment, "the alignment is 0");
    check_alignment(data.alignment);
    check_size(data.size, Rule::Data);
    require(data.bytes.size() <= data.size, Rule::Data, "there are more bytes than its size");
    if (symbol.linkage == Linkage::Common) {
      bool is_zero = data.relocations.empty();
      for (const uint8_t byte : data.bytes) {
        is_zero = is_zero && byte == 0;
      }
      require(is_zero, Rule::Data, "a common definition holds only zeros");
    }
    uint64_t first_free = 0;
    for (const DataRelocation& relocation : data.relocations) {
      require(relocation.offset >= first_free, Rule::Data, "pointers overlap or are out of order");
      require(
          relocation.offset <= data.size && data.size - relocation.offset >= module_.pointer_size(),
          Rule::Data, "a pointer ends outside it");
      first_free = relocation.offset + module_.pointer_size();
      check_relocation_target(relocation, label_count);
    }
  }

  void check_relocation_target(const DataRelocation& relocation, uint32_t label_count) const {
    require((relocation.symbol == SymbolId::None) != (relocation.label == LabelId::None),
            Rule::Data, "a pointer names either a symbol or a label");
    if (relocation.label != LabelId::None) {
      require(to_index(relocation.label) <= label_count, Rule::Label,
              "the label is not one of the enclosing function's");
    } else {
      require(checked_symbol(module_, relocation.symbol).kind != SymbolKind::ThreadLocal,
              Rule::Data, "a thread-local has no constant address");
    }
  }

  void check_header(const Function& function) {
    const FunctionDescriptor& descriptor = function.descriptor;
    require(define(descriptor.symbol).kind == SymbolKind::Function, Rule::Definition,
            "a data symbol is defined as a function");
    check_location(module_, descriptor.location);
    place_.location = descriptor.location;
    check_alignment(descriptor.alignment);
    require(descriptor.inline_policy <= InlinePolicy::Never, Rule::UnknownId,
            "there is no such inline policy");
    for (const int32_t priority :
         {descriptor.constructor_priority, descriptor.destructor_priority}) {
      require(priority >= no_priority && priority <= default_priority, Rule::Definition,
              "a priority is from 0 to 65535");
    }
    const Signature& signature = checked_signature(module_, descriptor.signature);
    require(signature.variadic_count == 0, Rule::Signature,
            "a definition lists only its fixed parameters");
    require(signature.parameters.size() == function.parameter_count, Rule::Signature,
            "the signature has another number of parameters");
    for (uint32_t index = 0; index < function.parameter_count; ++index) {
      require(
          function.locals[static_cast<LocalId>(index + 1)].type == signature.parameters[index].type,
          Rule::Signature, "the signature gives a parameter another type");
    }
  }

  void check_function(const Function& function) {
    check_header(function);
    for (LocalId id : function.locals.ids()) {
      check_local(module_, function.locals[id]);
    }
    for (const DataDefinition& data : function.label_data) {
      check_data(data, function.label_count);
    }
    subject_ = function.descriptor.symbol;
    place_.location = function.descriptor.location;
    for (uint32_t index = 0; index < function.instructions.size(); ++index) {
      place_.instruction = index;
      check_instruction(module_, function, function.instructions[index]);
    }
    place_.instruction.reset();
    flow_.check(function);
  }

  Violation worded(const BrokenRule& broken) const {
    Violation violation = place_;
    violation.rule = broken.rule;
    if (broken.instruction) {
      violation.instruction = broken.instruction;
    }
    std::string subject;
    const SymbolId symbol = violation.item ? subject_ : violation.symbol;
    if (module_.symbols().contains(symbol)) {
      text::append_symbol_name(subject, module_.symbol(symbol).name);
    } else if (violation.item) {
      subject = fmt::format("definition {}", *violation.item + 1);
    } else {
      subject = "type " + describe(violation.aggregate);
    }
    if (violation.instruction) {
      const Function& function = tape_.functions[tape_.items[*violation.item].index];
      const std::string line = print_instruction(module_, function, *violation.instruction);
      subject += fmt::format(", instruction {} ({}{})", *violation.instruction + 1,
                             line.substr(0, longest_quoted_instruction),
                             line.size() > longest_quoted_instruction ? " ..." : "");
      violation.location = function.instructions[*violation.instruction].location;
    }
    violation.message = fmt::format("malformed IR in {}: {} [{}]", subject, broken.problem,
                                    rule_spellings()[to_index(broken.rule)]);
    return violation;
  }

  const Tape& tape_;
  const Module& module_;
  IdVector<SymbolId, SymbolState> symbols_;
  FlowChecker flow_;
  /// What is being checked, and the symbol that it defines.
  Violation place_;
  SymbolId subject_ = SymbolId::None;
};

}  // namespace

}  // namespace verifier

std::span<const std::string_view> rule_spellings() {
#define KIT_SPELLING(name, spelling) spelling,
  static constexpr std::string_view spellings[] = {KIT_IR_RULES(KIT_SPELLING)};
#undef KIT_SPELLING
  return spellings;
}

std::optional<Violation> find_violation(const Tape& tape) {
  return verifier::TapeChecker(tape).run();
}

void verify(const Tape& tape) {
  const std::optional<Violation> violation = find_violation(tape);
  if (!violation) {
    return;
  }
  Diagnostic diagnostic{.message = violation->message};
  if (tape.module.files().contains(violation->location.file)) {
    diagnostic.file = tape.module.files()[violation->location.file];
    diagnostic.line = violation->location.line;
    diagnostic.column = violation->location.column;
  }
  throw Failure(std::move(diagnostic));
}

}  // namespace kit::ir

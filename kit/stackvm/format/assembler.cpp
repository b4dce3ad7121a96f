// A package's text is read twice. The first reading notes the name and place of each definition, so
// that any may be used above itself. The second goes kind by kind, so that code finds its classes
// complete.
#include "kit/stackvm/format/assembler.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/stackvm/format/lexer.h"
#include "kit/stackvm/format/names.h"
#include "kit/support/diagnostic.h"
#include "kit/support/text.h"

namespace kit::stackvm {

namespace {

std::optional<DefinitionKind> definition_begun_by(const Token& token) {
  for (size_t number = 0; number < definition_kind_count; ++number) {
    if (const auto kind = static_cast<DefinitionKind>(number); token.text == keyword_of(kind)) {
      return kind;
    }
  }
  return std::nullopt;
}

/// The names inside one function.
struct Scope {
  std::unordered_map<std::string_view, int64_t> variables;
  std::unordered_map<std::string_view, int64_t> blocks;
};

class Assembler {
 public:
  Assembler(const Lexer& start, Package& package, Loader& loader)
      : lexer_(start), package_(package), names_(package, loader) {}

  /// package = ["package" name] {"import" name | typeparam | class | global | function}
  /// Gives the place where the package ends.
  Lexer package() {
    package_.name = lexer_.accept("package") ? free_name("a package's name").text : "main";
    survey();
    const Lexer end = lexer_;
    read_all(DefinitionKind::TypeParameter, package_.type_parameters, &Assembler::type_parameter);
    read_all(DefinitionKind::Class, package_.classes, &Assembler::class_definition);
    read_all(DefinitionKind::Global, package_.globals, &Assembler::typed);
    read_all(DefinitionKind::Function, package_.functions, &Assembler::function);
    return end;
  }

 private:
  /// Gives a `Failure` from `action` the place of `token`, unless it is about another file.
  template <typename Action>
  auto at(const Token& token, Action action) {
    try {
      return action();
    } catch (const Failure& failure) {
      if (!failure.diagnostic().file.empty()) {
        throw;
      }
      lexer_.fail_at(token, failure.what());
    }
  }

  void check_room(size_t count, size_t limit, std::string_view what) const {
    if (count >= limit) {
      lexer_.fail_at(lexer_.peek(), fmt::format("there may be at most {} {}", limit, what));
    }
  }

  Token free_name(std::string_view what) {
    const Token name = lexer_.expect_name(what);
    if (is_reserved(name.text)) {
      lexer_.fail_at(name, fmt::format("'{}' is a reserved word", name.text));
    }
    return name;
  }

  bool at_top_level_word() const {
    const Token& token = lexer_.peek();
    return lexer_.at_end() || definition_begun_by(token) || token.text == "import" ||
           token.text == "package";
  }

  void expect_top_level_word() const {
    if (!at_top_level_word()) {
      lexer_.fail_expected("function, class, global, typeparam, import or package");
    }
  }

  void survey() {
    while (!lexer_.at_end() && lexer_.peek().text != "package") {
      expect_top_level_word();
      const std::optional<DefinitionKind> kind = definition_begun_by(lexer_.next());
      const Lexer place = lexer_;
      const Token name = free_name("a name");
      if (!kind) {
        at(name, [&] { names_.import(std::string(name.text)); });
        continue;
      }
      std::vector<Lexer>& places = places_[static_cast<size_t>(*kind)];
      check_room(places.size(), longest_list, "definitions of one kind");
      const Symbol symbol{*kind, static_cast<uint32_t>(places.size())};
      if (!package_.symbols.emplace(name.text, symbol).second) {
        lexer_.fail_at(name, fmt::format("'{}' is already defined", name.text));
      }
      places.push_back(place);
      skip_definition();
    }
  }

  void skip_definition() {
    while (!at_top_level_word()) {
      const Token opening = lexer_.next();
      if (opening.text != "{") {
        continue;
      }
      while (!lexer_.accept("}")) {
        if (lexer_.at_end() || lexer_.next().text == "{") {
          lexer_.fail_at(opening, "this '{' has no '}'");
        }
      }
    }
  }

  template <typename Record>
  void read_all(DefinitionKind kind, std::vector<Record>& records,
                void (Assembler::*read)(Record&)) {
    for (const Lexer& place : places_[static_cast<size_t>(kind)]) {
      lexer_ = place;
      (this->*read)(named(records.emplace_back()));
      expect_top_level_word();
    }
  }

  template <typename Record>
  Record& named(Record& record) {
    const Token name = free_name("a name");
    record.name = name.text;
    record.line = name.line;
    return record;
  }

  Reference reference(DefinitionKind kind) {
    const Token word = lexer_.expect_word(fmt::format("the name of a {}", keyword_of(kind)));
    return at(word, [&] { return names_.find(word.text, kind).reference; });
  }

  TypeName object_type(bool is_nullable) {
    const Reference object = names_.find("std.Object").reference;
    return {.kind = Kind::Class, .is_nullable = is_nullable, .definition = object};
  }

  TypeName type() {
    size_t size = 0;
    return type(size);
  }

  /// type = primitive | word ["<" type {"," type} ">"] ["?"]
  TypeName type(size_t& size) {
    check_room(size++, largest_type, "names in a type");
    const Token word = lexer_.expect_word("a type");
    if (const std::optional<Kind> primitive = find_primitive(word.text)) {
      return {*primitive};
    }
    const Names::Found found = at(word, [&] { return names_.find(word.text); });
    if (found.symbol.kind > DefinitionKind::Class) {
      lexer_.fail_at(word, fmt::format("'{}' is not a type", word.text));
    }
    TypeName result{
        .kind = found.symbol.kind == DefinitionKind::Class ? Kind::Class : Kind::Variable,
        .definition = found.reference};
    if (result.kind == Kind::Class) {
      angle_list([&] { return type(size); }, result.arguments);
    }
    result.is_nullable = lexer_.accept("?");
    return result;
  }

  template <typename Read, typename Element>
  void angle_list(Read read, std::vector<Element>& elements) {
    if (!lexer_.accept("<")) {
      return;
    }
    do {
      check_room(elements.size(), most_type_parameters, "types between '<' and '>'");
      elements.push_back(read());
    } while (lexer_.accept(","));
    lexer_.expect(">");
  }

  /// type_parameters = ["<" word {"," word} ">"]
  void type_parameters(std::vector<Reference>& parameters) {
    angle_list([&] { return reference(DefinitionKind::TypeParameter); }, parameters);
  }

  /// typeparam = "typeparam" name [":" type]
  void type_parameter(Typed& parameter) {
    parameter.type = lexer_.accept(":") ? type() : object_type(true);
  }

  /// global = "global" name ":" type
  void typed(Typed& global_or_field) {
    lexer_.expect(":");
    global_or_field.type = type();
  }

  /// class = "class" name type_parameters ["extends" type]
  ///         ["{" {"field" name ":" type | "method" name "=" word} "}"]
  void class_definition(ClassDefinition& definition) {
    type_parameters(definition.type_parameters);
    definition.base = lexer_.accept("extends") ? type() : object_type(false);
    if (!lexer_.accept("{")) {
      return;
    }
    while (!lexer_.accept("}")) {
      if (lexer_.accept("field")) {
        check_room(definition.fields.size(), most_slots, "fields");
        typed(named(definition.fields.emplace_back()));
      } else if (lexer_.accept("method")) {
        check_room(definition.methods.size(), most_slots, "methods");
        MethodDefinition& method = named(definition.methods.emplace_back());
        lexer_.expect("=");
        method.function = reference(DefinitionKind::Function);
      } else {
        lexer_.fail_expected("field, method or '}'");
      }
    }
  }

  void declare_variable(Scope& scope, int64_t number) {
    check_room(scope.variables.size(), most_slots, "parameters and locals");
    const Token name = lexer_.expect_name("a variable's name");
    if (!scope.variables.emplace(name.text, number).second) {
      lexer_.fail_at(name, fmt::format("'{}' is already a variable", name.text));
    }
  }

  /// function = "function" name type_parameters "(" [name ":" type {"," name ":" type}] ")"
  ///            ["->" type] "{" {locals | name ":" | instruction} "}"
  void function(FunctionDefinition& definition) {
    Scope scope;
    type_parameters(definition.type_parameters);
    lexer_.expect("(");
    while (!lexer_.accept(")")) {
      if (!definition.parameters.empty()) {
        lexer_.expect(",");
      }
      declare_variable(scope, definition.parameters.size());
      lexer_.expect(":");
      definition.parameters.push_back(type());
    }
    definition.result = lexer_.accept("->") ? type() : TypeName{Kind::Unit};
    lexer_.expect("{");
    body(definition, scope);
  }

  /// An instruction, with the names of the blocks that its immediates still lack.
  struct Pending {
    Instruction instruction;
    std::array<Token, 2> labels;
  };

  void body(FunctionDefinition& definition, Scope& scope) {
    // A block's number has no fixed length, so code is encoded only when all are known.
    std::vector<Instruction> instructions;
    std::vector<std::pair<size_t, std::array<Token, 2>>> forward_uses;
    std::vector<size_t> block_starts;
    while (!lexer_.accept("}")) {
      const Token word = lexer_.expect_name("an instruction, a label or '}'");
      if (lexer_.accept(":")) {
        check_room(block_starts.size(), longest_list, "blocks");
        if (!scope.blocks.emplace(word.text, block_starts.size()).second) {
          lexer_.fail_at(word, fmt::format("'{}' is already a label", word.text));
        }
        block_starts.push_back(instructions.size());
      } else if (word.text == "local") {
        locals(definition, scope);
      } else {
        const Pending pending = instruction(word, scope);
        if (!pending.labels[0].text.empty() || !pending.labels[1].text.empty()) {
          forward_uses.emplace_back(instructions.size(), pending.labels);
        }
        instructions.push_back(pending.instruction);
        definition.lines.push_back(word.line);
      }
    }
    for (const auto& [index, labels] : forward_uses) {
      resolve_labels(instructions[index], labels, scope);
    }
    std::vector<int64_t> offsets{0};
    for (const Instruction& each : instructions) {
      append_instruction(definition.code, each);
      offsets.push_back(definition.code.size());
    }
    for (const size_t start : block_starts) {
      definition.block_offsets.push_back(offsets[start]);
    }
  }

  void resolve_labels(Instruction& user, const std::array<Token, 2>& labels, const Scope& scope) {
    for (size_t index = 0; index < labels.size(); ++index) {
      if (!labels[index].text.empty()) {
        user.immediates[index] = number_of(labels[index], scope.blocks, "label");
      }
    }
  }

  int64_t number_of(const Token& name, const std::unordered_map<std::string_view, int64_t>& numbers,
                    std::string_view what) const {
    const auto found = numbers.find(name.text);
    if (found == numbers.end()) {
      lexer_.fail_at(name, fmt::format("there is no {} '{}'", what, name.text));
    }
    return found->second;
  }

  /// locals = "local" name [":" type] {"," name [":" type]}
  void locals(FunctionDefinition& definition, Scope& scope) {
    do {
      declare_variable(scope, -1 - std::ssize(definition.locals));
      definition.locals.push_back(lexer_.accept(":") ? type() : TypeName());
    } while (lexer_.accept(","));
  }

  /// instruction = mnemonic [immediate [[","] immediate]]
  Pending instruction(const Token& mnemonic, const Scope& scope) {
    const OpcodeInfo* row = find_opcode(mnemonic.text);
    if (row == nullptr) {
      lexer_.fail_at(mnemonic, fmt::format("'{}' is not an instruction", mnemonic.text));
    }
    Pending pending{{row->opcode}};
    const bool names_definition =
        row->immediates == Immediates::Own || row->immediates == Immediates::Foreign;
    if (names_definition && lexer_.peek().sort != Token::Sort::Number) {
      pending.instruction = with_definition(*row);
      return pending;
    }
    for (size_t index = 0; index < count_of(row->immediates); ++index) {
      if (index > 0) {
        lexer_.accept(",");
      }
      const bool is_count = row->immediates == Immediates::Method && index == 0;
      pending.instruction.immediates[index] =
          is_count ? lexer_.take_integer() : immediate(*row, scope, pending.labels[index]);
    }
    return pending;
  }

  /// An opcode for the package's own definitions becomes its twin if the name is foreign.
  Instruction with_definition(const OpcodeInfo& row) {
    const Token word = lexer_.peek();
    const Reference found = reference(named_by(row.operation));
    const bool is_own_opcode = row.immediates == Immediates::Own;
    if (found.import != Reference::own) {
      const auto twin = static_cast<Opcode>(static_cast<uint8_t>(row.opcode) + 1);
      return {is_own_opcode ? twin : row.opcode, {found.import, found.index}};
    }
    if (!is_own_opcode) {
      lexer_.fail_at(word, fmt::format("{} is for other packages, and '{}' is of this one",
                                       row.mnemonic, word.text));
    }
    return {row.opcode, {found.index}};
  }

  /// Any index may be written as its number. The name of a block is left in `label`.
  int64_t immediate(const OpcodeInfo& row, const Scope& scope, Token& label) {
    if (row.immediates == Immediates::Float) {
      return static_cast<int64_t>(lexer_.take_float_bits(row.result));
    }
    if (row.immediates == Immediates::Integer) {
      return lexer_.take_integer(bit_width(row.result));
    }
    const Token token = lexer_.peek();
    switch (token.sort == Token::Sort::Number ? Immediates::Number : row.immediates) {
      case Immediates::String: {
        const std::string text = lexer_.take_string();
        return at(token, [&] { return names_.intern_string(text); });
      }
      case Immediates::Local:
        return number_of(lexer_.expect_name("a variable"), scope.variables, "variable");
      case Immediates::Field:
      case Immediates::Method:
        lexer_.expect_word("a class and a member, as in Point.x");
        return at(token, [&] { return names_.find_member(token.text, row.immediates); });
      case Immediates::Block:
      case Immediates::TwoBlocks:
        label = lexer_.expect_name("a label");
        return 0;
      default:
        return lexer_.take_integer();
    }
  }

  Lexer lexer_;
  Package& package_;
  Names names_;
  /// For each kind, where the names of its definitions stand.
  std::array<std::vector<Lexer>, definition_kind_count> places_;
};

}  // namespace

/// file = "kasm" number package {package}
std::vector<const Package*> assemble(std::string text, const std::string& path, Loader& loader) {
  normalize_text(text);
  Lexer lexer(text);
  if (!lexer.accept("kasm")) {
    lexer.fail_expected(fmt::format("the first line, 'kasm {}'", format_version));
  }
  const Token number = lexer.peek();
  if (const int64_t version = lexer.take_integer(); version != format_version) {
    lexer.fail_at(number, fmt::format("this text is of version {}, and this kit reads version {}",
                                      version, format_version));
  }
  std::vector<const Package*> packages;
  do {
    Package package{.path = path};
    lexer = Assembler(lexer, package, loader).package();
    packages.push_back(&loader.add(std::move(package)));
  } while (!lexer.at_end());
  return packages;
}

}  // namespace kit::stackvm

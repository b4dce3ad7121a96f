// Parses a file's header and everything outside functions.
#include <fmt/core.h>

#include <algorithm>

#include "kit/ir/text/literals.h"
#include "kit/ir/text/parser.h"
#include "kit/ir/verifier.h"

namespace kit::ir {

namespace text {

namespace {

/// Zeros before a written byte take memory, so a short text could otherwise ask for any amount.
constexpr size_t most_data_mebibytes = 512;
constexpr uint64_t largest_data_extent = uint64_t{1} << 62;

// header = "kir" version NEWLINE ["target" string ["pointer_size=" number] NEWLINE]
Module header(Reader& in, const ParseOptions& options) {
  in.skip_blank_lines();
  if (!in.accept("kir")) {
    in.fail_expected(fmt::format("'kir {}', which starts every .kir file", text_version));
  }
  const Position version_position = in.peek().position;
  const auto version = in.number<uint32_t>();
  if (version == 0 || version > text_version) {
    in.fail(version_position,
            fmt::format("kir version {} is not supported; the newest that this kit reads is {}",
                        version, text_version),
            Severity::Unsupported);
  }
  in.expect_line_end();
  if (!in.accept("target")) {
    return Module(options.triple, options.pointer_size);
  }
  const std::string_view triple = in.string();
  unsigned pointer_size = 8;
  if (in.accept_key("pointer_size")) {
    if (!in.at("4") && !in.at("8")) {
      in.fail_expected("4 or 8");
    }
    pointer_size = in.number<unsigned>();
  }
  in.expect_line_end();
  return Module(triple, pointer_size);
}

}  // namespace

void Parser::items() {
  while (!in_.at(TokenKind::End)) {
    item();
    in_.expect_line_end();
  }
  resolve_symbols();
}

// item = "file" string | aggregate | declaration | alias | "asm" string | function | data
void Parser::item() {
  const Position start = in_.peek().position;
  current_file_.reset();
  if (in_.accept("file")) {
    module_.intern_file(in_.string());
  } else if (in_.accept("type")) {
    aggregate();
  } else if (in_.accept("declare")) {
    declaration();
  } else if (in_.accept("alias")) {
    alias(start);
  } else if (in_.accept("asm")) {
    recorder_.file_scope_assembly(in_.string());
    item_positions_.push_back(start);
  } else if (in_.accept("function")) {
    function(start);
  } else if (const auto kind = in_.accept_word<SymbolKind>(symbol_kind_words)) {
    data(*kind, start);
  } else {
    in_.fail_expected("function, data, thread_local, declare, type, alias, asm or file");
  }
}

// aggregate = "type" $name "size=" number "align=" number ["member_align=" number]
//             ["union"] ["irregular"] ["{" {number ":" type ["continued" | "vector"]} "}"]
void Parser::aggregate() {
  const Token name = in_.expect(TokenKind::TypeName, "a name such as $pair");
  Aggregate shape;
  in_.expect("size");
  in_.expect("=");
  shape.size = in_.number<uint64_t>();
  in_.expect("align");
  in_.expect("=");
  shape.alignment = in_.number<uint32_t>();
  if (in_.accept("member_align")) {
    in_.expect("=");
    shape.member_alignment = in_.number<uint32_t>();
  }
  shape.has_union = in_.accept("union");
  shape.is_irregular = in_.accept("irregular");
  shape.is_complex = in_.accept("complex");
  std::vector<Leaf> leaves;
  if (in_.at("{")) {
    in_.list("{", "}", [&] {
      const auto leaf_offset = in_.number<uint32_t>();
      in_.expect(":");
      leaves.push_back({leaf_offset, type()});
      if (in_.accept("continued")) {
        leaves.back().role = LeafRole::Continuation;
      } else if (in_.accept("vector")) {
        leaves.back().role = LeafRole::Vector;
      }
    });
  }
  shape.leaves = leaves;
  if (!types_.emplace(name.value, module_.intern_aggregate(shape)).second) {
    in_.fail(name.position, fmt::format("type {} is defined twice", name.spelling));
  }
  aggregate_positions_.resize(module_.type_limit(), name.position);
}

// declaration = "declare" ("function" | "data" | "thread_local") @name {symbol_attribute}
void Parser::declaration() {
  const SymbolId id = symbol_of_kind(in_.expect_word<SymbolKind>(symbol_kind_words));
  while (symbol_attribute(id)) {
  }
}

// alias = "alias" @name "=" @name {symbol_attribute}
void Parser::alias(Position start) {
  const SymbolId id = symbol();
  symbols_[id].is_alias = true;
  in_.expect("=");
  recorder_.define_alias(id, symbol());
  item_positions_.push_back(start);
  while (symbol_attribute(id)) {
  }
}

// data = ("data" | "thread_local") @name {symbol_attribute | "size=" number | "align=" number |
//        "read_only" | location} ["{" {data_piece} "}"]
void Parser::data(SymbolKind kind, Position start) {
  DataDefinition definition{.symbol = symbol_of_kind(kind)};
  std::optional<uint64_t> size;
  std::optional<uint32_t> alignment;
  std::optional<SourceLocation> stated_location;
  while (true) {
    if (in_.accept_key("size")) {
      size = in_.number<uint64_t>();
    } else if (in_.accept_key("align")) {
      alignment = in_.number<uint32_t>();
    } else if (in_.accept("read_only")) {
      definition.read_only = true;
    } else if (in_.at("at")) {
      stated_location = location();
    } else if (!symbol_attribute(definition.symbol)) {
      break;
    }
  }
  DataContents contents;
  if (in_.at("{")) {
    in_.list("{", "}", [&] { data_piece(contents); });
  }
  definition.size = size.value_or(contents.extent);
  definition.alignment = alignment.value_or(contents.alignment);
  definition.bytes = contents.bytes;
  definition.relocations = contents.relocations;
  definition.location = stated_location ? *stated_location : own_location(start);
  recorder_.define_data(definition);
  if (!definition.refers_to_labels()) {
    item_positions_.push_back(start);
  }
}

// data_piece = string | "zero" number | (@name | ^name) offset | type constant
void Parser::data_piece(DataContents& contents) {
  const Position start = in_.peek().position;
  if (in_.at(TokenKind::String)) {
    append_bytes(contents, in_.string());
  } else if (in_.accept("zero")) {
    contents.extent +=
        in_.unsigned_number(largest_data_extent - std::min(contents.extent, largest_data_extent));
  } else if (in_.at(TokenKind::Symbol) || in_.at(TokenKind::Label)) {
    DataRelocation relocation{.offset = contents.extent};
    if (in_.at(TokenKind::Symbol)) {
      relocation.symbol = symbol();
    } else {
      relocation.label = label();
    }
    relocation.addend = offset();
    contents.relocations.push_back(relocation);
    contents.extent += module_.pointer_size();
    contents.alignment = std::max(contents.alignment, module_.pointer_size());
  } else if (const std::optional<Type> scalar = accept_type()) {
    if (*scalar < Type::I8 || *scalar > Type::Ptr) {
      in_.fail(start, "data holds only integers, floats and pointers");
    }
    std::string bytes;
    for (UInt128 bits = constant(*scalar); bytes.size() < module_.size_of(*scalar); bits >>= 8) {
      bytes += static_cast<char>(bits);
    }
    append_bytes(contents, bytes);
    contents.alignment = std::max(contents.alignment, module_.alignment_of(*scalar));
  } else {
    in_.fail_expected("a string, 'zero', a symbol, a label, or a type and a constant");
  }
}

void Parser::append_bytes(DataContents& contents, std::string_view bytes) {
  data_bytes_ += contents.extent + bytes.size() - contents.bytes.size();
  if (data_bytes_ > most_data_mebibytes << 20) {
    in_.fail(
        in_.peek().position,
        fmt::format("more than {} MiB of initialised data is not supported", most_data_mebibytes),
        Severity::Unsupported);
  }
  contents.bytes.resize(contents.extent);
  contents.bytes.insert(contents.bytes.end(), bytes.begin(), bytes.end());
  contents.extent = contents.bytes.size();
}

SymbolId Parser::symbol() {
  const Token name = in_.expect(TokenKind::Symbol, "a symbol such as @name");
  const SymbolId id = module_.intern_symbol(name.value, SymbolKind::Function);
  symbols_.resize(module_.symbols().limit(), {.first_mention = name.position});
  return id;
}

SymbolId Parser::symbol_of_kind(SymbolKind kind) {
  const Token name = in_.peek();
  const SymbolId id = symbol();
  SymbolKind& known = module_.symbol(id).kind;
  if (symbols_[id].has_kind && known != kind) {
    in_.fail(name.position, fmt::format("{} was declared as {}", name.spelling,
                                        word_for(symbol_kind_words, known)));
  }
  known = kind;
  symbols_[id].has_kind = true;
  return id;
}

// symbol_attribute = linkage | visibility | dll_storage | "keep" | "section=" string
bool Parser::symbol_attribute(SymbolId id) {
  Symbol& row = module_.symbol(id);
  if (const auto linkage = in_.accept_word<Linkage>(linkage_words)) {
    row.linkage = *linkage;
  } else if (const auto visibility = in_.accept_word<Visibility>(visibility_words)) {
    row.visibility = *visibility;
  } else if (const auto storage = in_.accept_word<DllStorage>(dll_storage_words)) {
    row.dll_storage = *storage;
  } else if (in_.accept("keep")) {
    row.keep = true;
  } else if (in_.accept_key("section")) {
    row.section = module_.save(in_.string());
  } else {
    return false;
  }
  return true;
}

/// Gives each undeclared alias the kind of its target, and refuses a name that is only ever used.
void Parser::resolve_symbols() {
  for (SymbolId id : symbols_.ids()) {
    if (!symbols_[id].has_kind && !symbols_[id].is_alias) {
      std::string name;
      append_symbol_name(name, module_.symbol(id).name);
      in_.fail(symbols_[id].first_mention,
               fmt::format("{0} is neither defined nor declared; if it is outside this file, add "
                           "'declare function {0}' or 'declare data {0}'",
                           name));
    }
  }
  IdVector<SymbolId, SymbolId> targets(symbols_.limit(), SymbolId::None);
  for (const Alias& link : tape_.aliases) {
    targets[link.alias] = link.target;
  }
  std::vector<SymbolId> chain;
  for (const Alias& link : tape_.aliases) {
    SymbolId end = link.alias;
    for (chain.clear(); !symbols_[end].has_kind; end = targets[end]) {
      symbols_[end].has_kind = true;
      chain.push_back(end);
    }
    for (SymbolId id : chain) {
      module_.symbol(id).kind = module_.symbol(end).kind;
    }
  }
}

void Parser::verify() const {
  const std::optional<Violation> violation = find_violation(tape_);
  if (!violation) {
    return;
  }
  Position position;
  if (violation->instruction) {
    const uint32_t function_index = tape_.items[*violation->item].index;
    position = instruction_positions_[function_index][*violation->instruction];
  } else if (violation->item) {
    position = item_positions_[*violation->item];
  } else if (violation->symbol != SymbolId::None) {
    position = symbols_[violation->symbol].first_mention;
  } else if (is_aggregate(violation->aggregate)) {
    position = aggregate_positions_[to_index(violation->aggregate)];
  }
  in_.fail(position, violation->message);
}

}  // namespace text

Tape parse(std::string_view text, const ParseOptions& options) {
  text::Reader reader(text, options.path);
  Tape tape(text::header(reader, options));
  text::Parser parser(reader, tape, options.path);
  try {
    parser.items();
  } catch (const Failure& failure) {
    const Diagnostic& diagnostic = failure.diagnostic();
    if (diagnostic.line != 0) {
      throw;
    }
    // One of the module's tables is full.
    reader.fail(reader.peek().position, diagnostic.message, diagnostic.severity);
  }
  if (options.verify) {
    parser.verify();
  }
  return tape;
}

}  // namespace kit::ir

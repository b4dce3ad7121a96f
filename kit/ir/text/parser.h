// The `.kir` parser. Each method bears the name of its rule in the grammar of docs/ir.md.
// Nothing in the grammar nests, so no input can exhaust the stack.
#pragma once

#include <tsl/robin_map.h>

#include <optional>
#include <string_view>
#include <vector>

#include "kit/ir/text.h"
#include "kit/ir/text/reader.h"

namespace kit::ir::text {

class Parser {
 public:
  /// `reader` is past the header, which chose the tape's target.
  Parser(Reader& reader, Tape& tape, std::string_view path)
      : in_(reader), tape_(tape), module_(tape.module), recorder_(tape), path_(path) {}

  void items();
  /// Throws the first violation, at the place in the text that it came from.
  void verify() const;

 private:
  template <typename Value>
  using NameMap = tsl::robin_map<std::string_view, Value>;

  struct SymbolState {
    Position first_mention;
    /// A declaration or a definition has given its kind.
    bool has_kind = false;
    bool is_alias = false;
  };

  struct LocalState {
    Type type = Type::Void;
    /// Without `addressable` or `unaddressed`, the function's body decides.
    bool infer_addressing = true;
  };

  struct LabelState {
    Token first_mention;
    bool is_placed = false;
  };

  struct FunctionState {
    Type result = Type::Void;
    NameMap<LocalId> local_ids;
    IdVector<LocalId, LocalState> locals;
    NameMap<LabelId> label_ids;
    IdVector<LabelId, LabelState> labels;
    NameMap<ScopeId> scope_ids;
    uint32_t scope_count = 0;
    /// That of the latest `at`, which holds until the next.
    std::optional<SourceLocation> location;
    std::vector<Position> instruction_positions;
  };

  struct Integer {
    Position position;
    bool negative = false;
    UInt128 magnitude = 0;
  };

  /// An operand whose type may have to come from the rest of the instruction.
  struct PendingOperand {
    Operand operand;
    std::optional<Integer> untyped;
  };

  struct Result {
    Token name;
    /// `Void` until it is known.
    Type type = Type::Void;
  };

  struct DataContents {
    std::vector<uint8_t> bytes;
    std::vector<DataRelocation> relocations;
    uint64_t extent = 0;
    uint32_t alignment = 1;
  };

  // parse_items.cpp
  void item();
  void aggregate();
  void declaration();
  void alias(Position start);
  void data(SymbolKind kind, Position start);
  void data_piece(DataContents& contents);
  void append_bytes(DataContents& contents, std::string_view bytes);
  SymbolId symbol();
  SymbolId symbol_of_kind(SymbolKind kind);
  bool symbol_attribute(SymbolId id);
  void resolve_symbols();

  // parse_terms.cpp
  std::optional<Type> accept_type();
  Type type();
  Parameter parameter_type();
  Integer integer();
  UInt128 fitted(const Integer& value, Type type) const;
  Operand immediate(const Integer& value, Type type) const;
  int64_t offset();
  UInt128 constant(Type type);
  SourceLocation location();
  SourceLocation own_location(Position position);

  // parse_function.cpp
  void function(Position start);
  Signature parameters(std::vector<Parameter>& types, std::vector<LocalDescriptor>& locals);
  void function_attributes(FunctionDescriptor& descriptor);
  void statement();
  LocalDescriptor local_declaration(const Token& name, Type type);
  LocalId name_local(const Token& name, Type type);
  Operand local();
  LabelId label();
  Operand scope(bool begins);
  Operand address();
  void finish_function();

  // parse_instruction.cpp
  void instruction();
  void results();
  Op op();
  PendingOperand operand(Op op);
  Operand typed_operand();
  bool at_operand() const;
  void fixed_operands(Op op);
  void remaining_operands(Instruction& instruction);
  void constant_operands();
  SignatureId arguments();
  AssemblyId assembly();
  void attributes(Instruction& instruction);
  Type type_of_slot(Op op, SlotType slot) const;
  Operand assign_result(Op op, size_t slot, const Result& result);
  void emit(Instruction instruction, Position start);

  Reader& in_;
  Tape& tape_;
  Module& module_;
  Recorder recorder_;
  std::string_view path_;
  NameMap<Type> types_;
  IdVector<SymbolId, SymbolState> symbols_;
  /// The file of an `at` that names none.
  std::optional<FileId> current_file_;
  size_t data_bytes_ = 0;
  std::optional<FunctionState> function_;

  // The instruction being read.
  std::vector<Result> results_;
  std::vector<PendingOperand> sources_;
  std::vector<Operand> operands_;

  // Where things came from, by the indexes of the tape.
  std::vector<Position> aggregate_positions_;
  std::vector<Position> item_positions_;
  std::vector<std::vector<Position>> instruction_positions_;
};

/// The name that a local has in the source program: none for `%7`, and `x` for `%x` and `%x.2`.
std::string_view source_name(const Token& local);

}  // namespace kit::ir::text

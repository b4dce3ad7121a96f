// The `.kir` printer. It trusts no id or enumerator, since the verifier's messages use it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kit/ir/text.h"

namespace kit::ir::text {

/// Appends to a string. The print_*.cpp files hold the methods.
class Printer {
 public:
  Printer(const Module& module, PrintOptions options) : module_(module), options_(options) {}

  void tape(const Tape& tape);
  void function(const Function& function);
  /// Prepares the names of a function's locals and labels.
  void enter(const Function& function);
  void instruction(const Instruction& instruction);
  std::string take_text() { return static_cast<std::string&&>(out_); }

 private:
  void tables();
  void aggregate(Type id);
  void declaration(const Symbol& symbol);
  void data(const DataDefinition& data, std::string_view indent);
  void data_range(std::span<const uint8_t> bytes, uint64_t from, uint64_t to,
                  std::vector<std::string>& pieces);
  void type(Type type);
  void parameter_type(Parameter parameter);
  void symbol(SymbolId id);
  void offset(int64_t bytes);
  void location(SourceLocation place);
  /// A space and the word, unless it is empty.
  void word(std::string_view text);
  /// ` key=value`, unless the value is the default.
  void setting(std::string_view key, int64_t value, int64_t default_value = 0);

  void name_locals();
  void number_labels();
  void header();
  void local_attributes(LocalId id);
  bool needs_declaration(LocalId id) const;
  bool needs_addressing_word(LocalId id) const;
  void declare_locals_below(uint32_t limit);
  void declare_locals_of(const Instruction& instruction);
  void local(LocalId id, bool is_last_use = false);
  void label(LabelId id);
  void operand(Operand operand, Type implied);
  void address(Operand address);
  void results(const Instruction& instruction);
  void sources(const Instruction& instruction);
  Type implied_type(const Instruction& instruction, size_t index) const;
  void remaining_operands(const Instruction& instruction);
  void arguments(const Instruction& instruction, std::span<const Operand> values);
  void assembly(const Instruction& instruction, std::span<const Operand> values);
  void attributes(const Instruction& instruction);

  const Module& module_;
  PrintOptions options_;
  std::string out_;
  /// The file of the latest `at` in this item.
  std::optional<FileId> current_file_;

  const Function* function_ = nullptr;
  IdVector<LocalId, std::string> local_names_;
  /// Whether a `Storage` operand names the local.
  IdVector<LocalId, uint8_t> is_addressed_;
  IdVector<LabelId, uint32_t> label_numbers_;
  /// The locals with lower ids have been declared.
  uint32_t undeclared_ = 0;
};

}  // namespace kit::ir::text

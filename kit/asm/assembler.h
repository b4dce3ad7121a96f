// The assembler's state, and what it offers to a CPU's instruction parser.
//
// It reads the whole text again and again, until no symbol moves. A forward reference has the value
// of the pass before, an instruction never gets shorter than it once was, and only the last pass's
// errors count. So there are no fragments and no deferred expressions.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kit/asm/cursor.h"
#include "kit/asm/instruction_set.h"
#include "kit/asm/statements.h"
#include "kit/debug/call_frame.h"
#include "kit/obj/formats.h"
#include "kit/support/diagnostic.h"

namespace kit::assembly {

/// symbol - subtracted + constant, where either symbol may be `None`.
struct Value {
  obj::SymbolId symbol = obj::SymbolId::None;
  obj::SymbolId subtracted = obj::SymbolId::None;
  int64_t constant = 0;
  /// The word after an `@`, as in `puts@PLT`.
  std::string_view modifier;

  bool is_constant() const {
    return symbol == obj::SymbolId::None && subtracted == obj::SymbolId::None;
  }
};

/// `name+8` with the modifier `PLT` is `name@PLT+8`.
std::string with_modifier(std::string expression, std::string_view modifier);

/// A `.seh_*` directive.
struct StepSpelling {
  std::string_view name;
  debug::FrameRuleKind kind;
  /// A letter for each: `r` for a register, `n` for a number.
  std::string_view operands;
  uint8_t implied_register = 0;
};

class Assembler {
 public:
  Assembler(std::string_view text, const InstructionSet& instructions, const Limits& limits);
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;
  ~Assembler();

  /// A failure has its line and column, but no file.
  obj::Object run();

  // expressions.cpp
  Value expression(Cursor& cursor);
  /// An expression that must be a number.
  int64_t constant(Cursor& cursor);

  // assembler.cpp
  void append(std::span<const uint8_t> bytes);
  /// The low `size` bytes, little-endian.
  void append(uint64_t number, unsigned size);
  /// Relocates the field that is `bytes_ahead` past what has been appended.
  void relocate(obj::RelocationKind kind, const Value& value, unsigned bytes_ahead = 0);
  /// The distance from the next byte to a label of this section. Nothing for any other value, which
  /// needs a relocation; and nothing for a function, so that a linker sees every call.
  std::optional<int64_t> distance_to(const Value& value) const;
  /// A label for the next byte, for a relocation that names another instruction.
  Value anchor();
  /// The largest of the sizes or forms that the present statement has `needed` in any pass.
  unsigned grow(unsigned needed);
  /// Notes an error without abandoning the statement, so that later addresses stay right. Use it
  /// for a value that is out of range, which may be in range in a later pass.
  void complain(std::string_view message);
  /// A word for the CPU's own directives to keep their settings in. It is 0 at each pass's start.
  uint64_t& settings() { return settings_; }
  abi::ObjectFormat object_format() const { return object_.target->object_format; }

  // frames.cpp
  /// False if `name` is none of the CPU's `spellings`, or if the format has no such steps.
  bool read_unwind_step(std::span<const StepSpelling> spellings, std::string_view name,
                        Cursor& cursor);

 private:
  struct Tables;
  struct SymbolState {
    /// The pass that last defined it, from 1.
    uint32_t defined_in = 0;
    obj::SectionId previous_section = obj::SectionId::None;
    uint64_t previous_value = 0;
    bool was_absolute = false;
    /// Given by `.globl`, `.weak` or `.local`.
    bool has_binding = false;
  };
  /// What a statement was in the pass before.
  struct History {
    uint64_t offset = 0;
    uint8_t form = 0;
  };
  /// Each block starts at the statement after its directive.
  struct Repetition {
    size_t start;
    int64_t remaining;
  };
  struct Condition {
    size_t start;
    /// One of its branches has been taken.
    bool is_met;
    bool has_else = false;
  };
  struct OpenFrame {
    obj::SectionId section;
    uint64_t start;
    uint8_t cfa_register;
    int32_t cfa_offset;
    std::vector<std::pair<uint8_t, int32_t>> remembered;
    std::vector<debug::FrameRule> rules;
  };

  // assembler.cpp
  void run_pass();
  void read_statement(Cursor& cursor);
  void try_statement(const Statement& statement);
  /// Whether the present statement comes from a macro, a loop or an included file.
  bool is_repeating() const;
  void note(Diagnostic error);
  obj::Section& section() { return object_.sections[section_]; }
  uint64_t offset() const { return object_.sections[section_].size(); }
  /// Lengthens the section by zeros, which the caller may overwrite. Gives no bytes for a section
  /// that has none, and there `is_blank` must hold.
  std::span<uint8_t> extend(uint64_t count, bool is_blank);
  void fill(uint64_t count, uint8_t byte);

  // symbols.cpp
  obj::SymbolId symbol(std::string_view name);
  obj::SymbolId section_symbol(obj::SectionId id);
  obj::SymbolId numbered_label(std::string_view number, int instance_offset);
  bool read_label(Cursor& cursor);
  void define(obj::SymbolId id, obj::SectionId where, uint64_t value);
  void assign(obj::SymbolId id, Cursor& cursor);
  bool have_symbols_settled();
  bool read_symbol_directive(std::string_view name, Cursor& cursor);
  obj::SymbolId read_symbol(Cursor& cursor);
  obj::SymbolId read_bound_symbol(Cursor& cursor, obj::Binding binding);
  /// With no `home`, the symbol is common unless it has been made local.
  void read_common(Cursor& cursor, obj::SectionId home);
  void finish_symbols();

  // expressions.cpp
  Value binary_expression(Cursor& cursor, unsigned least_precedence, unsigned depth);
  Value primary_expression(Cursor& cursor, unsigned depth);
  Value number(Cursor& cursor);
  Value value_of(obj::SymbolId id) const;
  Value sum(Cursor& cursor, Value left, Value right) const;

  // sections.cpp
  /// The first mention settles what a section is.
  obj::SectionId declare_section(obj::Section described);
  obj::SectionId usual_section(obj::UsualSection usual) {
    return declare_section({.name = usual.name, .kind = usual.kind});
  }
  void switch_to(obj::SectionId id);
  void read_section(Cursor& cursor);
  void read_elf_section(Cursor& cursor);
  bool read_section_directive(std::string_view name, Cursor& cursor);
  void read_alignment(Cursor& cursor, bool is_logarithm);

  // directives.cpp
  void read_directive(std::string_view name, Cursor& cursor);
  bool read_data_directive(std::string_view name, Cursor& cursor);
  void read_source_place(Cursor& cursor);
  void read_integer(Cursor& cursor, unsigned size);
  void read_fill(Cursor& cursor);

  // blocks.cpp
  bool read_block_directive(std::string_view name, Cursor& cursor);
  bool read_condition(std::string_view name, Cursor& cursor);
  void skip_block(bool is_loop);
  /// Whether a `.rept`, or an `.if`, that began in the present file or expansion is open.
  bool is_in_loop_body() const;
  bool is_in_condition() const;
  void note_missing(std::string_view closer, size_t start);
  /// Notes as errors, and forgets, the blocks that a file or expansion has left open.
  void abandon_blocks();
  void end_branch(std::string_view name, Cursor& cursor);
  void end_repetition();
  void exit_body();

  // macho_dialect.cpp
  void read_macho_section(Cursor& cursor);
  bool read_macho_directive(std::string_view name, Cursor& cursor);

  // coff_dialect.cpp
  void read_coff_section(Cursor& cursor);
  bool read_coff_directive(std::string_view name, Cursor& cursor);
  void read_link_once(Cursor& cursor);

  // frames.cpp
  void open_frame(std::string_view directive);
  void require_frame(std::string_view directive) const;
  void close_frame(std::string_view directive);
  uint8_t read_frame_register(Cursor& cursor);
  void read_frame_directive(std::string_view name, Cursor& cursor);
  void read_frame_rule(std::string_view name, Cursor& cursor);
  void add_rule(debug::FrameRuleKind kind, uint8_t reg = 0, int64_t rule_offset = 0);

  const InstructionSet& instructions_;
  const obj::Format& format_;
  std::string text_;
  std::vector<Statement> statements_;
  obj::Object object_;
  std::unique_ptr<Tables> tables_;
  IdVector<obj::SymbolId, SymbolState> states_;
  IdVector<obj::SectionId, obj::SymbolId> section_symbols_;
  /// By the count of statements read in the pass.
  std::vector<History> history_;
  uint32_t pass_ = 0;
  Allowance repeated_statements_;
  Allowance section_bytes_;
  /// A measure of the time that has gone on errors in text that is read more than once.
  uint64_t error_cost_ = 0;

  // What each pass starts afresh.
  size_t next_statement_ = 0;
  size_t statements_read_ = 0;
  /// How far the present statement has moved since the pass before.
  uint64_t drift_ = 0;
  uint64_t settings_ = 0;
  obj::SectionId section_ = obj::SectionId::None;
  obj::SectionId previous_section_ = obj::SectionId::None;
  std::vector<obj::SectionId> section_stack_;
  std::vector<Repetition> repetitions_;
  std::vector<Condition> conditions_;
  std::optional<OpenFrame> frame_;
  /// What the last `.def` named.
  obj::SymbolId described_ = obj::SymbolId::None;
  std::optional<Diagnostic> error_;
};

}  // namespace kit::assembly

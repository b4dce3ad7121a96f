// The statements that macros, `.irp` and `.include` add while a pass is reading.
//
// They are put at the end of the assembler's list, and taken off once read. So the end of the list
// is always the end of the innermost expansion.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "kit/asm/cursor.h"
#include "kit/asm/limits.h"
#include "kit/asm/macro.h"
#include "kit/asm/statements.h"

namespace kit::assembly {

class Expansions {
 public:
  /// `next` is the index of the statement that the assembler will read next.
  Expansions(std::vector<Statement>& statements, size_t& next, std::string_view comment,
             const Limits& limits)
      : statements_(statements),
        next_(next),
        comment_(comment),
        may_read_files_(limits.may_read_files),
        text_bytes_(limits.text_bytes, "macros, loops and included files make", "bytes of text"),
        file_bytes_(limits.data_bytes, "the files that are read hold", "bytes") {}

  void begin_pass();
  bool is_open() const { return !open_.empty(); }
  /// The index of the innermost expansion's first statement, or 0 if there is none.
  size_t start() const { return open_.empty() ? 0 : open_.back().first; }
  /// Goes back to after what began the innermost expansion. False if there is none.
  bool leave();
  /// Runs the statement that begins with `word` if that is a macro, and returns whether it is.
  bool call(std::string_view word, Cursor& rest);
  /// The same for the directives that define or expand text.
  bool read_directive(std::string_view name, Cursor& rest);
  /// The bytes of a file, which is read only once.
  const std::string& file(const std::string& path);
  /// Throws an `Overrun` if the pass has added too much text.
  void count_bytes(size_t count) { text_bytes_.spend(count); }

 private:
  struct Open {
    size_t first;
    size_t resume;
  };
  struct SplitText {
    std::string text;
    std::vector<Statement> statements;
  };

  /// Passes the statements up to the directive that closes the present block, and gives them.
  std::string take_body(bool is_macro);
  void define(Cursor& rest);
  void repeat_for_each(Cursor& rest, bool is_by_character);
  void enter(const std::string& text);

  std::vector<Statement>& statements_;
  size_t& next_;
  std::string_view comment_;
  bool may_read_files_;
  Allowance text_bytes_;
  /// Never renewed, as the files are kept.
  Allowance file_bytes_;
  /// These last over all passes, as symbols point into them.
  std::map<std::string, SplitText> texts_;
  std::map<std::string, std::string> files_;

  std::map<std::string, Macro, std::less<>> macros_;
  std::vector<Open> open_;
  size_t call_count_ = 0;
};

/// Whether a directive begins a block that `.endr` ends.
bool starts_repetition(std::string_view name);

}  // namespace kit::assembly

// Lays a program out as a person would. Within a line, the source's own blanks are kept.
#include "lab/differential/reduce/c/syntax.h"

namespace lab::reduce::c {
namespace {

constexpr size_t line_width = 100;
constexpr size_t indent_width = 2;
/// A record or an `if` may stay on one line if it is no longer than this.
constexpr size_t short_width = 72;

class Formatter {
 public:
  explicit Formatter(const Syntax& syntax) : syntax_(syntax), tokens_(syntax.tokens) {}

  std::string format() {
    write_items(syntax_.statements[0]);
    end_line();
    return std::move(text_);
  }

 private:
  void end_line() {
    if (line_start_ != text_.size()) {
      text_ += '\n';
      line_start_ = text_.size();
    }
  }

  bool needs_blank(size_t index) const {
    const Token& before = tokens_[index - 1];
    const Token& token = tokens_[index];
    if (before.is({"(", "[", "{"}) || token.is({")", "]", "}", ",", ";"})) {
      return false;
    }
    return token.follows_blank || before.is({",", ";", "if", "for", "while", "switch"});
  }

  void write_token(size_t index, bool has_blank) {
    const Token& token = tokens_[index];
    if (token.kind == TokenKind::Directive) {
      end_line();
      text_ += token.text;
      end_line();
      return;
    }
    size_t indent = depth_;
    if (has_blank && text_.size() - line_start_ + token.text.size() >= line_width) {
      end_line();
      indent += 2;
    }
    text_.append(line_start_ == text_.size() ? indent * indent_width : has_blank ? 1 : 0, ' ');
    text_ += token.text;
  }

  void write_tokens(Range range) {
    for (size_t index = range.begin; index < range.end; ++index) {
      write_token(index, needs_blank(index) || (index == range.begin && !tokens_[index].is({";"})));
    }
  }

  void write_items(const Statement& block) {
    for (const size_t child : block.children) {
      const Statement& statement = syntax_.statements[child];
      if (!tokens_[statement.range.begin].is({";"})) {
        end_line();
      }
      write(statement);
    }
  }

  bool is_short(const Statement& statement) const {
    return statement.range.size() < short_width &&
           tokens_.text(statement.range).size() <= short_width;
  }

  void write_block(const Statement& block) {
    const Statement& parent = syntax_.statements[block.parent];
    write_token(block.range.begin, true);
    if (block.children.empty() || (parent.kind == StatementKind::Declaration && is_short(parent))) {
      write_tokens(tokens_.inside(block.range.begin));
      write_token(block.range.end - 1, !block.children.empty());
      return;
    }
    ++depth_;
    write_items(block);
    --depth_;
    end_line();
    write_token(block.range.end - 1, false);
  }

  void write(const Statement& statement) {
    if (statement.kind == StatementKind::Block) {
      write_block(statement);
      return;
    }
    size_t next = statement.range.begin;
    for (const size_t index : statement.children) {
      const Statement& child = syntax_.statements[index];
      write_tokens({next, child.range.begin});
      const bool continues_else =
          tokens_[child.range.begin].is({"if"}) && next != statement.range.begin;
      if (child.kind == StatementKind::Block || continues_else || is_short(statement)) {
        write(child);
      } else {
        ++depth_;
        end_line();
        write(child);
        end_line();
        --depth_;
      }
      next = child.range.end;
    }
    write_tokens({next, statement.range.end});
  }

  const Syntax& syntax_;
  const Tokens& tokens_;
  std::string text_;
  size_t line_start_ = 0;
  size_t depth_ = 0;
};

}  // namespace

std::string format(const Syntax& syntax) {
  return Formatter(syntax).format();
}

}  // namespace lab::reduce::c

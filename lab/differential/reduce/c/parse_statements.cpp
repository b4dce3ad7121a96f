// Statements and declarations.
#include <algorithm>

#include "lab/differential/reduce/c/parser.h"

namespace lab::reduce::c {
namespace {

bool is_type_word(const Token& token) {
  return token.is({"void", "char", "short", "int", "long", "float", "double", "signed", "unsigned",
                   "_Bool", "_Complex", "__int128"});
}

bool begins_tag(const Token& token) {
  return token.is({"struct", "union", "enum"});
}

bool is_attribute(const Token& token) {
  return token.is({"__attribute__", "_Alignas", "alignas"});
}

bool is_typeof(const Token& token) {
  return token.is({"typeof", "__typeof__", "__typeof"});
}

}  // namespace

void Parser::translation_unit() {
  syntax_.statements.push_back({StatementKind::Block, tokens_.all()});
  items(tokens_.all(), 0, Context::File);
}

size_t Parser::add_statement(StatementKind kind, Range range, size_t parent) {
  const size_t index = syntax_.statements.size();
  syntax_.statements.push_back({kind, range, parent});
  syntax_.statements[parent].children.push_back(index);
  return index;
}

std::vector<Range> Parser::add_list(ListKind kind, Range range) {
  syntax_.lists.push_back({kind, range, tokens_.split(range)});
  return syntax_.lists.back().items;
}

void Parser::items(Range range, size_t parent, Context context) {
  while (!range.empty()) {
    range.begin = statement(range, parent, context);
  }
}

/// block: `{` statement* `}`
size_t Parser::block(size_t opening, size_t parent, Context context) {
  const size_t end = tokens_.after(opening);
  const size_t index = add_statement(StatementKind::Block, {opening, end}, parent);
  ++depth_;
  items(tokens_.inside(opening), index, context);
  --depth_;
  return end;
}

/// statement: directive | label | block | control | declaration | function | simple `;`
size_t Parser::statement(Range range, size_t parent, Context context) {
  const Token& first = tokens_[range.begin];
  const auto add = [&](StatementKind kind, size_t end) {
    end = std::min(end, range.end);
    add_statement(kind, {range.begin, end}, parent);
    return end;
  };
  if (range.empty() || depth_ > deepest) {
    return add(StatementKind::Simple, range.end);
  }
  if (first.kind == TokenKind::Directive) {
    return add(StatementKind::Directive, range.begin + 1);
  }
  if (context != Context::Function) {
    return declaration_or_function(range, parent, context);
  }
  if (tokens_.opens(range.begin, "{")) {
    return block(range.begin, parent, context);
  }
  if (first.is({"if", "for", "while", "switch", "do"})) {
    return control(range, parent);
  }
  if (first.is({"case"}) || (first.kind == TokenKind::Word && tokens_[range.begin + 1].is({":"}))) {
    return add(StatementKind::Label, tokens_.find(range, ":") + 1);
  }
  const bool is_jump = first.is({"return", "goto", "break", "continue", "else"});
  const bool has_two_words = first.kind == TokenKind::Word && !first.is({"sizeof"}) &&
                             tokens_[range.begin + 1].kind == TokenKind::Word;
  if (!is_jump && (begins_type(range.begin) || has_two_words)) {
    return declaration_or_function(range, parent, context);
  }
  const size_t semicolon = tokens_.find(range, ";");
  if (!is_jump || first.is({"return"})) {
    expression({range.begin + (is_jump ? 1 : 0), semicolon});
  }
  return add(StatementKind::Simple, semicolon + 1);
}

/// control: `do` statement `while` `(` head `)` `;` | word `(` head `)` statement [`else`
/// statement]
size_t Parser::control(Range range, size_t parent) {
  const Token& word = tokens_[range.begin];
  const size_t index = add_statement(StatementKind::Control, range, parent);
  size_t next = range.begin + 1;
  const auto read_head = [&] {
    if (next < range.end && tokens_.opens(next, "(")) {
      control_head(tokens_.inside(next), index);
      next = tokens_.after(next);
    }
  };
  const auto accept = [&](std::string_view text) {
    const bool is_there = next < range.end && tokens_[next].text == text;
    next += is_there ? 1 : 0;
    return is_there;
  };
  if (!word.is({"do"})) {
    read_head();
  }
  ++depth_;
  next = statement({next, range.end}, index, Context::Function);
  if (word.is({"if"}) && accept("else")) {
    next = statement({next, range.end}, index, Context::Function);
  } else if (word.is({"do"}) && accept("while")) {
    read_head();
    accept(";");
  }
  --depth_;
  syntax_.statements[index].range.end = next;
  return next;
}

void Parser::control_head(Range range, size_t statement) {
  for (const Range clause : tokens_.split(range, ";")) {
    if (!clause.empty() && begins_type(clause.begin)) {
      declaration(clause, statement, Role::Object);
    } else {
      expression(clause);
    }
  }
}

size_t Parser::declaration_or_function(Range range, size_t parent, Context context) {
  size_t end = range.begin;
  bool has_initialiser = false;
  // The last token or bracket but one, which tells a body from a record with an attribute.
  size_t previous = no_index;
  for (; end < range.end && !tokens_[end].is({";"}); previous = end, end = tokens_.after(end)) {
    has_initialiser = has_initialiser || tokens_[end].is({"="});
    const bool follows_parameters =
        tokens_.opens(previous, "(") && !is_attribute(tokens_[previous - 1]);
    if (tokens_.opens(end, "{") && follows_parameters && !has_initialiser) {
      const size_t index =
          add_statement(StatementKind::Function, {range.begin, tokens_.after(end)}, parent);
      declaration({range.begin, end}, index, Role::Function);
      return block(end, index, Context::Function);
    }
  }
  const Range whole{range.begin, std::min(end + 1, range.end)};
  declaration({range.begin, std::min(end, range.end)},
              add_statement(StatementKind::Declaration, whole, parent),
              context == Context::Record ? Role::Member : Role::Object);
  return whole.end;
}

/// declaration: specifiers declarator (`,` declarator)*
void Parser::declaration(Range range, size_t statement, Role role) {
  const Range type{range.begin, specifiers(range, statement)};
  if (tokens_.find(type, "typedef") != type.end) {
    role = Role::Typedef;
  }
  if (role == Role::Parameter) {
    declarator(
        {.role = role, .specifiers = type, .range = {type.end, range.end}, .statement = statement});
    return;
  }
  for (const Range each : add_list(ListKind::Declarators, {type.end, range.end})) {
    declarator({.role = role, .specifiers = type, .range = each, .statement = statement});
  }
}

size_t Parser::specifiers(Range range, size_t statement) {
  bool has_type = false;
  // `struct`, `union` or `enum`, while its name or body may still follow.
  const Token* tag = nullptr;
  bool has_tag_name = false;
  size_t index = range.begin;
  for (; index < range.end; index = tokens_.after(index)) {
    const Token& token = tokens_[index];
    if (is_attribute(token) || is_typeof(token)) {
      has_type = has_type || is_typeof(token);
      ++index;
    } else if (tag != nullptr && tokens_.opens(index, "{")) {
      if (tag->is({"enum"})) {
        add_list(ListKind::Enumerators, tokens_.inside(index));
      } else if (syntax_.statements[statement].kind == StatementKind::Declaration) {
        block(index, statement, Context::Record);
      }
      tag = nullptr;
    } else if (tag != nullptr && !has_tag_name && token.kind == TokenKind::Word) {
      has_tag_name = true;
    } else if (!is_modifier(token) && !token.is({"typedef"})) {
      if (token.kind != TokenKind::Word || (has_type && !is_type_word(token))) {
        break;
      }
      has_type = true;
      tag = begins_tag(token) ? &token : nullptr;
    }
  }
  return std::min(index, range.end);
}

void Parser::declarator(Declarator declarator) {
  const Range range = declarator.range;
  const size_t equals = tokens_.find(range, "=");
  const size_t end = std::min(equals, tokens_.find(range, ":"));
  size_t index = range.begin;
  while (index < end && (tokens_[index].is({"*", "("}) || is_modifier(tokens_[index]))) {
    ++index;
  }
  if (index < end && tokens_[index].kind == TokenKind::Word) {
    declarator.name = index;
    if (declarator.role == Role::Typedef) {
      typedef_names_.insert(tokens_[index].text);
    }
  }
  declarator.initialiser = {std::min(equals + 1, range.end), range.end};
  syntax_.declarators.push_back(declarator);
  ++depth_;
  for (; index < end && depth_ <= deepest; index = tokens_.after(index)) {
    if (tokens_.opens(index, "[")) {
      expression(tokens_.inside(index));
    } else if (tokens_.opens(index, "(") && !is_attribute(tokens_[index - 1])) {
      for (const Range parameter : add_list(ListKind::Parameters, tokens_.inside(index))) {
        declaration(parameter, declarator.statement, Role::Parameter);
      }
    }
  }
  --depth_;
  initialiser(declarator.initialiser);
}

bool Parser::begins_type(size_t index) const {
  const Token& token = tokens_[index];
  return is_type_word(token) || is_modifier(token) || begins_tag(token) || is_attribute(token) ||
         is_typeof(token) || token.is({"typedef", "FILE", "va_list", "bool"}) ||
         (token.kind == TokenKind::Word && token.text.ends_with("_t")) ||
         typedef_names_.contains(token.text);
}

}  // namespace lab::reduce::c

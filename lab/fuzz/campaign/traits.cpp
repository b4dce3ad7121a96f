#include "lab/fuzz/campaign/traits.h"

#include <algorithm>
#include <set>

#include "kit/ir/text.h"
#include "lab/differential/reduce/c/syntax.h"

namespace lab::fuzz {
namespace {

using Traits = std::set<std::string>;
namespace c = reduce::c;

/// A trait, and the tokens that show it. One fault seldom tells these apart.
constexpr std::pair<const char*, std::string_view> token_traits[] = {
    {"float", " float double "},
    {"complex", " _Complex complex "},
    {"int128", " __int128 "},
    {"bool", " _Bool "},
    {"union", " union "},
    {"enum", " enum "},
    {"varargs", " va_start va_arg va_copy "},
    {"attribute", " __attribute__ _Alignas "},
    {"sizeof", " sizeof "},
    {"goto", " goto "},
    {"switch", " switch "},
    {"loop", " for while "},
    {"conditional", " ? "},
    {"logic", " && || ! "},
    {"comparison", " < <= > >= == != "},
    {"addition", " + += ++ -= -- "},
    {"multiplication", " *= "},
    {"division", " / /= "},
    {"remainder", " % %= "},
    {"left-shift", " << <<= "},
    {"right-shift", " >> >>= "},
    {"and", " &= "},
    {"or", " | |= "},
    {"xor", " ^ ^= "},
    {"complement", " ~ "},
};
/// These mean something else unless they stand between two operands.
constexpr std::pair<const char*, std::string_view> binary_traits[] = {
    {"subtraction", "-"}, {"multiplication", "*"}, {"and", "&"}};

void add_token_traits(const c::Token& token, Traits& traits) {
  const std::string spaced = " " + std::string(token.text) + " ";
  for (const auto& [trait, tokens] : token_traits) {
    if (tokens.find(spaced) != std::string_view::npos) {
      traits.insert(trait);
    }
  }
}

void add_declaration_traits(const c::Syntax& syntax, const c::Declarator& declarator,
                            Traits& traits) {
  const c::Tokens& tokens = syntax.tokens;
  if (declarator.role == c::Role::Member &&
      tokens.find(declarator.range, ":") != declarator.range.end) {
    traits.insert("bit-field");
  }
  if (declarator.role == c::Role::Parameter &&
      tokens.text(declarator.specifiers).find("struct") != std::string::npos) {
    traits.insert("record-argument");
  }
  if (tokens.opens(declarator.name + 1, "[")) {
    const c::Range size = tokens.inside(declarator.name + 1);
    if (!size.empty() && (size.size() > 1 || tokens[size.begin].kind != c::TokenKind::Number)) {
      traits.insert("variable-length");
    }
  }
}

Traits traits_of_c(std::string_view text) {
  const c::Syntax syntax(text.substr(0, text.find("void fill_stack(")));
  const c::Tokens& tokens = syntax.tokens;
  Traits traits;
  for (size_t index = 0; index < tokens.all().end; ++index) {
    // It has registers and rules of its own.
    if (tokens[index].text == "double" && tokens[index - 1].text == "long") {
      traits.insert("long-double");
    } else {
      add_token_traits(tokens[index], traits);
    }
  }
  for (const c::Expression& expression : syntax.expressions) {
    for (const auto& [trait, token] : binary_traits) {
      if (expression.operands.size() == 2 && tokens[expression.operands[0].end].text == token) {
        traits.insert(trait);
      }
    }
  }
  for (const c::Declarator& declarator : syntax.declarators) {
    add_declaration_traits(syntax, declarator, traits);
  }
  for (const c::List& list : syntax.lists) {
    if (list.kind == c::ListKind::Initialisers) {
      traits.insert("initialiser");
    }
  }
  return traits;
}

Traits traits_of_tape(std::string_view text) {
  Traits traits;
  const kit::ir::Tape tape = kit::ir::parse(text, {.verify = false});
  for (const kit::ir::Function& function : tape.functions) {
    for (const kit::ir::Instruction& instruction : function.instructions) {
      traits.emplace(kit::ir::info(instruction.op).spelling);
    }
  }
  for (const char* common : {"copy", "load", "store", "ret", "label", "jump"}) {
    traits.erase(common);
  }
  return traits;
}

}  // namespace

Words traits_of(std::string_view text, Language language) {
  const Traits traits = language == Language::C     ? traits_of_c(text)
                        : language == Language::Kir ? traits_of_tape(text)
                                                    : Traits();
  return {traits.begin(), traits.end()};
}

bool are_alike(const Words& left, const Words& right) {
  Words common;
  std::ranges::set_intersection(left, right, std::back_inserter(common));
  // What only brings the fault to light varies, so they need not have everything in common.
  const auto [shorter, longer] = std::minmax({left.size(), right.size()});
  return left == right || (2 * common.size() > shorter && 3 * common.size() >= longer);
}

}  // namespace lab::fuzz

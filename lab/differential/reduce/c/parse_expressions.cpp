// Expressions and initialisers. An expression is taken apart at the operator that binds least.
#include <algorithm>

#include "lab/differential/reduce/c/parser.h"

namespace lab::reduce::c {
namespace {

constexpr int assignment_level = 1;
constexpr int conditional_level = 2;
constexpr int no_level = 100;

constexpr std::pair<std::string_view, int> operator_levels[] = {
    {",", 0},   {"=", 1},   {"+=", 1},  {"-=", 1},  {"*=", 1}, {"/=", 1}, {"%=", 1}, {"&=", 1},
    {"|=", 1},  {"^=", 1},  {"<<=", 1}, {">>=", 1}, {"?", 2},  {"||", 3}, {"&&", 4}, {"|", 5},
    {"^", 6},   {"&", 7},   {"==", 8},  {"!=", 8},  {"<", 9},  {">", 9},  {"<=", 9}, {">=", 9},
    {"<<", 10}, {">>", 10}, {"+", 11},  {"-", 11},  {"*", 12}, {"/", 12}, {"%", 12}};

int level_of(const Token& token) {
  if (token.kind == TokenKind::Punctuator) {
    for (const auto& [text, level] : operator_levels) {
      if (text == token.text) {
        return level;
      }
    }
  }
  return no_level;
}

}  // namespace

/// initialiser: expression | `{` ([designator `=`] initialiser `,`)* `}`
void Parser::initialiser(Range range) {
  if (range.empty() || !tokens_.opens(range.begin, "{") || depth_ > deepest) {
    expression(range);
    return;
  }
  ++depth_;
  for (Range item : add_list(ListKind::Initialisers, tokens_.inside(range.begin))) {
    if (tokens_[item.begin].is({".", "["})) {
      item.begin = tokens_.find(item, "=") + 1;
    }
    initialiser(item);
  }
  --depth_;
}

void Parser::expression(Range range, bool is_object) {
  if (range.empty() || depth_ > deepest || begins_type(range.begin)) {
    return;
  }
  const size_t index = syntax_.expressions.size();
  syntax_.expressions.push_back({.range = range, .is_object = is_object});
  ++depth_;
  for (const Expression& operand : operands_of(range)) {
    if (!operand.range.empty() && !begins_type(operand.range.begin)) {
      syntax_.expressions[index].operands.push_back(operand.range);
      expression(operand.range, operand.is_object);
    }
  }
  --depth_;
}

bool Parser::is_cast(size_t index) const {
  const Token& before = tokens_[index - 1];
  return tokens_.opens(index, "(") && begins_type(index + 1) &&
         (before.kind != TokenKind::Word || before.is({"return", "else", "do"})) &&
         !tokens_.opens(tokens_.after(index), "{");
}

std::vector<Expression> Parser::operands_of(Range range) {
  if (std::vector<Expression> operands = binary_operands(range); !operands.empty()) {
    return operands;
  }
  const Token& first = tokens_[range.begin];
  if (is_cast(range.begin) || first.is({"+", "-", "!", "~", "*", "&", "++", "--", "sizeof"})) {
    return {{.range = {tokens_.after(range.begin), range.end},
             .is_object = first.is({"*", "&", "++", "--"})}};
  }
  return postfix_operands(range);
}

std::vector<Expression> Parser::binary_operands(Range range) const {
  size_t weakest = no_index;
  int weakest_level = no_level;
  bool follows_operand = false;
  for (size_t index = range.begin; index < range.end; index = tokens_.after(index)) {
    const Token& token = tokens_[index];
    const int level = follows_operand ? level_of(token) : no_level;
    const bool groups_left = level != assignment_level && level != conditional_level;
    if (level < weakest_level || (level == weakest_level && groups_left)) {
      weakest = index;
      weakest_level = level;
    }
    if (!token.is({"++", "--"})) {
      follows_operand = token.kind == TokenKind::Punctuator ? token.last > index && !is_cast(index)
                                                            : !token.is({"sizeof"});
    }
  }
  if (weakest_level == no_level) {
    return {};
  }
  const Range left{range.begin, weakest};
  const Range right{weakest + 1, range.end};
  if (weakest_level == conditional_level) {
    const size_t colon = tokens_.find(right, ":");
    return {{left}, {{right.begin, colon}}, {{colon + 1, right.end}}};
  }
  return {{.range = left, .is_object = weakest_level == assignment_level}, {right}};
}

std::vector<Expression> Parser::postfix_operands(Range range) {
  size_t last = range.begin;
  while (tokens_.after(last) < range.end) {
    last = tokens_.after(last);
  }
  const Expression before{.range = {range.begin, last}, .is_object = true};
  if (tokens_.opens(last, "{")) {
    initialiser({last, range.end});
  } else if (tokens_.opens(last, "[")) {
    return {before, {tokens_.inside(last)}};
  } else if (tokens_.opens(last, "(") && last == range.begin) {
    return {{tokens_.inside(last)}};
  } else if (tokens_.opens(last, "(") && !tokens_[range.begin].is({"va_start"})) {
    // Compilers ignore what `va_start` is given for the last parameter, but C does not.
    std::vector<Expression> arguments;
    for (const Range argument : add_list(ListKind::Arguments, tokens_.inside(last))) {
      arguments.push_back({argument});
    }
    return arguments;
  } else if (tokens_[last].is({"++", "--"})) {
    return {before};
  } else if (last > range.begin && tokens_[last - 1].is({".", "->"})) {
    return {{.range = {range.begin, last - 1}, .is_object = true}};
  }
  return {};
}

}  // namespace lab::reduce::c

#include "kit/lang/c/preprocess/condition.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/lang/c/preprocess/expander.h"
#include "kit/lang/c/preprocess/limits.h"
#include "kit/lang/c/preprocess/literals.h"

namespace kit::lang::c {

namespace {

using Value = ConditionValue;

constexpr int comma_precedence = 1;
constexpr int conditional_precedence = 2;
constexpr int unary_precedence = 13;

/// 0 for a token that is not a binary operator.
int precedence_of(TokenKind kind) {
  using enum TokenKind;
  switch (kind) {
    case Comma:
      return comma_precedence;
    case Question:
      return conditional_precedence;
    case PipePipe:
      return 3;
    case AmpersandAmpersand:
      return 4;
    case Pipe:
      return 5;
    case Caret:
      return 6;
    case Ampersand:
      return 7;
    case EqualEqual:
    case BangEqual:
      return 8;
    case Less:
    case Greater:
    case LessEqual:
    case GreaterEqual:
      return 9;
    case LessLess:
    case GreaterGreater:
      return 10;
    case Plus:
    case Minus:
      return 11;
    case Star:
    case Slash:
    case Percent:
      return 12;
    default:
      return 0;
  }
}

Value truth(bool holds) {
  return {holds ? 1U : 0U};
}

/// The value itself, in a type that holds both the signed and the unsigned ones.
kit::Int128 widened(uint64_t bits, bool is_unsigned) {
  return is_unsigned ? kit::Int128{bits} : kit::Int128{static_cast<int64_t>(bits)};
}

/// As in GCC, a negative count shifts the other way.
Value shifted_left(Value value, kit::Int128 count) {
  const kit::Int128 wide = widened(value.bits, value.is_unsigned);
  const int distance = std::min<kit::Int128>(count < 0 ? -count : count, 64);
  const UInt128 bits = count < 0 ? wide >> distance : static_cast<UInt128>(wide) << distance;
  return {static_cast<uint64_t>(bits), value.is_unsigned};
}

/// A divisor is not zero.
Value apply(TokenKind operation, Value left, Value right) {
  using enum TokenKind;
  const bool is_unsigned = left.is_unsigned || right.is_unsigned;
  const kit::Int128 a = widened(left.bits, is_unsigned);
  const kit::Int128 b = widened(right.bits, is_unsigned);
  switch (operation) {
    case PipePipe:
      return truth(a != 0 || b != 0);
    case AmpersandAmpersand:
      return truth(a != 0 && b != 0);
    case Pipe:
      return {left.bits | right.bits, is_unsigned};
    case Caret:
      return {left.bits ^ right.bits, is_unsigned};
    case Ampersand:
      return {left.bits & right.bits, is_unsigned};
    case EqualEqual:
      return truth(a == b);
    case BangEqual:
      return truth(a != b);
    case Less:
      return truth(a < b);
    case Greater:
      return truth(a > b);
    case LessEqual:
      return truth(a <= b);
    case GreaterEqual:
      return truth(a >= b);
    case LessLess:
      return shifted_left(left, widened(right.bits, right.is_unsigned));
    case GreaterGreater:
      return shifted_left(left, -widened(right.bits, right.is_unsigned));
    case Plus:
      return {left.bits + right.bits, is_unsigned};
    case Minus:
      return {left.bits - right.bits, is_unsigned};
    case Star:
      return {left.bits * right.bits, is_unsigned};
    case Slash:
      return {static_cast<uint64_t>(a / b), is_unsigned};
    case Percent:
      return {static_cast<uint64_t>(a % b), is_unsigned};
    default:
      return right;
  }
}

/// `live` is false inside an operand that `&&`, `||` or `?:` leaves unevaluated.
class Evaluator {
 public:
  Evaluator(const Token& directive, Expander& expander, Preprocessor& preprocessor)
      : directive_(directive), expander_(expander), preprocessor_(preprocessor) {}

  Value evaluate() {
    advance();
    const Value value = expression(comma_precedence, true);
    if (token_.kind != TokenKind::End) {
      reject_token("an operator");
    }
    return failed_ ? Value{} : value;
  }

 private:
  void advance() { token_ = failed_ ? Token{} : expander_.next(); }

  void reject(const Token& token, std::string_view message) {
    if (!failed_) {
      preprocessor_.error(token.kind == TokenKind::End ? directive_ : token, message);
    }
    failed_ = true;
    token_ = {};
  }

  void reject_token(std::string_view expected) {
    reject(token_, token_.kind == TokenKind::End
                       ? fmt::format("expected {} at the end of the condition", expected)
                       : fmt::format("expected {} before '{}' in the condition", expected,
                                     preprocessor_.text(token_)));
  }

  void expect(TokenKind kind) {
    if (token_.kind != kind) {
      reject_token(fmt::format("'{}'", spelling(kind)));
    }
    advance();
  }

  // expression = unary (operator expression)*, with operators of at least this precedence
  Value expression(int lowest, bool live) {
    if (++depth_ > limits::condition_nesting) {
      reject(token_,
             fmt::format("the condition is nested more than {} deep", limits::condition_nesting));
    }
    Value left = unary(live);
    while (precedence_of(token_.kind) >= lowest) {
      const Token operation = token_;
      advance();
      left = operation.kind == TokenKind::Question ? conditional(left, live)
                                                   : binary(operation, left, live);
    }
    --depth_;
    return left;
  }

  // conditional = condition "?" expression ":" expression
  Value conditional(Value condition, bool live) {
    const Value if_true = expression(comma_precedence, live && !condition.is_zero());
    expect(TokenKind::Colon);
    const Value if_false = expression(conditional_precedence, live && condition.is_zero());
    return {condition.is_zero() ? if_false.bits : if_true.bits,
            if_true.is_unsigned || if_false.is_unsigned};
  }

  Value binary(const Token& operation, Value left, bool live) {
    const bool decided =
        operation.kind == (left.is_zero() ? TokenKind::AmpersandAmpersand : TokenKind::PipePipe);
    Value right = expression(precedence_of(operation.kind) + 1, live && !decided);
    const bool divides = operation.kind == TokenKind::Slash || operation.kind == TokenKind::Percent;
    if (divides && right.is_zero()) {
      if (live) {
        reject(operation, "division by zero in the condition");
      }
      right.bits = 1;
    }
    return apply(operation.kind, left, right);
  }

  // unary = ("+" | "-" | "~" | "!") unary | "(" expression ")" | primary
  Value unary(bool live) {
    const TokenKind kind = token_.kind;
    if (kind == TokenKind::LeftParen) {
      advance();
      const Value value = expression(comma_precedence, live);
      expect(TokenKind::RightParen);
      return value;
    }
    if (kind != TokenKind::Plus && kind != TokenKind::Minus && kind != TokenKind::Tilde &&
        kind != TokenKind::Bang) {
      const Value value = primary();
      advance();
      return value;
    }
    advance();
    const Value operand = expression(unary_precedence, live);
    if (kind == TokenKind::Bang) {
      return truth(operand.is_zero());
    }
    return kind == TokenKind::Tilde ? Value{~operand.bits, operand.is_unsigned}
                                    : apply(kind, {}, operand);
  }

  // primary = number | character | "defined" defined | identifier
  Value primary() {
    if (token_.kind == TokenKind::Number) {
      const NumberLiteral number = decode_number(token_, preprocessor_);
      const std::string_view text = preprocessor_.text(token_);
      if (!number.is_integer() || number.imaginary) {
        reject(token_, "a condition can hold only integer constants");
      }
      // Here `int` is as wide as `intmax_t`, so a constant's own type says nothing.
      return {number.integer,
              number.integer > INT64_MAX || text.find_first_of("uU") != std::string_view::npos};
    }
    if (token_.kind == TokenKind::Character) {
      const CharacterValue character = decode_character(token_, preprocessor_);
      const bool is_unsigned = character.encoding == Encoding::Wide
                                   ? !preprocessor_.target().wchar_is_signed
                                   : character.encoding != Encoding::Plain;
      return {static_cast<uint64_t>(character.value), is_unsigned};
    }
    if (!token_.has_name()) {
      reject_token("a value");
      return {};
    }
    return preprocessor_.text(token_) == "defined" ? defined()
                                                   : truth(token_.kind == TokenKind::True);
  }

  // defined = identifier | "(" identifier ")"
  Value defined() {
    token_ = expander_.next_unexpanded();
    const bool parenthesized = token_.kind == TokenKind::LeftParen;
    if (parenthesized) {
      token_ = expander_.next_unexpanded();
    }
    if (!token_.has_name()) {
      reject_token("a macro's name");
      return {};
    }
    const Value value = truth(preprocessor_.identifiers().macro(token_.name()) != nullptr);
    if (parenthesized) {
      token_ = expander_.next_unexpanded();
      if (token_.kind != TokenKind::RightParen) {
        reject_token("')'");
      }
    }
    return value;
  }

  const Token& directive_;
  Expander& expander_;
  Preprocessor& preprocessor_;
  Token token_;
  size_t depth_ = 0;
  bool failed_ = false;
};

}  // namespace

ConditionValue evaluate_condition(const Token& directive, std::span<const Token> tokens,
                                  Expander& expander, Preprocessor& preprocessor) {
  const Expander::Enclosure enclosure(expander, tokens);
  return Evaluator(directive, expander, preprocessor).evaluate();
}

}  // namespace kit::lang::c

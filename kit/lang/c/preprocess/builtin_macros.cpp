// The macros whose replacement is computed: `__LINE__`, `_Pragma`, `__has_include` and their kin.
#include <fmt/core.h>

#include <cstdlib>
#include <ctime>
#include <utility>

#include "kit/lang/c/preprocess/characters.h"
#include "kit/lang/c/preprocess/expander.h"
#include "kit/lang/c/preprocess/literals.h"

namespace kit::lang::c {

namespace {

/// C23's attributes, with the dates that `__has_c_attribute` gives for them.
constexpr std::pair<std::string_view, long> standard_attributes[] = {
    {"deprecated", 201904},  {"fallthrough", 201904},  {"maybe_unused", 201904},
    {"nodiscard", 202003},   {"noreturn", 202202},     {"_Noreturn", 202202},
    {"unsequenced", 202207}, {"reproducible", 202207},
};

/// Reproducible builds fix the time through the environment.
std::string formatted_time(const char* format) {
  std::tm fields{};
  if (const char* epoch = std::getenv("SOURCE_DATE_EPOCH")) {
    const std::time_t moment = std::strtoll(epoch, nullptr, 10);
    gmtime_r(&moment, &fields);
  } else {
    const std::time_t moment = std::time(nullptr);
    localtime_r(&moment, &fields);
  }
  char text[64];
  return {text, std::strftime(text, sizeof text, format, &fields)};
}

/// Undoes a string's quoting as `_Pragma` does, which is not as a literal's decoding does.
std::string destringized(std::string_view literal) {
  literal.remove_prefix(literal.find('"') + 1);
  literal.remove_suffix(1);
  std::string text;
  for (size_t index = 0; index < literal.size(); ++index) {
    if (literal[index] == '\\' && (literal[index + 1] == '\\' || literal[index + 1] == '"')) {
      ++index;
    }
    text += literal[index];
  }
  return text;
}

}  // namespace

Token Expander::expand_builtin(const Token& name, BuiltinMacro builtin) {
  const auto string = [&](std::string_view text) {
    return preprocessor_.make_token(TokenKind::String, quote_string(text), name);
  };
  const auto number = [&](long value) {
    return preprocessor_.make_token(TokenKind::Number, std::to_string(value), name);
  };
  const auto presumed = [&] { return preprocessor_.sources().presume(name.place.use); };
  switch (builtin) {
    case BuiltinMacro::File:
      return string(preprocessor_.sources().shown_path(presumed().path));
    case BuiltinMacro::FileName:
      return string(presumed().path.substr(presumed().path.rfind('/') + 1));
    case BuiltinMacro::BaseFile:
      return string(preprocessor_.sources().shown_path(reader_.main_path()));
    case BuiltinMacro::Line:
      return number(presumed().line);
    case BuiltinMacro::Counter:
      return number(counter_++);
    case BuiltinMacro::IncludeLevel:
      return number(reader_.include_depth());
    case BuiltinMacro::Date:
      return string(formatted_time("%b %e %Y"));
    case BuiltinMacro::Time:
      return string(formatted_time("%T"));
    case BuiltinMacro::Timestamp:
      return string(formatted_time("%a %b %e %T %Y"));
    default:
      break;
  }
  // A pragma in an argument takes effect where, and as often as, the replacement has it.
  if (builtin == BuiltinMacro::Pragma && call_depth_ != 0) {
    return name;
  }
  if (!next_is_left_paren()) {
    preprocessor_.error(name, fmt::format("expected '(' after '{}'", preprocessor_.text(name)));
    return number(0);
  }
  Call& call = begin_call(name, nullptr);
  const Token result =
      collect_arguments(call) ? apply_operator(name, builtin, call.raw) : number(0);
  --call_depth_;
  return result;
}

Token Expander::apply_operator(const Token& name, BuiltinMacro builtin,
                               std::span<const Token> operand) {
  long value = 0;
  switch (builtin) {
    case BuiltinMacro::Pragma: {
      const std::vector<Token> tokens = expand(operand);
      if (tokens.size() != 1 || tokens[0].kind != TokenKind::String) {
        preprocessor_.error(name, "_Pragma takes one string in parentheses");
        return preprocessor_.make_token(TokenKind::Pragma, "", name);
      }
      return preprocessor_.make_token(TokenKind::Pragma,
                                      destringized(preprocessor_.text(tokens[0])), name);
    }
    case BuiltinMacro::HasInclude:
      value = reader_.has_include(name, operand, HeaderSearch::From::Start);
      break;
    case BuiltinMacro::HasIncludeNext:
      value = reader_.has_include(name, operand, HeaderSearch::From::NextFolder);
      break;
    case BuiltinMacro::HasEmbed:
      value = to_index(reader_.has_embed(name, operand));
      break;
    default:
      value = query_feature(name, builtin, expand(operand));
      break;
  }
  return preprocessor_.make_token(TokenKind::Number, std::to_string(value), name);
}

/// The operand is `name`, or for an attribute `vendor::name`.
long Expander::query_feature(const Token& name, BuiltinMacro builtin,
                             std::span<const Token> operand) {
  const bool has_vendor = operand.size() == 4 && operand[1].kind == TokenKind::Colon &&
                          operand[2].kind == TokenKind::Colon;
  if ((operand.size() != 1 && !has_vendor) || !operand.back().has_name()) {
    preprocessor_.error(name, fmt::format("'{}' takes one name", preprocessor_.text(name)));
    return 0;
  }
  const Features& features = preprocessor_.features();
  const std::string_view feature = preprocessor_.text(operand.back());
  if (builtin == BuiltinMacro::HasBuiltin) {
    return features.has_builtin != nullptr && features.has_builtin(feature);
  }
  const std::string_view attribute = without_underscores(feature);
  if (builtin == BuiltinMacro::HasCAttribute && !has_vendor) {
    for (const auto& [standard, date] : standard_attributes) {
      if (standard == attribute) {
        return date;
      }
    }
    return 0;
  }
  const bool is_gnu = !has_vendor || without_underscores(preprocessor_.text(operand[0])) == "gnu";
  return is_gnu && features.has_attribute != nullptr && features.has_attribute(attribute);
}

}  // namespace kit::lang::c

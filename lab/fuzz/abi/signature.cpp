#include "lab/fuzz/abi/signature.h"

#include <fmt/core.h>

#include <algorithm>

namespace lab::fuzz::abi {
namespace {

constexpr std::string_view shared_text = R"(#include <stdarg.h>
void check(int is_right, const char *field);
void overwrite(void *object, unsigned size);
)";

constexpr std::string_view caller_text = R"(int printf(const char *format, ...);
int fflush(void *stream);
static const char *current;
static int wrong_fields;
/* Adding it to an integer sets the bits above a narrow one, which the ABI may not allow. */
volatile unsigned long long high_bits = 0x5a5a5a5a00000000ull;

void check(int is_right, const char *field) {
  if (!is_right) {
    printf("%s: %s is wrong\n", current, field);
    fflush(0);
    ++wrong_fields;
  }
}

void overwrite(void *object, unsigned size) {
  while (size != 0) {
    ((unsigned char *)object)[--size] ^= 0xff;
  }
}

int same_bytes(const void *left, const void *right, unsigned size) {
  while (size != 0 && ((const char *)left)[size - 1] == ((const char *)right)[size - 1]) {
    --size;
  }
  return size == 0;
}

static void run(const char *name, void (*caller)(void)) {
  int before = wrong_fields;
  current = name;
  caller();
  if (wrong_fields == before) {
    printf("%s: ok\n", name);
    fflush(0);
  }
}
)";

/// A cross compiler may have no C library, and so no header for this.
constexpr std::string_view complex_text = R"(#ifdef __GNUC__
#define I (__extension__ 1.0iF)
#else
#include <complex.h>
#endif
)";

struct Probe {
  const char* name;
  const char* declarations;
};
/// In the order of `Extension`. An attribute that is ignored counts as lacking.
constexpr Probe probes[ExtensionCount] = {
    {"__int128", "typedef unsigned __int128 probe;"},
    {"_Complex", "static _Complex float probe = 1.0f + 2.0f * I;"},
    {"empty records", "struct empty {};"},
    {"packed",
     "typedef int probe[sizeof(struct __attribute__((packed)) { char a; int b; }) == 5 ? 1 : -1];"},
    {"aligned",
     "typedef int probe[sizeof(struct __attribute__((aligned(32))) { int a; }) == 32 ? 1 : -1];"},
};

/// `high_bits` is zero below this bit.
constexpr int widest_narrow_integer = 32;

/// An argument or a result.
struct Value {
  std::string name;
  const Type* type = nullptr;
  std::vector<Field> fields;
};

std::string check_text(const std::string& name, const Field& field, std::string_view remark = "") {
  return fmt::format("  check({0}{1} == {2}, \"{0}{1}{3}\");\n", name, field.path, field.value,
                     remark);
}

std::string checks_of(const Value& value) {
  std::string text;
  for (const Field& field : value.fields) {
    text += check_text(value.name, field);
  }
  return text;
}

/// On Linux, GCC's `va_arg` looks for a value where Microsoft's convention has a pointer to it. Its
/// own callers may keep their copy just there, so it does not even always fail against itself.
constexpr const char* microsoft_va_arg =
    R"(#if defined __GNUC__ && !defined __clang__ && !defined __kit__
#undef va_arg
#define va_arg(list, type) (sizeof(type) == 1 || sizeof(type) == 2 || sizeof(type) == 4 || \
  sizeof(type) == 8 ? __builtin_va_arg(list, type) : *__builtin_va_arg(list, type *))
#endif
)";

class SignatureWriter {
 public:
  SignatureWriter(uint64_t seed, bool is_microsoft)
      : choices_(seed),
        name_(fmt::format("f{}", seed)),
        types_(choices_, name_),
        is_microsoft_(is_microsoft) {}

  Signature write();

 private:
  void add_argument(const Type& type);
  void choose_arguments();
  bool is_variadic() const { return fixed_count_ < arguments_.size(); }
  std::string prototype() const;
  std::string produce(const Value& value, std::string& body);
  std::string caller();
  std::string callee();

  Choices choices_;
  std::string name_;
  TypeMaker types_;
  bool is_microsoft_;
  std::vector<Value> arguments_;
  size_t fixed_count_ = 0;
  /// It has no type if the function returns nothing.
  Value result_;
  /// The callee changes this argument, which its caller must not see. It may be past the last.
  size_t overwritten_ = 0;
};

Signature SignatureWriter::write() {
  if (!choices_.one_in(10)) {
    const Type& type = types_.any();
    result_ = {"result", &type, choose_value(choices_, type)};
  }
  choose_arguments();
  overwritten_ = choices_.below(2 * arguments_.size());
  return {.name = name_,
          .prototype = prototype(),
          .extensions = types_.used(),
          .declarations = types_.declarations() + prototype() + ";\n",
          .caller = caller(),
          .callee = callee()};
}

void SignatureWriter::add_argument(const Type& type) {
  arguments_.push_back(
      {fmt::format("a{}", arguments_.size()), &type, choose_value(choices_, type)});
}

void SignatureWriter::choose_arguments() {
  // Stop close to the last register of a class, on either side of it.
  for (const bool is_float : {false, true}) {
    for (int64_t left = choices_.one_in(4) ? choices_.between(4, 9) : 0; left > 0; --left) {
      add_argument(types_.register_filler(is_float));
    }
  }
  for (int64_t left = choices_.between(1, 5); left > 0; --left) {
    add_argument(types_.any());
  }
  fixed_count_ = arguments_.size();
  if (choices_.one_in(3)) {
    // `va_start` is undefined after a parameter whose type would be promoted.
    fixed_count_ = 1 + choices_.below(arguments_.size());
    while (is_variadic() && !arguments_[fixed_count_ - 1].type->promoted.empty()) {
      ++fixed_count_;
    }
  }
  // It shows whether the others took as many registers and stack slots as they should.
  add_argument(types_.scalar());
  fixed_count_ += fixed_count_ + 1 == arguments_.size() ? 1 : 0;
}

std::string SignatureWriter::prototype() const {
  std::string parameters;
  for (const Value& argument : std::span(arguments_).first(fixed_count_)) {
    parameters += fmt::format("{}{} {}", parameters.empty() ? "" : ", ", argument.type->spelling,
                              argument.name);
  }
  return fmt::format("{}{} {}({}{})", is_microsoft_ ? "__attribute__((ms_abi)) " : "",
                     result_.type != nullptr ? result_.type->spelling : "void", name_, parameters,
                     is_variadic() ? ", ..." : "");
}

/// An expression for the value. What it needs is added to `body`.
std::string SignatureWriter::produce(const Value& value, std::string& body) {
  const Type& type = *value.type;
  if (!type.is_record()) {
    const bool is_narrow =
        type.is_integer() && type.kind != Kind::Boolean && type.bits <= widest_narrow_integer;
    return fmt::format("({})({}{})", type.spelling, value.fields[0].value,
                       is_narrow && choices_.one_in(2) ? " + high_bits" : "");
  }
  std::string initialiser;
  for (const Field& field : value.fields) {
    initialiser += fmt::format("{} = {}, ", field.path, field.value);
  }
  // Most are static, as data is quicker to compile than code.
  const bool is_static = initialiser.empty() || !choices_.one_in(4);
  body += fmt::format("  {}{} {}{};\n", is_static ? "static " : "", type.spelling, value.name,
                      initialiser.empty() ? "" : " = { " + initialiser + "}");
  return value.name;
}

std::string SignatureWriter::caller() {
  std::string body;
  std::string arguments;
  for (const Value& argument : arguments_) {
    arguments += (arguments.empty() ? "" : ", ") + produce(argument, body);
  }
  body += fmt::format("  {}{}({});\n",
                      result_.type != nullptr ? result_.type->spelling + " result = " : "", name_,
                      arguments);
  body += checks_of(result_);
  if (overwritten_ < arguments_.size()) {
    const Value& argument = arguments_[overwritten_];
    if (argument.type->is_record() && !argument.fields.empty()) {
      body += check_text(argument.name, argument.fields[0], " after the call");
    }
  }
  return fmt::format("static void call_{}(void) {{\n{}}}\n", name_, body);
}

std::string SignatureWriter::callee() {
  std::string body;
  if (is_variadic()) {
    const std::string_view prefix = is_microsoft_ ? "__builtin_ms_" : "";
    body += is_microsoft_ ? microsoft_va_arg : "";
    body += fmt::format("  {0}va_list list;\n  {0}va_start(list, {1});\n", prefix,
                        arguments_[fixed_count_ - 1].name);
    for (const Value& argument : std::span(arguments_).subspan(fixed_count_)) {
      const Type& type = *argument.type;
      body += fmt::format("  {0} {1} = va_arg(list, {0});\n",
                          type.promoted.empty() ? type.spelling : type.promoted, argument.name);
    }
    body += fmt::format("  {}va_end(list);\n", prefix);
  }
  for (const Value& argument : arguments_) {
    body += checks_of(argument);
  }
  if (overwritten_ < arguments_.size()) {
    body += fmt::format("  overwrite(&{0}, sizeof {0});\n", arguments_[overwritten_].name);
  }
  if (result_.type != nullptr) {
    const std::string result = produce(result_, body);
    body += fmt::format("  return {};\n", result);
  }
  return fmt::format("{} {{\n{}}}\n", prototype(), body);
}

}  // namespace

Signature signature_for_seed(uint64_t seed) {
  return SignatureWriter(seed, false).write();
}

Signature microsoft_signature_for_seed(uint64_t seed) {
  return SignatureWriter(seed, true).write();
}

Signature probe_for(Extension extension) {
  return {.name = probes[extension].name,
          .extensions = Extensions().set(extension),
          .declarations = probes[extension].declarations};
}

std::string write_program(std::span<const Signature> signatures) {
  Extensions extensions;
  std::string declarations;
  std::string callers;
  std::string callees;
  std::string runs;
  for (const Signature& signature : signatures) {
    extensions |= signature.extensions;
    declarations += "\n" + signature.declarations;
    callers += "\n" + signature.caller;
    callees += "\n" + signature.callee;
    if (!signature.caller.empty()) {
      runs += fmt::format("  run(\"{0}\", call_{0});\n", signature.name);
    }
  }
  return fmt::format(
      "/* Compile it with -D{0} and with -D{1}, and link the two. */\n"
      "{2}{3}extern volatile unsigned long long high_bits;\n{4}\n"
      "#ifndef {0}{5}#endif\n\n"
      "#ifndef {1}\n{6}{7}\nint main(void) {{\n{8}  return wrong_fields != 0;\n}}\n#endif\n",
      caller_macro, callee_macro, extensions[Complex] ? complex_text : "", shared_text,
      declarations, callees, caller_text, callers, runs);
}

std::string success_line(const Signature& signature) {
  return signature.name + ": ok\n";
}

}  // namespace lab::fuzz::abi

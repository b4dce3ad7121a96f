#include "kit/lang/c/preprocess/predefined.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "kit/support/id.h"

namespace kit::lang::c {

namespace {

// For GCC 7, glibc leaves the _FloatN types to the compiler, and does not yet expect
// __builtin_tgmath.
constexpr std::string_view gcc_major = "7";
constexpr std::string_view gcc_minor = "5";

// __OPTIMIZE__ is never defined, so every level compiles the same text.
constexpr std::string_view common_macros = R"(#define __kit__ 1
#define __VERSION__ "kit )" KIT_VERSION R"("
#define __NO_INLINE__ 1
#define __STDC__ 1
#define __STDC_UTF_16__ 1
#define __STDC_UTF_32__ 1
#define __STDC_EMBED_NOT_FOUND__ 0
#define __STDC_EMBED_FOUND__ 1
#define __STDC_EMBED_EMPTY__ 2
#define __REGISTER_PREFIX__
#define __PRAGMA_REDEFINE_EXTNAME 1
#define __CHAR_BIT__ 8
#define __BIGGEST_ALIGNMENT__ 16
#define __SIZEOF_INT128__ 16
#define __SIZEOF_FLOAT__ 4
#define __SIZEOF_DOUBLE__ 8
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __ORDER_PDP_ENDIAN__ 3412
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __FLOAT_WORD_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __FLT_RADIX__ 2
#define __FLT_EVAL_METHOD__ 0
#define __FLT_EVAL_METHOD_TS_18661_3__ 0
#define __DECIMAL_DIG__ __LDBL_DECIMAL_DIG__
#define __FINITE_MATH_ONLY__ 0
#define __GCC_IEC_559 2
#define __GCC_IEC_559_COMPLEX 2
#define __ATOMIC_RELAXED 0
#define __ATOMIC_CONSUME 1
#define __ATOMIC_ACQUIRE 2
#define __ATOMIC_RELEASE 3
#define __ATOMIC_ACQ_REL 4
#define __ATOMIC_SEQ_CST 5
#define __GCC_ATOMIC_TEST_AND_SET_TRUEVAL 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4 1
#define __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8 1
#define __SIG_ATOMIC_MIN__ (-__SIG_ATOMIC_MAX__ - 1)
)";

constexpr std::string_view system_names[] = {"__linux=1", "__unix=1", "__WIN32=1", "__WIN64=1",
                                             "__WINNT=1"};

struct IntegerType {
  std::string_view name;
  std::string_view size;
  std::string_view width;
  /// Without its suffix.
  std::string_view maximum;
  std::string_view suffix;
};

struct IntegerPair {
  IntegerType is_signed;
  IntegerType is_unsigned;
};

constexpr std::string_view signed_64_maximum = "0x7fffffffffffffff";
constexpr std::string_view unsigned_64_maximum = "0xffffffffffffffff";
constexpr IntegerPair chars{{"signed char", "1", "8", "0x7f"}, {"unsigned char", "1", "8", "0xff"}};
constexpr IntegerPair shorts{{"short int", "2", "16", "0x7fff"},
                             {"short unsigned int", "2", "16", "0xffff"}};
constexpr IntegerPair ints{{"int", "4", "32", "0x7fffffff"},
                           {"unsigned int", "4", "32", "0xffffffff", "U"}};
constexpr IntegerPair narrow_longs{{"long int", "4", "32", "0x7fffffff", "L"},
                                   {"long unsigned int", "4", "32", "0xffffffff", "UL"}};
constexpr IntegerPair wide_longs{{"long int", "8", "64", signed_64_maximum, "L"},
                                 {"long unsigned int", "8", "64", unsigned_64_maximum, "UL"}};
constexpr IntegerPair long_longs{{"long long int", "8", "64", signed_64_maximum, "LL"},
                                 {"long long unsigned int", "8", "64", unsigned_64_maximum, "ULL"}};

constexpr std::string_view float_counts[] = {"MANT_DIG", "DIG",        "DECIMAL_DIG", "MIN_EXP",
                                             "MAX_EXP",  "MIN_10_EXP", "MAX_10_EXP"};
constexpr std::string_view float_values[] = {"MAX", "NORM_MAX", "MIN", "EPSILON", "DENORM_MIN"};

/// In the order of the two lists above.
struct FloatType {
  std::string_view counts[std::size(float_counts)];
  std::string_view values[std::size(float_values)];
};

constexpr FloatType binary32{
    {"24", "6", "9", "(-125)", "128", "(-37)", "38"},
    {"0x1.fffffep127", "0x1.fffffep127", "0x1p-126", "0x1p-23", "0x1p-149"}};
constexpr FloatType binary64{
    {"53", "15", "17", "(-1021)", "1024", "(-307)", "308"},
    {"0x1.fffffffffffffp1023", "0x1.fffffffffffffp1023", "0x1p-1022", "0x1p-52", "0x1p-1074"}};
constexpr FloatType extended{{"64", "18", "21", "(-16381)", "16384", "(-4931)", "4932"},
                             {"0x1.fffffffffffffffep16383", "0x1.fffffffffffffffep16383",
                              "0x1p-16382", "0x1p-63", "0x1p-16445"}};
constexpr FloatType binary128{
    {"113", "33", "36", "(-16381)", "16384", "(-4931)", "4932"},
    {"0x1.ffffffffffffffffffffffffffffp16383", "0x1.ffffffffffffffffffffffffffffp16383",
     "0x1p-16382", "0x1p-112", "0x1p-16494"}};

/// Appends `#define`, then the pieces.
void define(std::string& text, std::initializer_list<std::string_view> pieces) {
  text += "#define ";
  for (std::string_view piece : pieces) {
    text += piece;
  }
  text += '\n';
}

/// `NAME` or `NAME=VALUE`. As in GCC, a value ends at its first line break.
void define_from_option(std::string& text, std::string_view option) {
  option = option.substr(0, option.find_first_of("\r\n"));
  const size_t equal = option.find('=');
  const std::string_view value = equal == std::string_view::npos ? "1" : option.substr(equal + 1);
  // The comment keeps a final backslash from continuing the line.
  define(text, {option.substr(0, equal), " ", value, value.ends_with('\\') ? "/**/" : ""});
}

enum class Fact : uint8_t { Type, Maximum, Width, Size, Constant };

void define_integer(std::string& text, std::string_view stem, const IntegerType& type,
                    FlagSet<Fact> facts) {
  if (facts.has(Fact::Type)) {
    define(text, {"__", stem, "_TYPE__ ", type.name});
  }
  if (facts.has(Fact::Maximum)) {
    define(text, {"__", stem, "_MAX__ ", type.maximum, type.suffix});
  }
  if (facts.has(Fact::Width)) {
    define(text, {"__", stem, "_WIDTH__ ", type.width});
  }
  if (facts.has(Fact::Size)) {
    define(text, {"__SIZEOF_", stem, facts.has(Fact::Type) ? "_T__ " : "__ ", type.size});
  }
  if (facts.has(Fact::Constant)) {
    define(text, {"__", stem, "_C(c) c", type.suffix.empty() ? "" : " ## ", type.suffix});
  }
}

void define_integer_types(std::string& text, const abi::Target& target) {
  using enum Fact;
  const IntegerPair& longs = target.long_size == 8 ? wide_longs : narrow_longs;
  const IntegerPair& widest = target.long_size == 8 ? wide_longs : long_longs;
  const IntegerPair& pointers = target.pointer_size == target.long_size ? longs : long_longs;
  const auto define_pair = [&](const std::string& stem, const IntegerPair& pair,
                               FlagSet<Fact> facts) {
    define_integer(text, stem, pair.is_signed, facts | Type | Maximum);
    define_integer(text, 'U' + stem, pair.is_unsigned, facts.without(Width) | Type | Maximum);
  };
  for (const IntegerPair* pair :
       {&chars, &shorts, &ints, target.int64_is_long_long ? &long_longs : &widest}) {
    const std::string width(pair->is_signed.width);
    define_pair("INT" + width, *pair, Constant);
    define_pair("INT_LEAST" + width, *pair, Width);
    // glibc makes these as wide as a register.
    const bool is_widened =
        (pair == &shorts || pair == &ints) && target.object_format == abi::ObjectFormat::Elf;
    define_pair("INT_FAST" + width, is_widened ? pointers : *pair, Width);
  }
  define_pair("INTMAX", widest, {Constant, Width});
  define_pair("INTPTR", pointers, Width);
  define_integer(text, "SCHAR", chars.is_signed, {Maximum, Width});
  define_integer(text, "SHRT", shorts.is_signed, {Maximum, Width});
  define_integer(text, "SHORT", shorts.is_signed, Size);
  define_integer(text, "INT", ints.is_signed, {Maximum, Width, Size});
  define_integer(text, "LONG", longs.is_signed, {Maximum, Width, Size});
  define_integer(text, "LONG_LONG", long_longs.is_signed, {Maximum, Width, Size});
  define_integer(text, "POINTER", pointers.is_signed, Size);
  define_integer(text, "SIZE", pointers.is_unsigned, {Type, Maximum, Width, Size});
  define_integer(text, "PTRDIFF", pointers.is_signed, {Type, Maximum, Width, Size});
  const IntegerPair& wide_characters = target.wchar_size == 2 ? shorts : ints;
  for (const auto& [stem, is_signed] :
       {std::pair("WCHAR", target.wchar_is_signed), std::pair("WINT", target.wint_is_signed)}) {
    const IntegerType& type = is_signed ? wide_characters.is_signed : wide_characters.is_unsigned;
    define_integer(text, stem, type, {Type, Maximum, Width, Size});
    if (is_signed) {
      define(text, {"__", stem, "_MIN__ (-__", stem, "_MAX__ - 1)"});
    } else {
      define(text, {"__", stem, "_MIN__ 0", type.suffix});
    }
  }
  define_integer(text, "SIG_ATOMIC", ints.is_signed, {Type, Maximum, Width});
  define_integer(text, "CHAR16", shorts.is_unsigned, Type);
  define_integer(text, "CHAR32", ints.is_unsigned, Type);
  if (!target.char_is_signed) {
    define(text, {"__CHAR_UNSIGNED__ 1"});
  }
  if (target.long_size == 8 && target.pointer_size == 8) {
    define(text, {"__LP64__ 1"});
    define(text, {"_LP64 1"});
  } else if (target.pointer_size == 4) {
    define(text, {"__ILP32__ 1"});
    define(text, {"_ILP32 1"});
  }
  for (std::string_view type : {"BOOL", "CHAR", "CHAR16_T", "CHAR32_T", "WCHAR_T", "SHORT", "INT",
                                "LONG", "LLONG", "POINTER"}) {
    define(text, {"__GCC_ATOMIC_", type, "_LOCK_FREE 2"});
  }
}

void define_float(std::string& text, std::string_view stem, const FloatType& type,
                  std::string_view suffix) {
  for (size_t index = 0; index < std::size(float_counts); ++index) {
    define(text, {stem, float_counts[index], "__ ", type.counts[index]});
  }
  for (size_t index = 0; index < std::size(float_values); ++index) {
    define(text, {stem, float_values[index], "__ ", type.values[index], suffix});
  }
  for (std::string_view feature : {"HAS_DENORM", "HAS_INFINITY", "HAS_QUIET_NAN"}) {
    define(text, {stem, feature, "__ 1"});
  }
}

void define_float_types(std::string& text, const abi::Target& target) {
  const bool is_double = target.long_double == ir::Type::F64;
  const FloatType& wide = target.long_double == ir::Type::F80 ? extended : binary128;
  define_float(text, "__FLT_", binary32, "F");
  define_float(text, "__DBL_", binary64, "");
  define_float(text, "__LDBL_", is_double ? binary64 : wide, "L");
  define_float(text, "__FLT32_", binary32, "F32");
  define_float(text, "__FLT64_", binary64, "F64");
  define_float(text, "__FLT128_", binary128, "F128");
  define_float(text, "__FLT32X_", binary64, "F32x");
  define_float(text, "__FLT64X_", wide, "F64x");
  define(text, {"__SIZEOF_LONG_DOUBLE__ ", is_double ? "8" : "16"});
}

void define_dialect(std::string& text, const PreprocessOptions& options) {
  constexpr std::string_view versions[] = {"", "199901L", "201112L", "201710L", "202311L"};
  const Dialect& dialect = options.dialect;
  if (dialect.assembly) {
    define(text, {"__ASSEMBLER__ 1"});
  } else if (dialect.standard != Standard::C89) {
    define(text, {"__STDC_VERSION__ ", versions[to_index(dialect.standard)]});
  }
  if (!dialect.gnu) {
    define(text, {"__STRICT_ANSI__ 1"});
  }
  define(text, {dialect.has_gnu89_inline() ? "__GNUC_GNU_INLINE__ 1" : "__GNUC_STDC_INLINE__ 1"});
  define(text, {"__STDC_HOSTED__ ", options.hosted ? "1" : "0"});
}

}  // namespace

std::string gcc_version() {
  return std::string(gcc_major).append(".").append(gcc_minor).append(".0");
}

std::string predefined_macros(const PreprocessOptions& options, const abi::Target& target) {
  constexpr size_t usual_size = size_t{16} << 10;
  std::string text;
  text.reserve(usual_size);
  text += common_macros;
  define(text, {"__GNUC__ ", gcc_major});
  define(text, {"__GNUC_MINOR__ ", gcc_minor});
  define(text, {"__GNUC_PATCHLEVEL__ 0"});
  define(text, {"__USER_LABEL_PREFIX__ ", target.symbol_prefix});
  define_dialect(text, options);
  define_integer_types(text, target);
  define_float_types(text, target);
  if (!options.system_macros) {
    return text;
  }
  for (std::string_view macro : target.macros) {
    define_from_option(text, macro);
    // GNU dialects also have the system's name without underscores.
    if (options.dialect.gnu && std::ranges::count(system_names, macro) != 0) {
      define_from_option(text, macro.substr(2));
    }
  }
  if (options.hosted) {
    text += "#if __has_include(<stdc-predef.h>)\n#include <stdc-predef.h>\n#endif\n";
  }
  return text;
}

std::string command_line_directives(const PreprocessOptions& options) {
  std::string text;
  for (const MacroOption& macro : options.macros) {
    if (macro.undefine) {
      text += "#undef " + macro.text.substr(0, macro.text.find_first_of("\r\n")) + '\n';
    } else {
      define_from_option(text, macro.text);
    }
  }
  return text + include_directives(options.macro_includes);
}

std::string include_directives(std::span<const std::string> paths) {
  std::string text;
  for (const std::string& path : paths) {
    text += "#include \"" + path + "\"\n";
  }
  return text;
}

}  // namespace kit::lang::c

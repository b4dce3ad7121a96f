#include "lab/differential/reference/libc/format.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "lab/differential/reference/floats.h"
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/variadic.h"

namespace lab::reference {

namespace {

using ir::Type;

constexpr std::string_view digits = "0123456789";
constexpr int no_precision = -1;

struct Conversion {
  std::string flags;
  int width = 0;
  int precision = no_precision;
  std::string_view length;
  char letter = 0;
};

class Formatter {
 public:
  Formatter(Machine& machine, std::span<const Argument> arguments)
      : machine_(machine), arguments_(arguments) {}

  std::string run(std::string_view format) {
    rest_ = format;
    for (;;) {
      text_.append(take(rest_.find('%')));
      if (rest_.empty()) {
        return std::move(text_);
      }
      specification_ = rest_;
      take(1);
      convert(parse_conversion());
    }
  }

 private:
  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::string_view take_any_of(std::string_view characters) {
    return take(rest_.find_first_not_of(characters));
  }
  std::string_view specification() const {
    return specification_.substr(0, specification_.size() - rest_.size());
  }

  int parse_number() {
    const bool is_argument = rest_.starts_with('*');
    take(is_argument ? 1 : 0);
    const std::string number(take_any_of(digits));
    if (rest_.starts_with('$')) {
      stop_unsupported("numbered printf arguments");
    }
    return is_argument ? static_cast<int32_t>(next(Type::I32).bits) : std::atoi(number.c_str());
  }

  /// % flags* width? (. precision)? length? letter
  Conversion parse_conversion() {
    Conversion conversion;
    conversion.flags = take_any_of("-+ #0'I");
    conversion.width = parse_number();
    if (rest_.starts_with('.')) {
      take(1);
      conversion.precision = std::max(parse_number(), no_precision);
    }
    conversion.length = take_any_of("hlLqjzZt");
    conversion.letter = rest_.empty() ? '\0' : take(1)[0];
    return conversion;
  }

  Value next(Type wanted) {
    const Type given = used_count_ < arguments_.size() ? arguments_[used_count_].type : Type::Void;
    if (given != wanted) {
      const std::string message = fmt::format("'{}' takes {}, but is given {}", specification(),
                                              describe(wanted), describe(given));
      // Every ABI gives the low half of a word where an int is read.
      if (!travel_alike(given, wanted == Type::I32 ? Type::I64 : wanted)) {
        stop_undefined(Fault::PrintfMismatch, message);
      }
      machine_.note_language_fault(Fault::PrintfMismatch, message);
    }
    const Value& value = arguments_[used_count_++].value;
    if (value.unknown != 0) {
      stop_undefined(Fault::UninitialisedRead,
                     fmt::format("the argument for '{}' is uninitialised", specification()));
    }
    machine_.expose(value);
    return value;
  }

  /// Has the host's printf lay out one value.
  template <typename HostValue>
  void append(const Conversion& conversion, HostValue value) {
    const std::string format =
        fmt::format("%{}*.*{}{}", conversion.flags, conversion.length, conversion.letter);
    char* piece = nullptr;
    const int size =
        asprintf(&piece, format.c_str(), conversion.width, conversion.precision, value);
    if (size < 0) {
      stop_unsupported("a printf conversion that fails");
    }
    text_.append(piece, size);
    std::free(piece);
  }

  static Type integer_type(const Conversion& conversion) {
    return conversion.length.empty() || conversion.length[0] == 'h' ? Type::I32 : Type::I64;
  }

  void convert(const Conversion& conversion) {
    const auto is_one_of = [&](std::string_view letters) {
      return letters.find(conversion.letter) != std::string_view::npos;
    };
    if (is_one_of("%m")) {
      append(conversion, 0);
    } else if (is_one_of("c") || (is_one_of("diouxXbB") && integer_type(conversion) == Type::I32)) {
      append(conversion, static_cast<uint32_t>(next(Type::I32).bits));
    } else if (is_one_of("diouxXbB")) {
      append(conversion, static_cast<uint64_t>(next(Type::I64).bits));
    } else if (is_one_of("aAeEfFgG")) {
      convert_float(conversion);
    } else if (is_one_of("p")) {
      append(conversion, next(Type::Ptr).pointer().host());
    } else if (is_one_of("s")) {
      convert_string(conversion);
    } else if (is_one_of("n")) {
      store_count(conversion);
    } else if (is_one_of("CS")) {
      stop_unsupported("printf's %C and %S");
    } else {
      stop_undefined(Fault::PrintfMismatch,
                     fmt::format("'{}' is not a conversion", specification()));
    }
  }

  void convert_string(const Conversion& conversion) {
    const Pointer pointer = next(Type::Ptr).pointer();
    if (conversion.length.empty()) {
      machine_.memory().read_string(
          pointer, conversion.precision == no_precision ? UINT64_MAX : conversion.precision);
    } else if (conversion.precision == no_precision) {
      constexpr std::string_view terminator("\0\0\0\0", sizeof(wchar_t));
      for (Pointer next = pointer; machine_.memory().read(next, sizeof(wchar_t)) != terminator;) {
        next = next + sizeof(wchar_t);
      }
    }
    append(conversion, pointer.host());
  }

  void store_count(const Conversion& conversion) {
    Type type = integer_type(conversion);
    if (conversion.length.starts_with('h')) {
      type = conversion.length == "hh" ? Type::I8 : Type::I16;
    }
    machine_.store(next(Type::Ptr).pointer(), type, {text_.size()});
  }

  void convert_float(const Conversion& conversion) {
    if (conversion.length.empty() || conversion.length == "l") {
      append(conversion, from_bits<double>(next(Type::F64).bits));
    } else if (machine_.target().long_double == Type::F80) {
      append(conversion, from_bits<long double>(next(Type::F80).bits));
    } else if (machine_.target().long_double == Type::F128) {
      convert_f128(conversion, from_bits<__float128>(next(Type::F128).bits));
    } else {
      stop_unsupported("printf of this target's long double");
    }
  }

  /// The host can print an f128 only with no flags and no width, so those are applied here.
  void convert_f128(const Conversion& conversion, __float128 number) {
    const auto has_flag = [&](char flag) {
      return conversion.flags.find(flag) != std::string::npos;
    };
    using Print = int (*)(char*, size_t, const char*, __float128);
    const auto print = reinterpret_cast<Print>(machine_.program().host().find("strfromf128"));
    if (print == nullptr || has_flag('#')) {
      stop_unsupported("this way of printing a 128-bit float");
    }
    const std::string format = conversion.precision == no_precision
                                   ? fmt::format("%{}", conversion.letter)
                                   : fmt::format("%.{}{}", conversion.precision, conversion.letter);
    std::string piece(print(nullptr, 0, format.c_str(), number), '\0');
    print(piece.data(), piece.size() + 1, format.c_str(), number);
    if (piece[0] != '-' && (has_flag('+') || has_flag(' '))) {
      piece.insert(0, 1, has_flag('+') ? '+' : ' ');
    }
    const size_t padding = std::max<int64_t>(std::abs(conversion.width) - std::ssize(piece), 0);
    const size_t first_digit = piece.find_first_of(digits, piece.find_first_of("xX") + 1);
    if (has_flag('-') || conversion.width < 0) {
      piece.append(padding, ' ');
    } else if (has_flag('0') && first_digit != std::string::npos) {
      piece.insert(first_digit, padding, '0');
    } else {
      piece.insert(0, padding, ' ');
    }
    text_.append(piece);
  }

  Machine& machine_;
  std::span<const Argument> arguments_;
  size_t used_count_ = 0;
  std::string_view rest_;
  /// The format from the `%` that is being converted.
  std::string_view specification_;
  std::string text_;
};

}  // namespace

std::string format_text(Machine& machine, std::string_view format,
                        std::span<const Argument> arguments) {
  return Formatter(machine, arguments).run(format);
}

}  // namespace lab::reference

// The functions of the package `std`.
#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "kit/stackvm/run/runtime.h"

namespace kit::stackvm {

namespace {

namespace natives {

Word write_line(Runtime& runtime, std::string text) {
  runtime.options.write(text.append("\n"));
  return 0;
}

Word write(Runtime& runtime, Word string, Word /*unused*/) {
  runtime.options.write(text_of(string));
  return 0;
}

Word print(Runtime& runtime, Word string, Word /*unused*/) {
  return write_line(runtime, std::string(text_of(string)));
}

Word print_boolean(Runtime& runtime, Word value, Word /*unused*/) {
  return write_line(runtime, value != 0 ? "true" : "false");
}

Word print_i64(Runtime& runtime, Word value, Word /*unused*/) {
  return write_line(runtime, std::to_string(static_cast<int64_t>(value)));
}

Word print_f64(Runtime& runtime, Word bits, Word /*unused*/) {
  // The sign of a NaN is not the same on every engine.
  const auto value = std::bit_cast<double>(bits);
  return write_line(runtime, std::isnan(value) ? "nan" : fmt::format("{}", value));
}

Word concat(Runtime& runtime, Word first, Word second) {
  return runtime.heap.make_string(text_of(first), text_of(second));
}

Word length(Runtime& /*runtime*/, Word string, Word /*unused*/) {
  return text_of(string).size();
}

Word byte_at(Runtime& /*runtime*/, Word string, Word index) {
  const std::string_view text = text_of(string);
  return index < text.size() ? static_cast<uint8_t>(text[index]) : ~Word{0};
}

Word byte_to_string(Runtime& runtime, Word value, Word /*unused*/) {
  const auto byte = static_cast<char>(value);
  return runtime.heap.make_string({&byte, 1});
}

Word i64_to_string(Runtime& runtime, Word value, Word /*unused*/) {
  return runtime.heap.make_string(std::to_string(static_cast<int64_t>(value)));
}

Word class_name(Runtime& runtime, Word object, Word /*unused*/) {
  return runtime.heap.make_string(runtime.program.types.classes[class_of(object)].name);
}

Word type_name(Runtime& runtime, Word type, Word /*unused*/) {
  const auto described = static_cast<TypeId>(words_of(type)[DescribedType]);
  return runtime.heap.make_string(runtime.program.types.spell(described));
}

Word sqrt(Runtime& /*runtime*/, Word bits, Word /*unused*/) {
  return std::bit_cast<Word>(std::sqrt(std::bit_cast<double>(bits)));
}

Word collect(Runtime& runtime, Word /*unused*/, Word /*unused*/) {
  runtime.heap.collect_everything();
  return 0;
}

}  // namespace natives

constexpr NativeFunction functions[] = {
#define KIT_ROW(name, ...) natives::name,
    KIT_STACK_NATIVES(KIT_ROW)
#undef KIT_ROW
};

}  // namespace

NativeFunction native_function(Native native) {
  return functions[to_index(native)];
}

bool may_collect(const Program& program, Native native) {
  return native == Native::collect ||
         is_reference(program.types.kind_of(program.functions[to_index(native)].result));
}

}  // namespace kit::stackvm

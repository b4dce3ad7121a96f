// The generator `layout`: one half defines an object of a random record type, and the other checks
// that it would have given it the same size, alignment and bytes.
#include <fmt/core.h>

#include "lab/fuzz/abi/signature.h"

namespace lab::fuzz::abi {

Signature layout_for_seed(uint64_t seed) {
  Choices choices(seed);
  const std::string name = fmt::format("r{}", seed);
  TypeMaker types(choices, name);
  const Type& type = types.any_layout();
  std::string initialiser;
  std::string reads;
  for (const Field& field : choose_value(choices, type)) {
    initialiser += fmt::format("{} = {}, ", field.path, field.value);
    reads += fmt::format("  check({0}{1} == {2}, \"{1}\");\n", name, field.path, field.value);
  }
  initialiser = initialiser.empty() ? "" : " = { " + initialiser + "}";
  return {
      .name = name,
      .prototype = type.spelling,
      .extensions = types.used(),
      .declarations = fmt::format("{0}extern {1} {2};\nextern unsigned {2}_size, {2}_alignment;\n",
                                  types.declarations(), type.spelling, name),
      .caller = fmt::format(
          "static void call_{0}(void) {{\n"
          "  static {1} own{2};\n"
          "  check({0}_size == sizeof own, \"the size\");\n"
          "  check({0}_alignment == _Alignof({1}), \"the alignment\");\n"
          "  check({0}_size != sizeof own || same_bytes(&{0}, &own, sizeof own), \"a byte\");\n"
          "{3}}}\n",
          name, type.spelling, initialiser, reads),
      .callee = fmt::format("{1} {0}{2};\n"
                            "unsigned {0}_size = sizeof {0}, {0}_alignment = _Alignof({1});\n",
                            name, type.spelling, initialiser)};
}

}  // namespace lab::fuzz::abi

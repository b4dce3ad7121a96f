#include "kit/stackvm/format/standard.h"

#include <algorithm>

namespace kit::stackvm {

namespace {

constexpr std::string_view class_names[standard_class_count] = {"Object",
                                                                "String",
                                                                "Type",
                                                                "Exception",
                                                                "NullPointerException",
                                                                "UninitializedException",
                                                                "CastException",
                                                                "ArithmeticException",
                                                                "StackOverflowException",
                                                                "OutOfMemoryException"};

struct NativeSignature {
  std::string_view name;
  std::string_view result;
  std::string_view parameters[2];
};

constexpr NativeSignature natives[] = {
#define KIT_ROW(name, result, first, second) {#name, result, {first, second}},
    KIT_STACK_NATIVES(KIT_ROW)
#undef KIT_ROW
};

TypeName type_named(std::string_view name) {
  if (const std::optional<Kind> primitive = find_primitive(name)) {
    return {*primitive};
  }
  return {.kind = Kind::Class,
          .definition = {.index = std::ranges::find(class_names, name) - class_names}};
}

}  // namespace

Package standard_package() {
  Package package{.name = std::string(standard_name)};
  for (const std::string_view name : class_names) {
    const auto which = static_cast<StandardClass>(package.classes.size());
    ClassDefinition& definition = package.classes.emplace_back();
    definition.name = name;
    if (which != StandardClass::Object) {
      definition.base = type_named(which > StandardClass::Exception ? "Exception" : "Object");
    }
  }
  for (const NativeSignature& native : natives) {
    FunctionDefinition& function = package.functions.emplace_back();
    function.name = native.name;
    function.result = type_named(native.result);
    for (const std::string_view parameter : native.parameters) {
      if (!parameter.empty()) {
        function.parameters.push_back(type_named(parameter));
      }
    }
  }
  package.index_symbols();
  return package;
}

}  // namespace kit::stackvm

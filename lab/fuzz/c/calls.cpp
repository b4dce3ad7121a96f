// Functions and calls that try the calling convention: many mixed arguments, records by value and
// as results, variadic arguments, and calls through pointers.
#include <fmt/core.h>

#include "lab/differential/text.h"
#include "lab/fuzz/c/program_writer.h"

namespace lab::fuzz::c {
namespace {

/// The function's declaration under another name. `names` has one for each of `parameters`.
std::string prototype(const Function& function, const std::string& name,
                      const std::vector<std::string>& names) {
  std::vector<std::string> parameters;
  if (function.pointee != nullptr) {
    parameters.push_back(declare(*function.pointee, "*shared"));
  }
  for (size_t index = 0; index < names.size(); ++index) {
    parameters.push_back(declare(*function.parameters[index], names[index]));
  }
  if (!function.variadic_parameters.empty()) {
    parameters.emplace_back("int count, ...");
  }
  return fmt::format("{} {}({})", function.result != nullptr ? function.result->name : "void", name,
                     parameters.empty() ? "void" : join(parameters, ", "));
}

}  // namespace

Function ProgramWriter::plan_function() {
  Function function{.name = fresh_name("f")};
  function.result = choices_.one_in(6) ? nullptr : &types_.any_value();
  const auto argument_count = [&] {
    return choices_.between(0,
                            features_.has(Feature::ManyArguments) && choices_.one_in(2) ? 14 : 4);
  };
  // A run of one type uses up the registers of its class.
  const Type& favourite = types_.any_scalar();
  const auto argument_type = [&]() -> const Type& {
    return choices_.one_in(3) ? favourite : types_.any_value();
  };
  for (int64_t count = argument_count(); count > 0; --count) {
    function.parameters.push_back(&argument_type());
  }
  if (features_.has(Feature::Variadics) && choices_.one_in(2)) {
    for (int64_t count = argument_count(); count >= 0; --count) {
      function.variadic_parameters.push_back(&types_.variadic(argument_type()));
    }
  }
  if (features_.has(Feature::Pointers) && choices_.one_in(2)) {
    const Place& global = choices_.pick(expressions_.variables());
    if (global.is_writable && global.type->kind != Kind::Array) {
      function.pointee = global.type;
    }
  }
  return function;
}

void ProgramWriter::write_function(const Function& function) {
  function_ = &function;
  calls_left_ = 1;
  std::vector<std::string> names(function.parameters.size());
  for (std::string& name : names) {
    name = fresh_name("p");
  }
  text_ += "\n";
  open((choices_.one_in(2) ? "static " : "") + prototype(function, function.name, names));
  if (function.pointee != nullptr) {
    add_variable({"(*shared)", function.pointee});
  }
  for (size_t index = 0; index < names.size(); ++index) {
    add_variable({names[index], function.parameters[index]});
  }
  receive_variadic_arguments(function);
  // Without calls to `printf` a function may be a leaf, or be inlined.
  const bool is_silent = function.result != nullptr && choices_.one_in(4);
  write_statements(choices_.between(0, is_silent ? 2 : 6));
  if (!is_silent) {
    print_scope(1);
  }
  if (function.result != nullptr) {
    line(fmt::format("return {};", expressions_.value_for(*function.result, 3)));
  }
  close();
}

void ProgramWriter::receive_variadic_arguments(const Function& function) {
  const std::vector<const Type*>& types = function.variadic_parameters;
  if (types.empty()) {
    return;
  }
  line("va_list list;");
  line("va_start(list, count);");
  add_variable({"count", &types_.integer(int_width, true), false});
  const size_t copied_at = choices_.below(2 * types.size());
  std::string list = "list";
  for (size_t index = 0; index < types.size(); ++index) {
    if (index == copied_at) {
      line("va_list copy;");
      line("va_copy(copy, list);");
      list = "copy";
    }
    const std::string name = fresh_name("v");
    line(fmt::format("{} = va_arg({}, {});", declare(*types[index], name), list,
                     types[index]->name));
    add_variable({name, types[index]});
  }
  if (list == "copy") {
    line("va_end(copy);");
  }
  line("va_end(list);");
}

/// Returns false if there is no object for the function's pointer.
bool ProgramWriter::call(const Function& function) {
  std::vector<std::string> arguments;
  if (function.pointee != nullptr) {
    const std::optional<Place> object = expressions_.find_place(
        [&](const Place& place) { return place.type == function.pointee && place.is_writable; });
    if (!object) {
      return false;
    }
    arguments.push_back("&" + object->text);
  }
  for (const Type* type : function.parameters) {
    arguments.push_back(expressions_.value_for(*type, 1));
  }
  if (!function.variadic_parameters.empty()) {
    arguments.push_back(std::to_string(function.variadic_parameters.size()));
  }
  for (const Type* type : function.variadic_parameters) {
    const std::string value = expressions_.value_for(*type, 1);
    // A `float` is left for the caller to promote.
    const bool is_float = type->name == "double" && choices_.one_in(3);
    arguments.push_back(type->is_scalar()
                            ? fmt::format("({})({})", is_float ? "float" : type->name, value)
                            : value);
  }
  std::string callee = function.name;
  if (features_.has(Feature::Pointers) && choices_.one_in(4)) {
    callee = fresh_name("call");
    const std::vector<std::string> unnamed(function.parameters.size());
    line(fmt::format("{} = {};", prototype(function, "(*volatile " + callee + ")", unnamed),
                     function.name));
  }
  const std::string text = fmt::format("{}({});", callee, join(arguments, ", "));
  if (function.result == nullptr) {
    line(text);
    return true;
  }
  const std::string name = fresh_name("r");
  line(fmt::format("{} = {}", declare(*function.result, name), text));
  add_variable({name, function.result});
  return true;
}

void ProgramWriter::write_call() {
  if (functions_.empty() || calls_left_ == 0 || !call(choices_.pick(functions_))) {
    write_assignment();
    return;
  }
  --calls_left_;
}

}  // namespace lab::fuzz::c

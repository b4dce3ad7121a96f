// A program is two packages, so that every kind of reference has a foreign form. Each definition
// uses only those before it, which rules out endless recursion.
#include "lab/fuzz/stack/stack_generator.h"

#include <fmt/core.h>

#include "lab/fuzz/stack/function_writer.h"

namespace lab::fuzz::stack {

namespace {

/// In statements, for one call.
constexpr uint64_t function_budget = 2000;
constexpr uint64_t method_cost = 20;

/// `C0`, the first class, always has the fields `id` and `next`.
constexpr std::string_view library = R"(kasm 1

package lib

typeparam T
global checksum: i64
class Error extends Exception { field code: i64 }
class Box<T> { field first: T  method get = get_first }
class Pair<T> extends Box<T> { field second: T  method get = get_second }

function get_first<T>(this: Box<T>) -> T { ldlocal this  ldp Box.first  ret }
function get_second<T>(this: Pair<T>) -> T { ldlocal this  ldp Pair.second  ret }
function box<T>(first: T) -> Box<T> {
  ldlocal first  tyvs T  allocobj Box  swap  dupi 1  stp Box.first  ret
}
function pair<T>(first: T, second: T) -> Box<T> {
  tyvs T  allocobj Pair
  ldlocal first  dupi 1  stp Pair.first  ldlocal second  dupi 1  stp Pair.second  ret
}
function last_of<T>(box: Box<T>?) -> T {
  ldlocal box  tyvd T  tycd Pair  castcbr two, one
two:
  ldp Pair.second  ret
one:
  ldp Box.first  ret
}
function unbox(box: Box<C0>?) -> C0? {
  ldlocal box  null  eqp  branchif none, some
none:
  null  ret
some:
  ldlocal box  ldp Box.first  ret
}
function without_nan_f32(x: f32) -> f32 {
  f32 7  ldlocal x  dup  dup  eqf32  branchif done, replace
replace:
  swap
done:
  ret
}
function without_nan_f64(x: f64) -> f64 {
  f64 7  ldlocal x  dup  dup  eqf64  branchif done, replace
replace:
  swap
done:
  ret
}
function observe(value: i64) {
  ldg checksum  i64 1000003  muli64  ldlocal value  xori64  i64 1  addi64  stg checksum  unit  ret
}
function observe_class(object: Object) { ldlocal object  callg class_name  callg print  ret }
function observe_string(text: String?) {
  ldlocal text  tycd String  castcbr some, none
some:
  callg print  ret
none:
  unit  ret
}
function observe_object(object: C0?) {
  local links: i8
next:
  ldlocal object  null  nep  ldlocal links  i8 3  lti8  andb  branchif some, none
some:
  ldlocal object  ld64 C0.id  callg observe  drop
  ldlocal object  ldp C0.next  stlocal object
  ldlocal links  i8 1  addi8  stlocal links  branch next
none:
  unit  ret
}
)";

class ProgramWriter {
 public:
  explicit ProgramWriter(Choices& choices) : choices_(choices) {}

  std::string write() {
    text_ = library;
    write_package("lib");
    text_ += "\npackage main\nimport lib\n";
    write_package("main");
    const Callable main{.name = "main.main", .result = {Kind::I32}};
    return text_ + FunctionWriter(choices_, definitions_, main, 0).write_main();
  }

 private:
  void write_package(const std::string& package) {
    package_ = package;
    for (int64_t count = choices_.between(1, 2); count > 0; --count) {
      write_class();
    }
    for (int64_t count = choices_.between(1, 3); count > 0; --count) {
      const std::string name = new_name("g");
      const Type type = definitions_.random_type(choices_);
      text_ += fmt::format("global {}: {}\n", name, definitions_.spell(type));
      definitions_.globals.push_back({package_ + "." + name, type});
    }
    for (int64_t count = choices_.between(1, 2); count > 0; --count) {
      Callable function = random_signature(package_ + "." + new_name("function"));
      function.is_recursive = choices_.one_in(6);
      FunctionWriter writer(choices_, definitions_, function, function_budget);
      text_ += writer.write(choices_.between(1, 4));
      function.cost = writer.cost();
      definitions_.functions.push_back(std::move(function));
    }
  }

  std::string new_name(std::string_view stem) { return fmt::format("{}{}", stem, name_count_++); }

  Callable random_signature(std::string name) {
    Callable function{.name = std::move(name), .result = definitions_.random_type(choices_)};
    // A long list runs out of argument registers.
    for (uint64_t count = choices_.below(choices_.one_in(12) ? 10 : 4); count > 0; --count) {
      function.parameters.push_back(definitions_.random_type(choices_));
    }
    return function;
  }

  void write_class() {
    std::vector<Class>& classes = definitions_.classes;
    const bool is_root = classes.empty();
    const std::string name = fmt::format("C{}", classes.size());
    const int base = is_root ? 0 : static_cast<int>(choices_.below(classes.size()));
    classes.push_back({package_ + "." + name, base});
    Class& added = classes.back();
    text_ +=
        fmt::format("\nclass {} extends {} {{\n", name, is_root ? "Object" : classes[base].name);
    const auto add_field = [&](const std::string& field, Type type) {
      text_ += fmt::format("  field {}: {}\n", field, definitions_.spell(type));
      added.fields.push_back({added.name + "." + field, type});
    };
    if (is_root) {
      add_field("id", {Kind::I64});
      add_field("next", {Kind::Class, 0, true});
    } else {
      added.fields = classes[base].fields;
    }
    for (uint64_t count = choices_.below(choices_.one_in(30) ? 20 : 4); count > 0; --count) {
      Type type = definitions_.random_type(choices_);
      type.is_nullable = type.kind == Kind::Class && !choices_.one_in(5);
      add_field(new_name("x"), type);
    }
    write_methods(is_root);
  }

  /// Ends the class, and then writes the functions of its methods.
  void write_methods(bool is_root) {
    std::vector<Callable>& methods = definitions_.methods;
    for (uint64_t count = is_root ? choices_.below(3) : 0; count > 0; --count) {
      methods.push_back(random_signature(fmt::format("lib.C0.m{}", methods.size())));
      methods.back().cost = method_cost;
    }
    std::string functions;
    for (size_t index = 0; index < methods.size(); ++index) {
      if (!is_root && choices_.one_in(2)) {
        continue;
      }
      Callable function = methods[index];
      function.name = package_ + "." + new_name("method");
      function.parameters.insert(function.parameters.begin(),
                                 {Kind::Class, static_cast<int>(definitions_.classes.size() - 1)});
      text_ += fmt::format("  method m{} = {}\n", index, function.name);
      functions += FunctionWriter(choices_, definitions_, function, 0).write(choices_.below(2));
    }
    text_ += "}\n" + functions;
  }

  Choices& choices_;
  Definitions definitions_;
  std::string package_;
  std::string text_;
  unsigned name_count_ = 0;
};

}  // namespace

Type Definitions::random_type(Choices& choices) const {
  if (!choices.one_in(3)) {
    return {static_cast<Kind>(
        choices.between(static_cast<int64_t>(Kind::Boolean), static_cast<int64_t>(Kind::F64)))};
  }
  const int64_t least = choices.one_in(2) ? Type::box : 0;
  return {Kind::Class, static_cast<int>(choices.between(least, std::ssize(classes) - 1)),
          choices.one_in(2)};
}

std::string Definitions::spell(Type type) const {
  if (type.kind != Kind::Class) {
    return std::string(kit::stackvm::primitive_names[static_cast<size_t>(type.kind)]);
  }
  const char* mark = type.is_nullable ? "?" : "";
  if (type.class_number >= 0) {
    return classes[type.class_number].name + mark;
  }
  return std::string(type.class_number == Type::string ? "String" : "lib.Box<lib.C0>") + mark;
}

bool Definitions::is_subtype(Type subtype, Type supertype) const {
  if (subtype.kind != supertype.kind || (subtype.is_nullable && !supertype.is_nullable)) {
    return false;
  }
  while (subtype.class_number > 0 && subtype.class_number != supertype.class_number) {
    subtype.class_number = classes[subtype.class_number].base;
  }
  return subtype.class_number == supertype.class_number;
}

std::string generate_program(Choices& choices) {
  return ProgramWriter(choices).write();
}

}  // namespace lab::fuzz::stack

// Joins packages into one program, and checks every declaration.
//
// Types may mention each other in any order, so all are made before any is held to a bound.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <unordered_set>

#include "kit/stackvm/check/stages.h"
#include "kit/support/diagnostic.h"

namespace kit::stackvm {

namespace {

/// Runs `check`, and makes a `Failure` from it name the definition.
template <typename Check>
void within(const Unit& unit, const Definition& definition, Check check) {
  try {
    check();
  } catch (const Failure& failure) {
    throw Failure({.message = fmt::format("in {}.{}: {}", unit.package->name, definition.name,
                                          failure.what()),
                   .file = unit.package->path,
                   .line = definition.line});
  }
}

class Linker {
 public:
  Linker(const Loader& loader, Program& program)
      : loader_(loader), program_(program), types_(program.types) {}

  void link() {
    program_.units.reserve(loader_.packages().size());
    for (const Package& package : loader_.packages()) {
      number_definitions(package);
    }
    order_classes();
    add_constants();
    for_each_class(&Linker::declare_class);
    for_each_class(&Linker::declare_base);
    for (const Unit& unit : program_.units) {
      declare_bounds(unit);
    }
    for (const Unit& unit : program_.units) {
      declare_globals_and_functions(unit);
    }
    for_each_class(&Linker::lay_out_class);
    mark_overridden_methods();
  }

 private:
  struct ClassSource {
    const Unit* unit;
    const ClassDefinition* definition;
    std::vector<uint32_t> children;
  };

  static std::vector<uint32_t>& own(Unit& unit, DefinitionKind kind) {
    return unit.own[static_cast<size_t>(kind)];
  }

  void number_definitions(const Package& package) {
    Unit& unit = program_.units.emplace_back(Unit{&package});
    resolve_imports(unit);
    units_by_name_.emplace(package.name, &unit);
    for (const Typed& parameter : package.type_parameters) {
      own(unit, DefinitionKind::TypeParameter).push_back(types_.type_parameters.size());
      types_.type_parameters.push_back({parameter.name});
    }
    for (const ClassDefinition& definition : package.classes) {
      own(unit, DefinitionKind::Class).push_back(sources_.size());
      sources_.push_back({&unit, &definition});
    }
    for (const Typed& global : package.globals) {
      own(unit, DefinitionKind::Global).push_back(program_.globals.size());
      program_.globals.push_back({package.name + "." + global.name});
    }
    for (const FunctionDefinition& definition : package.functions) {
      own(unit, DefinitionKind::Function).push_back(program_.functions.size());
      program_.functions.push_back({.name = package.name + "." + definition.name,
                                    .unit = &unit,
                                    .definition = &definition,
                                    .is_native = program_.units.size() == 1});
    }
  }

  void resolve_imports(Unit& unit) {
    for (const Import& import : unit.package->imports) {
      Unit& other = *units_by_name_.at(import.package);
      std::vector<Symbol>& symbols = unit.foreign.emplace_back();
      for (const std::string& name : import.names) {
        const auto found = other.package->symbols.find(name);
        if (found == other.package->symbols.end()) {
          throw Failure({.message = fmt::format("the package {} needs {}.{}, which is not defined",
                                                unit.package->name, import.package, name),
                         .file = unit.package->path});
        }
        const auto [kind, index] = found->second;
        symbols.push_back({kind, own(other, kind)[index]});
      }
    }
  }

  /// Renumbers the classes in the order of a walk down from `Object`, which is the first.
  void order_classes() {
    for (uint32_t number = 1; number < sources_.size(); ++number) {
      const ClassSource& source = sources_[number];
      within(*source.unit, *source.definition, [&] {
        const TypeName& base = source.definition->base;
        if (base.kind != Kind::Class || base.is_nullable) {
          fail("a class must extend a class, with no '?'");
        }
        sources_[source.unit->resolve(base.definition, DefinitionKind::Class)].children.push_back(
            number);
      });
    }
    std::vector<uint32_t> numbers(sources_.size());
    visit_class(0, 0, numbers);
    for (uint32_t old = 1; old < sources_.size(); ++old) {
      if (numbers[old] == 0) {
        within(*sources_[old].unit, *sources_[old].definition,
               [] { fail("its ancestors form a cycle"); });
      }
    }
    renumber_classes(numbers);
  }

  void visit_class(uint32_t old, size_t depth, std::vector<uint32_t>& numbers) {
    const ClassSource& source = sources_[old];
    if (depth > deepest_nesting) {
      within(*source.unit, *source.definition, [] { fail("it has too many ancestors"); });
    }
    numbers[old] = types_.classes.size();
    types_.classes.push_back({source.definition->name});
    order_.push_back(old);
    for (const uint32_t child : source.children) {
      visit_class(child, depth + 1, numbers);
    }
    types_.classes[numbers[old]].last_descendant = types_.classes.size() - 1;
  }

  void renumber_classes(const std::vector<uint32_t>& numbers) {
    std::copy_n(numbers.begin(), standard_class_count, types_.standard_classes.begin());
    for (Unit& unit : program_.units) {
      for (uint32_t& number : own(unit, DefinitionKind::Class)) {
        number = numbers[number];
      }
      for (std::vector<Symbol>& symbols : unit.foreign) {
        for (Symbol& symbol : symbols) {
          symbol.index =
              symbol.kind == DefinitionKind::Class ? numbers[symbol.index] : symbol.index;
        }
      }
    }
  }

  void add_constants() {
    std::vector<Word>& constants = program_.constants;
    // An object with no fields is its header; see `Program::exception_constant`.
    constants.assign(types_.standard_classes.begin(), types_.standard_classes.end());
    for (Unit& unit : program_.units) {
      for (const std::string& text : unit.package->strings) {
        const size_t start = constants.size();
        unit.strings.push_back(start);
        constants.resize(start + words_for_string(text.size()));
        constants[start] = types_.class_number(StandardClass::String);
        constants[start + first_field] = text.size();
        std::memcpy(constants.data() + start + string_header_words, text.data(), text.size());
      }
    }
  }

  /// Bases come before the classes that extend them.
  void for_each_class(void (Linker::*stage)(const ClassSource&, Class&)) {
    for (size_t number = 0; number < order_.size(); ++number) {
      const ClassSource& source = sources_[order_[number]];
      within(*source.unit, *source.definition,
             [&] { (this->*stage)(source, types_.classes[number]); });
    }
  }

  TypeId make_type(const Unit& unit, const TypeName& name) {
    if (name.kind == Kind::Nothing || name.kind == Kind::Label) {
      fail(name.kind == Kind::Label ? "only a local can be a label" : "a type is missing");
    }
    if (!is_reference(name.kind)) {
      return Types::primitive(name.kind);
    }
    const bool is_class = name.kind == Kind::Class;
    Type type{
        .kind = name.kind,
        .is_nullable = name.is_nullable,
        .definition = unit.resolve(
            name.definition, is_class ? DefinitionKind::Class : DefinitionKind::TypeParameter)};
    if (is_class && types_.classes[type.definition].parameters.size() != name.arguments.size()) {
      const Class& named = types_.classes[type.definition];
      fail(fmt::format("{} is given {} type arguments, and takes {}", named.name,
                       name.arguments.size(), named.parameters.size()));
    }
    for (const TypeName& argument : name.arguments) {
      if (!is_reference(argument.kind)) {
        fail("a primitive type cannot be a type argument");
      }
      type.arguments.push_back(make_type(unit, argument));
    }
    return types_.intern(type);
  }

  TypeId make_checked_type(const Unit& unit, const TypeName& name, const TypeList& scope) {
    const TypeId type = make_type(unit, name);
    types_.check_well_formed(type, scope);
    return type;
  }

  TypeList make_parameters(const Unit& unit, const std::vector<Reference>& references) {
    TypeList parameters;
    for (const Reference reference : references) {
      const TypeId variable = make_type(unit, {.kind = Kind::Variable, .definition = reference});
      if (std::ranges::count(parameters, variable) != 0) {
        fail("the type parameter " + types_.spell(variable) + " is listed twice");
      }
      parameters.push_back(variable);
    }
    return parameters;
  }

  /// A bound is checked wherever its parameter is listed, as it may mention others of the list.
  void check_bounds(const TypeList& parameters) {
    for (const TypeId parameter : parameters) {
      types_.check_well_formed(types_.upper_class(parameter), parameters);
    }
  }

  void declare_class(const ClassSource& source, Class& linked) {
    linked.parameters = make_parameters(*source.unit, source.definition->type_parameters);
  }

  void declare_base(const ClassSource& source, Class& linked) {
    if (&linked == types_.classes.data()) {
      return;
    }
    linked.base = make_type(*source.unit, source.definition->base);
    for (const StandardClass sealed : {StandardClass::String, StandardClass::Type}) {
      if (linked.base == types_.standard(sealed)) {
        fail("no class may extend " + types_.spell(linked.base));
      }
    }
  }

  void declare_bounds(const Unit& unit) {
    const std::vector<Typed>& parameters = unit.package->type_parameters;
    for (int64_t index = 0; index < std::ssize(parameters); ++index) {
      within(unit, parameters[index], [&] {
        if (parameters[index].type.kind != Kind::Class) {
          fail("a bound must be a class");
        }
        types_.type_parameters[unit.resolve({.index = index}, DefinitionKind::TypeParameter)]
            .bound = make_type(unit, parameters[index].type);
      });
    }
  }

  void declare_globals_and_functions(const Unit& unit) {
    const Package& package = *unit.package;
    for (int64_t index = 0; index < std::ssize(package.globals); ++index) {
      Global& global = program_.globals[unit.resolve({.index = index}, DefinitionKind::Global)];
      within(unit, package.globals[index],
             [&] { global.type = make_checked_type(unit, package.globals[index].type, {}); });
    }
    for (const uint32_t number : unit.own[static_cast<size_t>(DefinitionKind::Function)]) {
      Function& function = program_.functions[number];
      within(unit, *function.definition, [&] { declare_function(unit, function); });
    }
  }

  void declare_function(const Unit& unit, Function& function) {
    const FunctionDefinition& definition = *function.definition;
    if (definition.parameters.size() + definition.locals.size() > most_slots) {
      fail(fmt::format("there may be at most {} parameters and locals", most_slots));
    }
    function.type_parameters = make_parameters(unit, definition.type_parameters);
    const TypeList& scope = function.type_parameters;
    check_bounds(scope);
    function.parameter_count = definition.parameters.size();
    for (const TypeName& name : definition.parameters) {
      function.variables.push_back(make_checked_type(unit, name, scope));
    }
    for (const TypeName& name : definition.locals) {
      if (name.kind == Kind::Nothing || name.kind == Kind::Label) {
        function.variables.push_back(name.kind == Kind::Label ? Types::primitive(Kind::Label)
                                                              : TypeId::None);
      } else {
        function.variables.push_back(make_checked_type(unit, name, scope));
      }
    }
    function.result = make_checked_type(unit, definition.result, scope);
  }

  void inherit(Class& linked) {
    const Type& base_type = types_[linked.base];
    const Class& base = types_.classes[base_type.definition];
    const auto inherited = [&](TypeId type) {
      return types_.substitute(type, base.parameters, base_type.arguments);
    };
    types_.spend(base.fields.size());
    std::ranges::transform(base.fields, std::back_inserter(linked.fields), inherited);
    for (Method method : base.methods) {
      types_.spend(sizeof(Method) / sizeof(Word) + method.class_arguments.size());
      std::ranges::transform(method.class_arguments, method.class_arguments.begin(), inherited);
      linked.methods.push_back(std::move(method));
    }
  }

  void lay_out_class(const ClassSource& source, Class& linked) {
    if (linked.base == TypeId::None) {
      return;
    }
    check_bounds(linked.parameters);
    types_.check_well_formed(linked.base, linked.parameters);
    inherit(linked);
    std::unordered_set<std::string_view> names;
    const auto check_name = [&](const std::string& name) {
      if (!names.insert(name).second) {
        fail("it declares '" + name + "' twice");
      }
    };
    for (const Typed& field : source.definition->fields) {
      check_name(field.name);
      linked.fields.push_back(make_checked_type(*source.unit, field.type, linked.parameters));
    }
    names.clear();
    for (const MethodDefinition& method : source.definition->methods) {
      check_name(method.name);
      add_method(program_, linked, method.name,
                 source.unit->resolve(method.function, DefinitionKind::Function));
    }
    if (std::max(linked.fields.size(), linked.methods.size()) > most_slots) {
      fail(fmt::format("a class may have at most {} fields, and as many methods", most_slots));
    }
  }

  void mark_overridden_methods() {
    for (size_t number = types_.classes.size() - 1; number > 0; --number) {
      const Class& derived = types_.classes[number];
      std::vector<Method>& inherited = types_.classes[types_[derived.base].definition].methods;
      for (size_t index = 0; index < inherited.size(); ++index) {
        const Method& method = derived.methods[index];
        inherited[index].is_overridden |=
            method.is_overridden || method.function != inherited[index].function;
      }
    }
  }

  const Loader& loader_;
  Program& program_;
  Types& types_;
  std::unordered_map<std::string_view, Unit*> units_by_name_;
  /// In the order of the packages, and the indexes of those in the program's order.
  std::vector<ClassSource> sources_;
  std::vector<uint32_t> order_;
};

}  // namespace

void link(const Loader& loader, Program& program) {
  Linker(loader, program).link();
}

}  // namespace kit::stackvm

#include "kit/lang/c/debug/describer.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "kit/lang/c/debug/type_describer.h"

namespace kit::lang::c {

namespace {

struct ClosedScope {
  Place begin;
  Place end;
  /// Automatic and static.
  std::vector<Entity*> variables;

  bool holds(const ClosedScope& inner) const {
    return begin.use <= inner.begin.use && inner.end.use <= end.use;
  }
};

std::vector<Entity*> innermost_variables(const Scopes& scopes) {
  std::vector<Entity*> variables;
  for (size_t index = 0; index < scopes.ordinary.innermost_scope_size(); ++index) {
    Entity* entity = scopes.ordinary.innermost_scope_meaning(index);
    if (entity->kind == EntityKind::Local ||
        (entity->kind == EntityKind::Global &&
         static_cast<Global*>(entity)->linkage == Linkage::None)) {
      variables.push_back(entity);
    }
  }
  return variables;
}

}  // namespace

struct Describer::State {
  TypeDescriber types;
  /// Those of the function being parsed, as they closed.
  std::vector<ClosedScope> closed;
  /// Of the functions that wait to be lowered. A scope comes before those inside it.
  std::unordered_map<const FunctionBody*, std::vector<ClosedScope>> bodies;
};

Describer::Describer(Unit& unit, ir::DebugInfo& info)
    : unit_(unit), info_(info), state_(new State{{unit, info}}) {
  unit.describer = this;
}

Describer::~Describer() {
  unit_.describer = nullptr;
}

void Describer::note_declarator(const Declaration& declaration, const Scopes& scopes) {
  if (declaration.name == NameId::None) {
    return;
  }
  const Entity* written = scopes.ordinary.find(declaration.typedef_name);
  if (written != nullptr && written->kind == EntityKind::Typedef) {
    state_->types.note_written(declaration.name, declaration.place, *written);
  }
  if (declaration.storage == StorageClass::Typedef && scopes.at_file_scope &&
      !unit_.sources.in_system_header(declaration.place)) {
    state_->types.keep_typedef({declaration.type, declaration.place, declaration.name});
  }
}

void Describer::note_members(Type record, std::span<const MemberDeclaration> members, Place place) {
  state_->types.note_members(record, members, place);
}

void Describer::note_enumerators(Type enumeration, std::span<Enumerator* const> enumerators,
                                 Place place) {
  state_->types.note_enumerators(enumeration, enumerators, place);
}

void Describer::note_scope(const Scopes& scopes, Place begin, Place end) {
  if (std::vector<Entity*> variables = innermost_variables(scopes); !variables.empty()) {
    state_->closed.push_back({begin, end, std::move(variables)});
  }
}

void Describer::note_body(const Scopes& scopes, const FunctionBody& body) {
  std::vector<Entity*> variables = innermost_variables(scopes);
  std::erase_if(variables, [&](const Entity* variable) {
    return std::ranges::find(body.parameters, variable) != body.parameters.end();
  });
  state_->closed.push_back({.variables = std::move(variables)});
  std::ranges::reverse(state_->closed);
  state_->bodies[&body] = std::exchange(state_->closed, {});
}

std::vector<Local*> Describer::locals_of(const FunctionBody& body) const {
  std::vector<Local*> locals;
  for (const ClosedScope& scope : state_->bodies[&body]) {
    for (Entity* variable : scope.variables) {
      if (variable->kind == EntityKind::Local) {
        locals.push_back(static_cast<Local*>(variable));
      }
    }
  }
  return locals;
}

ir::VariableId Describer::describe_variable(const Entity& entity, ir::SourceFunction* function) {
  ir::SourceVariable variable{.type = state_->types.describe(entity, function)};
  if (entity.name != NameId::None) {
    variable.name = unit_.spelling(entity.name);
    variable.location = unit_.sources.locate(entity.place);
  }
  if (entity.kind == EntityKind::Global) {
    variable.symbol = static_cast<const Global&>(entity).symbol;
    return info_.variables.add(std::move(variable));
  }
  variable.local = static_cast<const Local&>(entity).id;
  variable.is_indirect = entity.type->has_variable_size;
  return function->locals.emplace_back(info_.variables.add(std::move(variable)));
}

void Describer::describe_function(const Global& function, const FunctionBody& body) {
  const bool is_private = function.inline_symbol != ir::SymbolId::None;
  ir::SourceFunction& source =
      info_.functions[is_private ? function.inline_symbol : function.symbol];
  source = {.name = std::string(unit_.spelling(function.name)),
            .type = state_->types.describe(function, nullptr),
            .location = unit_.sources.locate(function.place)};
  for (const Local* parameter : body.parameters) {
    source.parameters.push_back(describe_variable(*parameter, &source));
  }
  // For each of `source.scopes`, what it was made from.
  std::vector<const ClosedScope*> origins;
  const std::vector<ClosedScope> scopes = std::move(state_->bodies[&body]);
  state_->bodies.erase(&body);
  for (const ClosedScope& scope : scopes) {
    ir::SourceScope described;
    if (!origins.empty()) {
      described = {unit_.sources.locate(scope.begin), unit_.sources.locate(scope.end),
                   static_cast<uint32_t>(origins.size() - 1)};
    }
    while (described.parent != 0 && !origins[described.parent]->holds(scope)) {
      described.parent = source.scopes[described.parent].parent;
    }
    // No range of lines describes a block that `#line` has torn apart, so its parent takes over.
    const bool is_torn =
        described.begin.file != described.end.file || described.end.line < described.begin.line;
    if (!is_torn) {
      source.scopes.push_back(described);
      origins.push_back(&scope);
    }
    for (const Entity* variable : scope.variables) {
      const ir::VariableId id = describe_variable(*variable, &source);
      (is_torn ? source.scopes[described.parent] : source.scopes.back()).variables.push_back(id);
    }
  }
}

void Describer::finish() {
  for (const Global* global : unit_.globals) {
    if (!global->type->is_function() && global->symbol != ir::SymbolId::None &&
        global->flags.has({GlobalFlag::Defined, GlobalFlag::Tentative})) {
      info_.globals.push_back(describe_variable(*global, nullptr));
    }
  }
  state_->types.finish();
}

}  // namespace kit::lang::c

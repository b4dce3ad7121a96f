// Function definitions, and the labels and regions that belong to one.
#include <algorithm>
#include <set>

#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/parse/parser.h"

namespace kit::lang::c {

// function-definition: declaration-specifiers declarator declaration* compound-statement
void Parser::function_definition(Declaration& declaration, const ParameterList& list) {
  const Type result = declaration.type->element;
  if (declaration.storage == StorageClass::Typedef) {
    unit_.reject(declaration.place, "a function definition cannot be a typedef");
  }
  if (!result->is_complete && !result->is_void()) {
    unit_.reject(declaration.place, "'{}' returns the incomplete type '{}'", declaration.name,
                 result);
  }
  // An old-style definition takes its parameters as an earlier prototype has them.
  const Global* earlier = scopes_.linked.find(declaration.name);
  if (!list.has_prototype && earlier != nullptr && earlier->type->is_function() &&
      !earlier->has(GlobalFlag::Predeclared) && compatible(earlier->type->element, result)) {
    declaration.type = earlier->type;
  }
  Global& global = declarer_.declare_linked(declaration, true);
  if (!list.has_prototype) {
    global.type = declaration.type;
  }

  const Scopes::Inner scope(scopes_);
  const NameTable<Label>::Scope labels(function_labels_);
  const NameTable<Label>::Scope local_labels(local_labels_);
  const Override open(function_, {.global = &global});
  const Override enclosing(builtins_.function, &global);
  label_uses_.clear();
  kept_statics_.clear();

  FunctionBody& body = *unit_.trees.make<FunctionBody>();
  BlockStatement* block = begin_block(token_.place, false);
  StatementList statements(block->first);
  pending_sizes_ = list.sizes;
  body.parameters = list.has_prototype ? prototype_parameters(list)
                                       : old_style_parameters(list, global.type, statements);
  if (!global.type->function().has_prototype) {
    parameter_types_.clear();
    for (const Local* parameter : body.parameters) {
      parameter_types_.push_back(parameter->type.plain());
    }
    global.implied_prototype = types_.function(result, parameter_types_, false);
  }
  flush_sizes(&statements);
  expect(TokenKind::LeftBrace);
  body.closing_brace = block_items(statements).use;
  block->final = function_.region;
  body.block = block;
  body.addressed_labels = check_labels();
  body.numbers_labels = std::exchange(checker_.has_subtracted_labels, false);
  for (Label* label : body.addressed_labels) {
    label->number = body.numbers_labels ? label->number : 0;
  }
  body.kept_statics = unit_.trees.copy(std::span<Global* const>(kept_statics_));
  if (unit_.describer != nullptr) {
    unit_.describer->note_body(scopes_, body);
  }
  if (!std::exchange(builtins_.needs_inlining, false)) {
    global.body = &body;
    unit_.definitions.push_back(&global);
  }
}

std::span<Local* const> Parser::prototype_parameters(const ParameterList& list) {
  if (list.has_unspecified_length) {
    unit_.reject(function_.global->place, "[*] is allowed only in a prototype");
  }
  for (TypeNode* type : list.tags) {
    scopes_.tags.bind(type->tagged().tag, type);
  }
  for (Entity* enumerator : list.enumerators) {
    scopes_.ordinary.bind(enumerator->name, enumerator);
  }
  for (Local* parameter : list.locals) {
    if (!parameter->type->is_complete) {
      unit_.reject(parameter->place, "the parameter '{}' has the incomplete type '{}'",
                   parameter->name, parameter->type);
    }
    if (parameter->name != NameId::None) {
      scopes_.ordinary.bind(parameter->name, parameter);
    }
  }
  return list.locals;
}

// old-style-declarations: (declaration-specifiers declarator (, declarator)* ;)*
void Parser::old_style_declarations(const ParameterList& list) {
  while (!at(TokenKind::LeftBrace)) {
    if (!starts_declaration()) {
      reject_token("a parameter's declaration or '{'");
    }
    Declaration specifiers;
    declaration_specifiers(specifiers);
    require_parameter_storage(specifiers);
    do {
      Declaration declared = specifiers;
      declarator(declared, DeclaratorKind::Parameter);
      if (std::none_of(list.locals.begin(), list.locals.end(),
                       [&](const Local* listed) { return listed->name == declared.name; })) {
        unit_.error(declared.place, "there is no parameter named '{}'", declared.name);
      }
      declared.type = adjust_parameter(declared.type);
      declarer_.declare_local(declared);
    } while (accept(TokenKind::Comma));
    expect(TokenKind::Semicolon);
  }
}

/// Gives the parameters as they arrive, and adds the conversions to their declared types.
std::span<Local* const> Parser::old_style_parameters(const ParameterList& list, Type function,
                                                     StatementList& statements) {
  old_style_declarations(list);
  const FunctionType& prototype = function->function();
  if (prototype.has_prototype && prototype.parameters.size() != list.locals.size()) {
    unit_.reject(function_.global->place, "the number of parameters differs from the prototype's");
  }
  ScratchList incoming(locals_);
  std::set<NameId> names;
  for (const Local* listed : list.locals) {
    if (!names.insert(listed->name).second) {
      unit_.reject(listed->place, "there are two parameters named '{}'", listed->name);
    }
    Entity* declared = scopes_.ordinary.find_in_innermost_scope(listed->name);
    const Place place = listed->place;
    Local& local = declared != nullptr && declared->kind == EntityKind::Local
                       ? static_cast<Local&>(*declared)
                       : declarer_.declare_local(
                             {.type = types_.int_type(), .name = listed->name, .place = place});
    if (!local.type->is_complete) {
      unit_.reject(place, "the parameter '{}' has the incomplete type '{}'", local.name,
                   local.type);
    }
    Type passed = checker_.argument_type(local.type);
    if (prototype.has_prototype) {
      const Type expected = prototype.parameters[incoming.size()].plain();
      if (!compatible(expected, passed) && !compatible(expected, local.type.plain())) {
        unit_.reject(place, "the type of '{}' differs from the prototype's", local.name);
      }
      passed = expected;
    }
    Local& arrival = checker_.hidden_local(passed, place);
    incoming.push(&arrival);
    const Initializer conversion =
        automatic_initializer(local, checker_.reference(arrival, place.use));
    statements.add(
        make<DeclarationStatement>(StatementKind::Declaration, place, &local, conversion));
  }
  return unit_.trees.copy(incoming.view());
}

Label& Parser::find_label(NameId name) {
  Label* label = local_labels_.find(name);
  if (label == nullptr) {
    label = function_labels_.find(name);
  }
  if (label == nullptr) {
    label = unit_.trees.make<Label>(nullptr, name);
    function_labels_.bind(name, label);
  }
  return *label;
}

/// Reads the name after `goto` or `&&`.
Label& Parser::use_label(bool is_jump) {
  const Place place = token_.place;
  if (function_.global == nullptr) {
    unit_.reject(place, "a label's address can be taken only inside a function");
  }
  Label& label = find_label(expect_identifier());
  label.is_named = true;
  if (!is_jump && label.number == 0) {
    label.number = ++function_.addressed_label_count;
  }
  label_uses_.push_back({&label, function_.region, place, is_jump});
  return label;
}

/// Checks each use of a label, and gives those whose address is taken.
std::span<Label* const> Parser::check_labels() {
  std::vector<Label*> addressed;
  for (const LabelUse& use : label_uses_) {
    Label& label = *use.label;
    if (!label.is_defined) {
      unit_.error(use.place, "the label '{}' is used but not defined", label.name);
    } else if (use.is_jump) {
      check_entry(use.region, label.region, use.place);
    } else if (!std::exchange(label.is_addressed, true)) {
      addressed.push_back(&label);
    }
  }
  return unit_.trees.copy(std::span<Label* const>(addressed));
}

void Parser::check_entry(const Region* from, const Region* to, Place place) {
  for (const Region* outer = common_region(from, to); to != outer; to = to->outer) {
    if (to->kind == RegionKind::StatementExpression) {
      return unit_.error(place, "a jump enters a statement expression");
    }
    if (to->kind == RegionKind::VariableArray || to->kind == RegionKind::VariablyModified) {
      return unit_.error(place, "a jump enters the scope of a name of variably modified type");
    }
  }
}

Region* Parser::open_region(RegionKind kind) {
  Region& region = *unit_.trees.make<Region>();
  region.kind = kind;
  region.outer = function_.region;
  region.depth = region.outer == nullptr ? 1 : region.outer->depth + 1;
  // Each jump walks the regions that it crosses.
  constexpr uint32_t deepest_region = 2 * limits::nesting;
  if (region.depth > deepest_region) {
    unit_.exceed_limit(token_.place, "the number of cleanups and variable-length arrays in scope",
                       deepest_region);
  }
  function_.region = &region;
  return &region;
}

void Parser::add_to_lifetime(Local& local) {
  if (function_.lifetime != nullptr) {
    local.next_in_block = std::exchange(function_.lifetime->local, &local);
  }
}

}  // namespace kit::lang::c

// Scopes, labels and calls.
#include "kit/api/cg/session.h"

using namespace kit;
using namespace kit::api;
using ir::Op;
using ir::Operand;
using ir::Type;
using Kind = OpenScope::Kind;

namespace {

/// Jumps if the truth of the condition is `sense`.
void branch_on(KitCg& cg, Operand condition, bool sense, ir::LabelId label) {
  require(contains(info(Op::LoadImm).main_types, condition.type()),
          "a condition is an I1, an integer or a pointer");
  cg.builder.branch(sense ? ir::Condition::Ne : ir::Condition::Eq, condition,
                    Operand::immediate(condition.type(), 0), label);
}

KitCgLabel new_label(KitCg& cg) {
  cg.labels.push_back(false);
  return to_index(cg.builder.new_label());
}

OpenScope& begin_scope(KitCg& cg, Kind kind, KitCgTypeId result_type) {
  require_function(cg);
  OpenScope scope{.kind = kind, .floor = cg.stack.size(), .result_type = result_type};
  if (result_type != KIT_CG_VOID) {
    scope.result = cg.builder.temporary(cg.types.of_value(result_type));
  }
  scope.id =
      cg.builder.begin_scope(kind == Kind::Loop ? ir::ScopeKind::Loop : ir::ScopeKind::Block);
  return cg.scopes.emplace_back(scope);
}

OpenScope& open_scope(KitCg& cg, KitCgScope id) {
  // Ids rise from the outermost scope inward.
  const auto found = std::ranges::lower_bound(cg.scopes, ir::ScopeId{id}, {}, &OpenScope::id);
  require(found != cg.scopes.end() && found->id == ir::ScopeId{id}, "no such scope is open");
  return *found;
}

OpenScope& innermost_scope(KitCg& cg, KitCgScope id) {
  require(&open_scope(cg, id) == &cg.scopes.back(), "a scope inside this one is still open");
  return cg.scopes.back();
}

void take_result(KitCg& cg, OpenScope& scope) {
  if (scope.result_type != KIT_CG_VOID) {
    const Operand value = cg.pop_value().operand;
    cg.require_type(value, scope.result.type(), "the scope's result");
    cg.builder.assign(scope.result, value);
  }
  scope.is_left |= cg.recorder.is_reachable;
}

/// Ends a block, a loop, or one arm of an `if`. Where control cannot be, the stack may hold
/// anything.
void end_arm(KitCg& cg, OpenScope& scope) {
  if (cg.recorder.is_reachable) {
    take_result(cg, scope);
    require(cg.stack.size() == scope.floor, "the scope leaves more than its result on the stack");
  }
  cg.stack.resize(scope.floor);
}

void end_scope(KitCg& cg) {
  const OpenScope scope = cg.scopes.back();
  cg.scopes.pop_back();
  cg.builder.emit({.op = Op::ScopeEnd}, {Operand::scope(scope.id)});
  cg.recorder.is_reachable = scope.is_left;
  if (scope.result_type != KIT_CG_VOID) {
    cg.push_value(scope.result, scope.result_type);
  }
}

void begin_else(KitCg& cg, OpenScope& scope) {
  end_arm(cg, scope);
  if (cg.recorder.is_reachable) {
    cg.builder.emit({.op = Op::BreakTo}, {Operand::scope(scope.id)});
  }
  cg.builder.place(scope.otherwise);
  cg.recorder.is_reachable = scope.is_entered;
  scope.kind = Kind::Else;
}

/// With no `callee`, it is the pointer under the arguments.
void call(KitCg& cg, KitCgTypeId type, Operand callee, size_t count, unsigned flags) {
  const CgType& function = cg.types.function(type);
  const ir::Flags call_flags = flags_of(
      flags, {{KIT_CG_TAIL, ir::Flag::Tail}, {KIT_CG_RETURNS_TWICE, ir::Flag::ReturnsTwice}});
  cg.require_entries(count);
  std::vector<Operand> arguments(count);
  for (size_t index = count; index-- > 0;) {
    arguments[index] = cg.pop_value().operand;
  }
  ir::SignatureId id = function.signature;
  if (ir::Signature signature = cg.module.signature(id);
      signature.variadic && count > signature.parameters.size()) {
    std::vector<ir::Parameter> parameters(signature.parameters.begin(), signature.parameters.end());
    for (const Operand extra : std::span(arguments).subspan(parameters.size())) {
      parameters.push_back({extra.type()});
      ++signature.variadic_count;
    }
    signature.parameters = parameters;
    id = cg.module.intern_signature(signature);
  }
  const Operand result =
      cg.builder.call(id, callee.is_none() ? cg.pop_into_local() : callee, arguments, call_flags);
  if (!result.is_none()) {
    cg.push_value(result, function.element);
  }
}

}  // namespace

ir::LabelId KitCg::label(KitCgLabel id) const {
  require(id != 0 && id <= labels.size(), "there is no such label");
  return ir::LabelId{id};
}

KitCgScope kit_cg_block_begin(KitCg* cg, KitCgTypeId result) {
  return result_of(__func__, cg,
                   [&] { return to_index(begin_scope(*cg, Kind::Block, result).id); });
}

KitCgScope kit_cg_loop_begin(KitCg* cg, KitCgTypeId result) {
  return result_of(__func__, cg, [&] { return to_index(begin_scope(*cg, Kind::Loop, result).id); });
}

KitStatus kit_cg_scope_end(KitCg* cg, KitCgScope scope) {
  return emit(__func__, cg, [&] {
    OpenScope& ended = innermost_scope(*cg, scope);
    require(ended.kind == Kind::Block || ended.kind == Kind::Loop, "an if ends with kit_cg_if_end");
    end_arm(*cg, ended);
    end_scope(*cg);
  });
}

KitStatus kit_cg_break(KitCg* cg, KitCgScope scope) {
  return emit(__func__, cg, [&] {
    OpenScope& left = open_scope(*cg, scope);
    take_result(*cg, left);
    cg->builder.emit({.op = Op::BreakTo}, {Operand::scope(left.id)});
  });
}

KitStatus kit_cg_continue(KitCg* cg, KitCgScope scope) {
  return emit(__func__, cg, [&] {
    require(open_scope(*cg, scope).kind == Kind::Loop, "the scope is not a loop");
    cg->builder.emit({.op = Op::ContinueTo}, {Operand::scope(ir::ScopeId{scope})});
  });
}

KitCgScope kit_cg_if_begin(KitCg* cg, KitCgTypeId result) {
  return result_of(__func__, cg, [&] {
    require_function(*cg);
    const Operand condition = cg->pop_value().operand;
    OpenScope& scope = begin_scope(*cg, Kind::Then, result);
    scope.otherwise = ir::LabelId{new_label(*cg)};
    scope.is_entered = cg->recorder.is_reachable;
    branch_on(*cg, condition, false, scope.otherwise);
    return to_index(scope.id);
  });
}

KitStatus kit_cg_if_else(KitCg* cg, KitCgScope scope) {
  return emit(__func__, cg, [&] {
    OpenScope& choice = innermost_scope(*cg, scope);
    require(choice.kind == Kind::Then, "the scope is not the first arm of an if");
    begin_else(*cg, choice);
  });
}

KitStatus kit_cg_if_end(KitCg* cg, KitCgScope scope) {
  return emit(__func__, cg, [&] {
    OpenScope& choice = innermost_scope(*cg, scope);
    require(choice.kind == Kind::Then || choice.kind == Kind::Else, "the scope is not an if");
    end_arm(*cg, choice);
    if (choice.kind == Kind::Then) {
      require(choice.result_type == KIT_CG_VOID, "an if with a result needs an else");
      cg->builder.place(choice.otherwise);
      choice.is_left |= choice.is_entered;
    }
    end_scope(*cg);
  });
}

KitCgLabel kit_cg_label_new(KitCg* cg) {
  return result_of(__func__, cg, [&] {
    require_function(*cg);
    return new_label(*cg);
  });
}

KitStatus kit_cg_label_place(KitCg* cg, KitCgLabel label) {
  return emit(__func__, cg, [&] {
    cg->builder.place(cg->label(label));
    require(!cg->labels[label - 1], "the label has already been placed");
    cg->labels[label - 1] = true;
    // What follows may run many times, so it must not use up the temporaries that wait here.
    for (StackEntry& entry : cg->stack) {
      entry.operand = entry.operand.kept();
    }
  });
}

KitStatus kit_cg_jump(KitCg* cg, KitCgLabel label) {
  return emit(__func__, cg, [&] { cg->builder.jump(cg->label(label)); });
}

KitStatus kit_cg_branch(KitCg* cg, bool sense, KitCgLabel label) {
  return emit(__func__, cg,
              [&] { branch_on(*cg, cg->pop_value().operand, sense, cg->label(label)); });
}

KitStatus kit_cg_switch(KitCg* cg, const KitCgCase* cases, size_t count, KitCgLabel otherwise) {
  return emit(__func__, cg, [&] {
    const Operand selector = cg->pop_value().operand;
    require(is_integer(selector.type()), "the selector is not an integer");
    std::vector<Operand> operands{
        selector, otherwise == 0 ? Operand() : Operand::label(cg->label(otherwise))};
    for (const KitCgCase& each : array_of(cases, count)) {
      operands.push_back(Operand::immediate(selector.type(), each.value));
      operands.push_back(Operand::label(cg->label(each.label)));
    }
    cg->builder.emit({.op = Op::Switch}, operands);
  });
}

KitStatus kit_cg_push_label(KitCg* cg, KitCgLabel label) {
  return emit(__func__, cg, [&] {
    cg->push_value(cg->builder.produce({.op = Op::LoadLabelAddr}, Type::Ptr,
                                       {Operand::label(cg->label(label))}));
  });
}

KitStatus kit_cg_jump_indirect(KitCg* cg, const KitCgLabel* labels, size_t count) {
  return emit(__func__, cg, [&] {
    std::vector<Operand> operands{cg->pop_into_local()};
    for (const KitCgLabel label : array_of(labels, count)) {
      operands.push_back(Operand::label(cg->label(label)));
    }
    cg->builder.emit({.op = Op::IndirectBranch}, operands);
  });
}

KitStatus kit_cg_call(KitCg* cg, KitCgSymbol function, size_t count, unsigned flags) {
  return emit(__func__, cg, [&] {
    call(*cg, cg->symbol(function).type, Operand::global(ir::SymbolId{function}), count, flags);
  });
}

KitStatus kit_cg_call_indirect(KitCg* cg, KitCgTypeId type, size_t count, unsigned flags) {
  return emit(__func__, cg, [&] { call(*cg, type, {}, count, flags); });
}

KitStatus kit_cg_ret(KitCg* cg) {
  return emit(__func__, cg, [&] {
    const bool has_result = cg->types[cg->function_type].element != KIT_CG_VOID;
    cg->builder.return_value(has_result ? cg->pop_value().operand : Operand());
  });
}

// A function's beginning and end, its locals, its labels and its regions.
#include "kit/lang/c/debug/describer.h"
#include "kit/lang/c/lower/function_lowering.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

namespace {

ir::InlinePolicy inline_policy_of(const Global& function) {
  if (function.has(GlobalFlag::NeverInline)) {
    return ir::InlinePolicy::Never;
  }
  if (function.has(GlobalFlag::AlwaysInline)) {
    return ir::InlinePolicy::Always;
  }
  return function.has(GlobalFlag::Inline) ? ir::InlinePolicy::Hint : ir::InlinePolicy::Default;
}

}  // namespace

FunctionLowering::FunctionLowering(Unit& unit, ir::Module& module, ir::CgTarget& output,
                                   Symbols& symbols)
    : unit_(unit),
      options_(unit.options),
      module_(module),
      symbols_(symbols),
      types_(module, unit.target),
      builder_(module, output),
      wraps_(unit.options.wrapping_overflow) {
  if (!options_.portable_edges) {
    divide_flags_ = ir::Flag::TargetDivideEdges;
    shift_flags_ = ir::Flag::TargetShiftEdges;
    convert_flags_ = ir::Flag::TargetConvertEdges;
  }
}

void FunctionLowering::lower(Global& function, const FunctionBody& body) {
  begin(function, body);
  for (Label* label : body.addressed_labels) {
    id_of(*label);
  }
  for (Global* object : body.kept_statics) {
    symbols_.of(*object);
  }
  statement(body.block);
  if (is_reachable_) {
    move_to(body.closing_brace);
    return_nothing();
  }
  place(computed_gotos_.shared_jump);
  if (is_reachable_) {
    branch_indirectly(computed_gotos_.shared_address);
  }
  for (Label* label : body.addressed_labels) {
    // It is in a statement expression that is never evaluated.
    if (!label->is_placed) {
      place(*label);
      builder_.emit({.op = Op::Unreachable}, {});
    }
  }
  symbols_.define_due_objects();
  if (unit_.describer != nullptr) {
    for (Local* local : unit_.describer->locals_of(body)) {
      id_of(*local);
    }
    unit_.describer->describe_function(function, body);
  }
  builder_.end_function();
}

void FunctionLowering::begin(Global& function, const FunctionBody& body) {
  function_ = &function;
  body_ = &body;
  computed_gotos_ = {};
  is_reachable_ = true;
  ir::SymbolId symbol = function.inline_symbol;
  if (symbol == ir::SymbolId::None) {
    symbol = symbols_.of(function);
    symbols_.refine(function);
  }
  const SourceLocation location = unit_.sources.locate(function.place);
  descriptors_.clear();
  parameters_.clear();
  for (Local* parameter : body.parameters) {
    descriptors_.push_back(describe(*parameter));
    parameters_.push_back(types_.parameter(parameter->type));
    parameter->id = static_cast<ir::LocalId>(descriptors_.size());
  }
  const FunctionType& type = function.type->function();
  const ir::SignatureId signature =
      module_.intern_signature({types_.parameter(type.element), parameters_, type.is_variadic, 0,
                                MachineTypes::convention(type)});
  builder_.begin_function({.symbol = symbol,
                           .signature = signature,
                           .inline_policy = inline_policy_of(function),
                           .alignment = function.alignment,
                           .constructor_priority = function.details->constructor_priority,
                           .destructor_priority = function.details->destructor_priority,
                           .location = location},
                          descriptors_);
}

/// Returns from a function that gave no value.
void FunctionLowering::return_nothing() {
  const ir::Type type = types_.of(function_->type->element);
  if (type == ir::Type::Void) {
    builder_.return_value();
  } else if (ir::is_aggregate(type)) {
    builder_.return_value(builder_.temporary(type), ir::Flag::NoValue);
  } else {
    const bool is_main = unit_.spelling(function_->name) == "main";
    builder_.return_value(zero(type), is_main ? ir::Flags() : ir::Flag::NoValue);
  }
  is_reachable_ = false;
}

ir::LocalDescriptor FunctionLowering::describe(const Local& local) {
  ir::LocalDescriptor descriptor{.type = ir::Type::Ptr, .never_addressed = true};
  if (!local.type->has_variable_size) {
    descriptor.type = types_.of(local.type);
    descriptor.never_addressed = ir::is_register_type(descriptor.type) && is_direct(local);
    const uint32_t alignment = std::max(local.alignment, local.type.alignment());
    descriptor.alignment = alignment > local.type.plain()->alignment ? alignment : 0;
  }
  if (local.name != NameId::None) {
    descriptor.name = unit_.spelling(local.name);
  }
  // A debugger also reads the hidden locals that hold the sizes of arrays.
  if (local.name != NameId::None ||
      (unit_.describer != nullptr && local.place.use != Position::None)) {
    descriptor.location = unit_.sources.locate(local.place);
  }
  return descriptor;
}

ir::LocalId FunctionLowering::declare(Local& local) {
  local.id = builder_.variable(describe(local)).local_id();
  return local.id;
}

ir::LabelId FunctionLowering::id_of(Label& label) {
  if (label.id == ir::LabelId::None) {
    label.id = builder_.new_label();
  }
  return label.id;
}

void FunctionLowering::place(Label& label) {
  if (label.id != ir::LabelId::None || label.is_named) {
    builder_.place(id_of(label));
    label.is_placed = true;
    is_reachable_ = true;
  }
}

void FunctionLowering::jump(Label& label) {
  if (is_reachable_) {
    builder_.jump(id_of(label));
    is_reachable_ = false;
  }
}

void FunctionLowering::resume() {
  if (!is_reachable_) {
    builder_.place(builder_.new_label());
    is_reachable_ = true;
  }
}

/// `to` is `from` or a region around it.
uint64_t FunctionLowering::leave_regions(const Region* from, const Region* to) {
  uint64_t actions = 0;
  for (; from != to && is_reachable_; from = from->outer) {
    if (from->kind == RegionKind::Lifetime) {
      actions += mark_lifetimes(*from, Op::LifetimeEnd);
    } else if (from->kind == RegionKind::Cleanup) {
      effects(*from->call);
      ++actions;
    } else if (from->kind == RegionKind::VariableArray && !from->keeps_stack) {
      builder_.emit({.op = Op::StackRestore}, {variable(*from->local)});
      ++actions;
    }
  }
  return actions;
}

/// `from` is `to` or a region around it.
uint64_t FunctionLowering::enter_regions(const Region* from, const Region* to) {
  uint64_t actions = 0;
  for (; to != from && is_reachable_; to = to->outer) {
    if (to->kind == RegionKind::Lifetime) {
      actions += mark_lifetimes(*to, Op::LifetimeBegin);
    }
  }
  return actions;
}

uint64_t FunctionLowering::mark_lifetimes(const Region& region, Op op) {
  // A computed goto enters and leaves blocks unseen, so there every local stays alive.
  if (!body_->addressed_labels.empty()) {
    return 0;
  }
  uint64_t actions = 0;
  for (Local* local = region.local; local != nullptr; local = local->next_in_block) {
    ++actions;
    const ir::Type type = types_.of(local->type);
    if (!ir::is_register_type(type) || !is_direct(*local)) {
      builder_.emit({.op = op}, {Operand::storage(id_of(*local))});
    } else if (op == Op::LifetimeBegin) {
      // A last use makes the value unspecified. The builder would take the local for a temporary.
      const Operand forgotten = variable(*local).as_last_use();
      builder_.target().emit(
          {.op = Op::Discard, .location = builder_.location(), .operands = {&forgotten, 1}});
    }
  }
  return actions;
}

void FunctionLowering::count_scope_actions(const Statement& leap, uint64_t actions) {
  if (actions <= limits::free_scope_actions) {
    return;
  }
  repeated_scope_actions_ += actions - limits::free_scope_actions;
  if (repeated_scope_actions_ > limits::repeated_scope_actions) {
    unit_.exceed_limit({leap.position, leap.position},
                       "the number of cleanups and variables that jumps cross",
                       limits::repeated_scope_actions);
  }
}

}  // namespace kit::lang::c

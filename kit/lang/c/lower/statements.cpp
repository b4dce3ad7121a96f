// Statements, and the initialisation of automatic objects.
#include <algorithm>

#include "kit/lang/c/lower/function_lowering.h"
#include "kit/lang/c/tree/constant.h"

namespace kit::lang::c {

using ir::Op;
using ir::Operand;

namespace {

/// A case range of more values than this is tested by itself, rather than listed in the switch.
constexpr uint64_t longest_listed_range = 256;
/// So is every range, once the list is this long.
constexpr size_t most_operands_with_ranges = size_t{1} << 16;
/// Enough for an interpreter with 256 handlers, each of which ends in a computed goto.
constexpr uint64_t most_listed_labels = uint64_t{1} << 17;
constexpr uint32_t stack_alignment = 16;

}  // namespace

void FunctionLowering::statement(Statement* statement) {
  if (statement == nullptr || (!is_reachable_ && !statement->has_label)) {
    return;
  }
  if (statement->kind != StatementKind::Block) {
    move_to(statement->position);
  }
  switch (statement->kind) {
    case StatementKind::Block:
      open_block(statement->as<BlockStatement>());
      return close_block(statement->as<BlockStatement>());
    case StatementKind::Expression:
      return expression_statement(*statement->as<ExpressionStatement>().expression);
    case StatementKind::Declaration:
      return declaration(statement->as<DeclarationStatement>());
    case StatementKind::If:
      return if_statement(statement->as<IfStatement>());
    case StatementKind::Loop:
      return loop(statement->as<LoopStatement>());
    case StatementKind::Switch:
      return switch_statement(statement->as<SwitchStatement>());
    case StatementKind::Label:
      return place(*statement->as<LabelStatement>().label);
    case StatementKind::Goto: {
      const auto& leap = statement->as<GotoStatement>();
      const Region* shared = common_region(leap.region, leap.label->region);
      count_scope_actions(leap, leave_regions(leap.region, shared));
      count_scope_actions(leap, enter_regions(shared, leap.label->region));
      return jump(*leap.label);
    }
    case StatementKind::ComputedGoto:
      return computed_goto(statement->as<ComputedGotoStatement>());
    case StatementKind::Return:
      return return_statement(statement->as<ReturnStatement>());
    case StatementKind::Assembly:
      return assembly(statement->as<AssemblyStatement>());
  }
}

/// Enters the block and lowers its statements.
void FunctionLowering::open_block(BlockStatement& block) {
  enter_regions(block.outer, block.initial);
  for (Statement* inner = block.first; inner != nullptr; inner = inner->next) {
    statement(inner);
  }
}

void FunctionLowering::close_block(const BlockStatement& block) {
  leave_regions(block.final, block.outer);
}

void FunctionLowering::expression_statement(const Expr& expression) {
  effects(expression);
  if (const Global* callee = direct_callee(expression);
      callee != nullptr && callee->has(GlobalFlag::NoReturn)) {
    builder_.emit({.op = Op::Unreachable}, {});
    is_reachable_ = false;
  }
}

void FunctionLowering::declaration(const DeclarationStatement& declaration) {
  if (declaration.region != nullptr) {
    variable_length_array(declaration);
  } else {
    initialize(*declaration.local, declaration.initializer);
  }
}

void FunctionLowering::variable_length_array(const DeclarationStatement& declaration) {
  Local& array = *declaration.local;
  const Operand address = Operand::local(ir::Type::Ptr, id_of(array));
  const Operand size = size_of(array.type);
  const uint32_t alignment = std::max({array.alignment, array.type.alignment(), stack_alignment});
  if (!declaration.region->keeps_stack) {
    builder_.emit({.op = Op::StackSave}, {variable(*declaration.region->local)});
  }
  builder_.emit({.op = Op::Alloca, .alignment = alignment}, {address, size});
  if (declaration.initializer.needs_zeroing) {
    builder_.emit({.op = Op::Memset}, {address, zero(ir::Type::I8), size});
  }
}

void FunctionLowering::initialize(Local& local, const Initializer& initializer) {
  const Location whole = locate_local(local);
  if (whole.address.is_local()) {
    // A scalar, whose last value is the one that counts.
    const Expr* last = initializer.values.empty() ? nullptr : initializer.values.back().value;
    return last != nullptr ? evaluate_into(*last, whole.address)
                           : builder_.assign(whole.address, zero(whole.address.type()));
  }
  if (initializer.needs_zeroing) {
    builder_.set_bytes(whole.address, 0, local.type->size, {.alignment = whole.alignment});
  }
  const Qualifiers qualifiers = local.type.qualifiers() & Qualifier::Volatile;
  for (const InitialValue& initial : initializer.values) {
    // No other thread can see the object yet, so even an atomic one gets plain stores.
    Location part = part_of(whole, initial.offset, Type(initial.type.node()).with(qualifiers));
    part.bit_field = initial.bit_field;
    const Expr* source = initial.value;
    if (source == nullptr) {
      builder_.set_bytes(part.address, 0, part.type->size, {.alignment = part.alignment});
    } else if (part.type->is_array()) {
      initialize_array(part, *source);
    } else if (part.type->is_composite() && source->is_lvalue &&
               !source->type.has(Qualifier::Atomic)) {
      copy(part, locate(*source, Use::Access));
    } else {
      store(part, value(*source));
    }
  }
}

void FunctionLowering::initialize_array(const Location& array, const Expr& source) {
  const uint64_t size = array.type->size;
  const uint64_t copied = std::min(size, source.type->size);
  builder_.copy_bytes(array.address, locate(source, Use::Access).address, copied);
  if (copied < size) {
    builder_.set_bytes(builder_.offset_address(array.address, copied), 0, size - copied);
  }
}

void FunctionLowering::if_statement(IfStatement& first) {
  Label done;
  Statement* rest = &first;
  while (rest != nullptr && rest->kind == StatementKind::If) {
    auto& test = rest->as<IfStatement>();
    if (rest != &first) {
      move_to(test.position);
    }
    rest = test.if_false;
    // `if (...) goto`, `break` and `continue` are one branch, unless there are regions to cross.
    if (Statement* body = test.if_true; body != nullptr && body->kind == StatementKind::Goto) {
      const auto& leap = body->as<GotoStatement>();
      if (leap.region == leap.label->region) {
        branch(*test.condition, true, *leap.label);
        continue;
      }
    }
    Label otherwise;
    branch(*test.condition, false, otherwise);
    statement(test.if_true);
    if (rest != nullptr && (otherwise.id != ir::LabelId::None || first.has_label)) {
      jump(done);
    } else if (rest != nullptr) {
      rest = nullptr;
    }
    place(otherwise);
  }
  statement(rest);
  place(done);
}

/// The test is at the bottom, so that each round takes one branch.
void FunctionLowering::loop(LoopStatement& loop) {
  const std::optional<bool> truth =
      loop.condition == nullptr ? std::optional(true) : constant_truth(*loop.condition);
  Label top{.is_named = truth.value_or(true)};
  Label test;
  if (loop.tests_first && !truth.value_or(false)) {
    jump(test);
  }
  place(top);
  statement(loop.body);
  place(loop.continue_label);
  if (loop.step != nullptr && is_reachable_) {
    move_to(loop.step->position);
    effects(*loop.step);
  }
  place(test);
  if (!truth) {
    move_to(loop.condition->position);
    branch(*loop.condition, true, top);
  } else if (*truth) {
    jump(top);
  }
  place(loop.break_label);
}

void FunctionLowering::switch_statement(SwitchStatement& statement) {
  if (is_reachable_) {
    // The targets are those of the cases, then that of any other value.
    std::vector<Label*> targets;
    targets.reserve(statement.cases.size() + 1);
    for (const SwitchCase& entry : statement.cases) {
      targets.push_back(entry.label);
    }
    targets.push_back(statement.default_label != nullptr ? statement.default_label
                                                         : &statement.break_label);
    // When lifetimes are recorded, each jump goes by way of the marks of the blocks that it enters.
    const std::vector<Label*> labels = options_.record_checks ? targets : std::vector<Label*>();
    std::vector<Label> stops(labels.size());
    const auto has_locals = [&](const Region* region) {
      for (; region != statement.break_label.region; region = region->outer) {
        if (region->kind == RegionKind::Lifetime && region->local != nullptr) {
          return true;
        }
      }
      return false;
    };
    for (size_t index = 0; index < labels.size(); ++index) {
      targets[index] = has_locals(labels[index]->region) ? &stops[index] : labels[index];
    }
    dispatch(statement, targets);
    for (size_t index = 0; index < labels.size(); ++index) {
      place(stops[index]);
      count_scope_actions(statement,
                          enter_regions(statement.break_label.region, labels[index]->region));
      jump(*labels[index]);
    }
  }
  this->statement(statement.body);
  place(statement.break_label);
}

void FunctionLowering::dispatch(SwitchStatement& statement, std::span<Label* const> targets) {
  const Operand selector = value(*statement.selector);
  const ir::Type type = selector.type();
  ScratchList operands(operands_);
  operands.push(selector);
  operands.push(Operand::label(id_of(*targets.back())));
  for (size_t index = 0; index < statement.cases.size(); ++index) {
    const SwitchCase& entry = statement.cases[index];
    const ir::LabelId label = id_of(*targets[index]);
    const UInt128 span = static_cast<UInt128>(entry.high->value()) - entry.low->value();
    if (type == ir::Type::I128 || span >= longest_listed_range ||
        (span != 0 && operands.size() > most_operands_with_ranges)) {
      const Operand distance =
          builder_.binary(Op::Isub, selector.kept(), integer_constant(*entry.low));
      const Operand limit =
          type == ir::Type::I128 ? builder_.constant(type, span) : Operand::immediate(type, span);
      builder_.branch(ir::Condition::LeU, distance, limit, label);
      continue;
    }
    for (uint64_t step = 0; step <= span; ++step) {
      operands.push(Operand::immediate(type, entry.low->low + step));
      operands.push(Operand::label(label));
    }
  }
  if (type == ir::Type::I128) {
    builder_.discard(selector);
    builder_.jump(id_of(*targets.back()));
  } else {
    builder_.emit({.op = Op::Switch}, operands.view());
  }
  is_reachable_ = false;
}

/// Each jump lists every addressed label. Past a budget, the rest share one, to stay linear.
void FunctionLowering::computed_goto(const ComputedGotoStatement& statement) {
  const Operand address = value(*statement.address);
  computed_gotos_.listed_labels += body_->addressed_labels.size();
  if (computed_gotos_.listed_labels <= most_listed_labels) {
    return branch_indirectly(address);
  }
  if (computed_gotos_.shared_address.is_none()) {
    computed_gotos_.shared_address =
        builder_.variable({.type = ir::Type::Ptr, .never_addressed = true});
  }
  builder_.assign(computed_gotos_.shared_address, address);
  jump(computed_gotos_.shared_jump);
}

void FunctionLowering::branch_indirectly(Operand address) {
  if (body_->addressed_labels.empty()) {
    builder_.discard(address);
    builder_.emit({.op = Op::Unreachable}, {});
  } else if (body_->numbers_labels) {
    const ir::Type word = module_.size_type();
    const ir::LabelId elsewhere = builder_.new_label();
    ScratchList operands(operands_);
    operands.push(reinterpret(address, word));
    operands.push(Operand::label(elsewhere));
    for (Label* label : body_->addressed_labels) {
      operands.push(Operand::immediate(word, label->number));
      operands.push(Operand::label(label->id));
    }
    builder_.emit({.op = Op::Switch}, operands.view());
    builder_.place(elsewhere);
    builder_.emit({.op = Op::Unreachable}, {});
  } else {
    ScratchList operands(operands_);
    operands.push(address.is_immediate() ? builder_.unary(Op::LoadImm, address) : address);
    for (Label* label : body_->addressed_labels) {
      operands.push(Operand::label(label->id));
    }
    builder_.emit({.op = Op::IndirectBranch}, operands.view());
  }
  is_reachable_ = false;
}

void FunctionLowering::return_statement(const ReturnStatement& statement) {
  if (statement.is_tail_call) {
    call(statement.value->as<CallExpr>(), ir::Flag::Tail);
    is_reachable_ = false;
    return;
  }
  Operand result;
  if (statement.value != nullptr && function_->type->element->is_void()) {
    effects(*statement.value);
  } else if (statement.value != nullptr) {
    result = value(*statement.value);
  }
  uint64_t cleanups = 0;
  for (const Region* region = statement.region; region != nullptr; region = region->outer) {
    if (region->kind == RegionKind::Cleanup) {
      result = result.is_none() ? result : builder_.snapshot(result);
      effects(*region->call);
      ++cleanups;
    }
  }
  count_scope_actions(statement, cleanups);
  if (options_.record_checks) {
    move_to(statement.position);
  }
  if (result.is_none()) {
    return return_nothing();
  }
  builder_.return_value(result);
  is_reachable_ = false;
}

Operand FunctionLowering::assembly_input(const Expr& input) {
  const std::optional<AddressConstant> address =
      input.type->is_pointer() ? address_constant(input) : std::nullopt;
  if (address && address->base != nullptr && address->base->is(ExprKind::Global) &&
      fits_signed(address->offset, ir::bit_width(ir::Type::I32))) {
    return Operand::global(symbols_.of(*address->base->as<GlobalExpr>().global), address->offset);
  }
  return value(input);
}

void FunctionLowering::assembly(const AssemblyStatement& statement) {
  std::vector<Operand> operands;
  std::vector<std::pair<Location, Operand>> results;
  for (const AssemblyArgument& argument : statement.arguments) {
    if (argument.is_in_memory) {
      operands.push_back(locate(*argument.value, Use::Address).address);
    } else if (argument.is_output) {
      const Location location = locate(*argument.value, Use::Access);
      const Operand result = builder_.temporary(types_.of(location.type));
      if (argument.is_updated) {
        builder_.assign(result, load(location.kept()));
      }
      operands.push_back(result.kept());
      results.emplace_back(location, result);
    } else {
      operands.push_back(assembly_input(*argument.value));
    }
  }
  move_to(statement.position);
  builder_.emit({.op = Op::Asm,
                 .flags = statement.is_volatile ? ir::Flag::Volatile : ir::Flags(),
                 .reference = to_index(module_.add_assembly(statement.block))},
                operands);
  for (const auto& [location, result] : results) {
    store(location, result);
  }
}

}  // namespace kit::lang::c

// Random control flow. Every cycle passes a counter that no other statement assigns.
#include <algorithm>

#include "lab/fuzz/tape/constants.h"
#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

using ir::Condition;
using ir::LabelId;
using ir::Operand;

constexpr uint64_t most_repetitions = 48;

/// How often a new cycle may go round, inside others that repeat this often.
int64_t random_trip_count(Choices& choices, uint64_t repetitions) {
  const int64_t most = std::max<int64_t>(most_repetitions / repetitions, 1);
  return choices.between(1, choices.one_in(4) ? most : std::min<int64_t>(most, 5));
}

std::vector<LabelId> new_labels(kit::cg::Builder& builder, size_t count) {
  std::vector<LabelId> labels(count);
  std::generate(labels.begin(), labels.end(), [&] { return builder.new_label(); });
  return labels;
}

}  // namespace

void FunctionWriter::branch_if(const Comparison& test, LabelId label) {
  builder_.branch(test.condition, test.left, test.right, label);
}

void FunctionWriter::repeated_block(uint64_t repetitions) {
  repetitions_ *= repetitions;
  block();
  repetitions_ /= repetitions;
}

void FunctionWriter::conditional() {
  const LabelId other = builder_.new_label();
  const Comparison test = comparison(choices_.below(3));
  const bool tests_again = choices_.one_in(4);
  branch_if(tests_again ? Comparison{test.condition, test.left.kept(), test.right.kept()} : test,
            other);
  if (tests_again) {
    // The first test may or may not settle this one.
    const auto related =
        choices_.pick({test.condition, negated(test.condition), swapped(test.condition)});
    observe(builder_.compare(related, test.left.kept(), test.right.kept()));
  } else if (choices_.one_in(4)) {
    branch_randomly(other);
  }
  block();
  const LabelId end = builder_.new_label();
  const bool has_else = choices_.one_in(2);
  if (has_else) {
    builder_.jump(end);
  }
  builder_.place(other);
  if (has_else) {
    block();
  }
  builder_.place(end);
  if (tests_again) {
    builder_.discard(test.left);
    builder_.discard(test.right);
  }
}

/// `for (i = 0; i < n; ++i)`, tested at the top or at the bottom.
void FunctionWriter::counted_loop() {
  const Type type = plan_.integer_type();
  const int64_t trips = random_trip_count(choices_, repetitions_);
  const Operand counter = new_local(type);
  const bool tests_first = choices_.one_in(2);
  Operand limit = builder_.integer(type, trips);
  Condition more = choices_.pick({Condition::LtS, Condition::LtU, Condition::Ne});
  if (choices_.one_in(2)) {
    limit = new_local(type);
    const Operand dividend = value(type, 0);
    builder_.assign(limit, builder_.binary(Op::Urem, dividend, builder_.integer(type, trips + 1)));
    more = more == Condition::Ne && !tests_first ? Condition::LtS : more;
  }
  const std::vector<LabelId> labels = new_labels(builder_, 3);
  const LabelId top = labels[0];
  const LabelId next = labels[1];
  const LabelId end = labels[2];
  builder_.assign(counter, builder_.integer(type, 0));
  builder_.place(top);
  if (tests_first) {
    builder_.branch(negated(more), counter, limit, end);
  }
  counters_.push_back({counter, static_cast<uint32_t>(trips)});
  exits_.insert(exits_.end(), {{Op::Br, Operand::label(next)}, {Op::Br, Operand::label(end)}});
  repeated_block(trips);
  exits_.resize(exits_.size() - 2);
  counters_.pop_back();
  builder_.place(next);
  builder_.emit({.op = Op::Iadd}, {counter, counter, builder_.integer(type, 1)});
  if (tests_first) {
    builder_.jump(top);
  } else {
    builder_.branch(more, counter, limit, top);
  }
  builder_.place(end);
  if (choices_.one_in(3)) {
    observe(counter);
  }
}

/// A counter that starts anywhere, and so may wrap, in steps of any size.
void FunctionWriter::wrapping_loop() {
  const Type type = plan_.integer_type();
  const int64_t trips = random_trip_count(choices_, repetitions_);
  const int64_t step = choices_.pick({-3, -1, -1, 1, 2, 5});
  const Operand counter = new_local(type);
  const Operand last = new_local(type);
  builder_.assign(counter, choices_.one_in(2) ? constant(type) : leaf(type));
  builder_.emit({.op = Op::Iadd}, {last, counter, builder_.integer(type, step * trips)});
  const LabelId top = builder_.new_label();
  builder_.place(top);
  counters_.push_back({counter, 0});
  repeated_block(trips);
  counters_.pop_back();
  // Variables that trade places make a cycle of copies at the loop's head.
  const Operand first = choices_.pick(variables_).local;
  const Operand second = find_variable(first.type())->local;
  const Operand saved = builder_.snapshot(first);
  builder_.assign(first, second);
  builder_.assign(second, saved);
  builder_.emit({.op = Op::Isub}, {counter, counter, builder_.integer(type, -step)});
  builder_.branch(Condition::Ne, counter, last, top);
}

void FunctionWriter::block_scope() {
  const Operand scope = Operand::scope(builder_.begin_scope(ir::ScopeKind::Block));
  exits_.push_back({Op::BreakTo, scope});
  early_exit();
  block();
  exits_.pop_back();
  builder_.emit({.op = Op::ScopeEnd}, {scope});
}

void FunctionWriter::loop_scope() {
  const int64_t trips = random_trip_count(choices_, repetitions_);
  const Operand left = new_local(Type::I32);
  builder_.assign(left, builder_.integer(Type::I32, trips));
  const Operand scope = Operand::scope(builder_.begin_scope(ir::ScopeKind::Loop));
  const LabelId body = builder_.new_label();
  builder_.emit({.op = Op::Isub}, {left, left, builder_.integer(Type::I32, 1)});
  builder_.branch(Condition::GeS, left, builder_.integer(Type::I32, 0), body);
  builder_.emit({.op = Op::BreakTo}, {scope});
  builder_.place(body);
  counters_.push_back({left, static_cast<uint32_t>(trips)});
  exits_.insert(exits_.end(), {{Op::BreakTo, scope}, {Op::ContinueTo, scope}});
  repeated_block(trips);
  exits_.resize(exits_.size() - 2);
  counters_.pop_back();
  if (!choices_.one_in(8)) {
    builder_.emit({.op = Op::ContinueTo}, {scope});
  }
  builder_.emit({.op = Op::ScopeEnd}, {scope});
}

void FunctionWriter::early_exit() {
  const bool may_return = !is_entry_ && choices_.one_in(4);
  if (exits_.empty() && !may_return) {
    assignment();
    return;
  }
  const LabelId stay = builder_.new_label();
  branch_randomly(stay);
  if (may_return) {
    return_statement();
  } else if (const Exit exit = choices_.one_in(2) ? exits_.back() : choices_.pick(exits_);
             exit.op != Op::Longjmp) {
    builder_.emit({.op = exit.op}, {exit.target});
  } else {
    const Operand operands[] = {builder_.address_of(exit.target), value(Type::I32, 0)};
    if (choices_.one_in(2)) {
      builder_.emit({.op = Op::Longjmp}, operands);
    } else {
      builder_.call(plan_.thrower_signature, Operand::global(plan_.thrower), operands);
    }
  }
  builder_.place(stay);
}

void FunctionWriter::switch_to(std::span<const LabelId> labels, LabelId default_label) {
  const Type type = plan_.scalar_type(ir::info(Op::Switch).main_types);
  const auto random_constant = [&] { return static_cast<uint64_t>(random_bits(choices_, type)); };
  const uint64_t base = choices_.one_in(2) ? 0 : random_constant() - choices_.below(8);
  const uint64_t stride = choices_.pick({1, 1, 1, 2, 37, 1001});
  const int64_t mask = choices_.pick({3, 7, 15});
  const auto number = [&](uint64_t bits) { return builder_.integer(type, bits); };
  // Usually the selector is one of base + N * stride, as most of the cases are.
  Operand selector = choices_.one_in(6) ? value(type) : masked(type, mask);
  if (stride != 1) {
    selector = builder_.binary(Op::Imul, selector, number(stride));
  }
  if (base != 0) {
    selector = builder_.binary(Op::Iadd, selector, number(base));
  }
  std::vector<Operand> operands{
      selector, default_label == LabelId::None ? Operand() : Operand::label(default_label)};
  const int64_t first = choices_.below(2);
  for (int64_t index = choices_.between(mask / 2, mask); index >= first; --index) {
    const Operand key = number(choices_.one_in(8) ? random_constant() : base + index * stride);
    if (std::find(operands.begin() + 2, operands.end(), key) == operands.end()) {
      operands.insert(operands.end(), {key, Operand::label(choices_.pick(labels))});
    }
  }
  builder_.emit({.op = Op::Switch}, operands);
}

void FunctionWriter::switch_statement() {
  const std::vector<LabelId> labels = new_labels(builder_, choices_.between(2, 5));
  const bool has_default = !choices_.one_in(3);
  switch_to(labels, has_default ? choices_.pick(labels) : LabelId::None);
  const Operand assigned = choices_.pick(variables_).local;
  // Cases that only assign a constant may become a table.
  const bool is_table = ir::is_integer(assigned.type()) && choices_.one_in(3);
  exits_.push_back({Op::Br, Operand::label(labels.back())});
  for (const LabelId label : std::span(labels).first(labels.size() - 1)) {
    builder_.place(label);
    if (is_table) {
      builder_.assign(assigned, constant(assigned.type()));
    } else {
      mix(builder_.integer(Type::I64, kit::to_index(label)));
      block();
    }
    if (!choices_.one_in(4)) {
      builder_.jump(labels.back());
    }
  }
  exits_.pop_back();
  builder_.place(labels.back());
}

void FunctionWriter::computed_goto(std::span<const LabelId> labels) {
  constexpr size_t table_size = 4;
  std::vector<Operand> operands(1);
  const auto pick_label = [&] {
    const Operand label = Operand::label(choices_.pick(labels));
    if (std::find(operands.begin(), operands.end(), label) == operands.end()) {
      operands.push_back(label);
    }
    return label;
  };
  const auto token = [&] {
    return builder_.produce({.op = Op::LoadLabelAddr}, Type::Ptr, {pick_label()});
  };
  Operand target;
  if (choices_.one_in(2)) {
    target =
        builder_.produce({.op = Op::Select}, Type::Ptr, {value(Type::I1, 1), token(), token()});
  } else {
    std::array<ir::DataRelocation, table_size> entries;
    for (size_t index = 0; index < table_size; ++index) {
      entries[index] = {.offset = index * sizeof(uint64_t), .label = pick_label().label_id()};
    }
    const ir::SymbolId table = builder_.module().add_private_symbol("labels", ir::SymbolKind::Data);
    builder_.target().define_data({.symbol = table,
                                   .alignment = sizeof(uint64_t),
                                   .size = table_size * sizeof(uint64_t),
                                   .read_only = choices_.one_in(2),
                                   .relocations = entries});
    const Operand index = masked(Type::I64, table_size - 1);
    target = builder_.load(Type::Ptr,
                           builder_.index_address(Operand::global(table), index, sizeof(uint64_t)));
  }
  operands[0] = target;
  builder_.emit({.op = Op::IndirectBranch}, operands);
}

/// Blocks that go to one another at random. An edge that may lead backward costs fuel.
void FunctionWriter::block_graph() {
  const size_t count = choices_.between(2, 4);
  const std::vector<LabelId> labels = new_labels(builder_, count + 1);
  const int64_t trips = random_trip_count(choices_, repetitions_);
  const Operand fuel = new_local(Type::I32);
  builder_.assign(fuel, builder_.integer(Type::I32, trips));
  // A second way in makes the loops irreducible.
  branch_randomly(labels[choices_.below(count)]);
  for (size_t index = 0; index < count; ++index) {
    builder_.place(labels[index]);
    mix(builder_.integer(Type::I64, index));
    repeated_block(trips);
    std::span<const LabelId> targets = std::span(labels).subspan(index + 1);
    if (!choices_.one_in(3)) {
      builder_.emit({.op = Op::Isub}, {fuel, fuel, builder_.integer(Type::I32, 1)});
      builder_.branch(Condition::LeS, fuel, builder_.integer(Type::I32, 0), labels[index + 1]);
      targets = std::span(labels).first(count);
    }
    if (plan_.has(Feature::ComputedGotos) && choices_.one_in(2)) {
      computed_goto(targets);
    } else if (plan_.has(Feature::Switches) && choices_.one_in(4)) {
      switch_to(targets, choices_.one_in(2) ? choices_.pick(targets) : LabelId::None);
    } else {
      branch_randomly(choices_.pick(targets));
      if (choices_.one_in(3)) {
        builder_.jump(choices_.pick(targets));
      }
    }
  }
  builder_.place(labels.back());
}

void FunctionWriter::setjmp_scope() {
  const Type buffer_type = builder_.module().intern_aggregate({.size = 512, .alignment = 16});
  const Operand buffer = Operand::storage(new_local(buffer_type).local_id());
  const LabelId caught = builder_.new_label();
  const Operand result = new_local(Type::I32);
  builder_.emit({.op = Op::Setjmp}, {result, builder_.address_of(buffer)});
  builder_.branch(Condition::Ne, result, builder_.integer(Type::I32, 0), caught);
  exits_.push_back({Op::Longjmp, buffer});
  block();
  early_exit();
  exits_.pop_back();
  builder_.place(caught);
  observe(result);
}

void FunctionWriter::trap_statement() {
  const LabelId safe = builder_.new_label();
  branch_randomly(safe);
  builder_.emit({.op = Op::Trap}, {});
  builder_.place(safe);
}

}  // namespace lab::fuzz

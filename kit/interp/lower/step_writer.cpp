#include "kit/interp/lower/step_writer.h"

#include <algorithm>
#include <utility>

namespace kit::interp {

namespace {

Form register_form(Operand::Extension extension, bool is_latest) {
  switch (extension) {
    case Operand::Extension::Sign:
      return is_latest ? Form::SignedLatest : Form::SignedRegister;
    case Operand::Extension::Zero:
      return is_latest ? Form::UnsignedLatest : Form::UnsignedRegister;
    case Operand::Extension::None:
      break;
  }
  return is_latest ? Form::Latest : Form::Register;
}

/// How an operand that is not a register can be encoded; `None` if it must be put in one.
Form constant_form(const OperationInfo& operation, size_t operand) {
  for (const Form form : {Form::Immediate, Form::Narrow, Form::Target}) {
    if (operation.allows(operand, form)) {
      return form;
    }
  }
  return Form::None;
}

struct PendingCopy {
  Copy copy;
  /// How many pending copies read its destination, and the one whose destination it reads.
  uint32_t readers = 0;
  PendingCopy* source = nullptr;
  bool is_done = false;

  int64_t destination() const { return copy.to.value; }
};

std::vector<PendingCopy> link_copies(std::span<const Copy> copies) {
  std::vector<PendingCopy> all;
  all.reserve(copies.size());
  for (const Copy& copy : copies) {
    all.push_back({copy});
  }
  std::ranges::sort(all, {}, &PendingCopy::destination);
  for (PendingCopy& pending : all) {
    const Operand& from = pending.copy.from;
    const auto source = std::ranges::lower_bound(all, from.value, {}, &PendingCopy::destination);
    if (from.is_register() && source != all.end() && source->destination() == from.value) {
      pending.source = &*source;
      ++source->readers;
    }
  }
  return all;
}

}  // namespace

void StepWriter::write(Instruction instruction) {
  if (instruction.location.line != 0) {
    location_ = instruction.location;
  }
  instruction.location = location_;
  mirror_if_better(instruction);
  load_immediates(instruction);
  if (info(instruction.operation).result_use != ResultUse::None &&
      !instruction.result.is_register()) {
    instruction.result = scratch(0);
  }
  listing_.steps.push_back({{instruction.operation}, instruction});
  choose_forms(listing_.steps.back());
  note_result(instruction);
}

bool StepWriter::is_latest(const Instruction& instruction, size_t operand) const {
  const ValueKind kind = info(instruction.operation).operand_kinds[operand];
  return instruction.operands[operand].is_register() &&
         latest[static_cast<size_t>(kind)].offset == instruction.operands[operand].value;
}

/// Operations that have a mirror take the latest result on the left, and immediates on the right.
/// Where either would do, always taking the same one lets fewer fused sequences serve.
void StepWriter::mirror_if_better(Instruction& instruction) const {
  if (instruction.mirrored == Operation::Exit) {
    return;
  }
  const bool is_free = instruction.operands[1].is_register() && !is_latest(instruction, 0);
  if (!instruction.operands[0].is_register() || is_latest(instruction, 1) ||
      (is_free && instruction.mirrored < instruction.operation)) {
    std::swap(instruction.operands[0], instruction.operands[1]);
    std::swap(instruction.operation, instruction.mirrored);
  }
}

void StepWriter::load_immediates(Instruction& instruction) {
  const OperationInfo& operation = info(instruction.operation);
  size_t scratch_count = 0;
  for (size_t index = 0; index < operation.operand_count; ++index) {
    Operand& operand = instruction.operands[index];
    if (operand.is_register() || constant_form(operation, index) != Form::None) {
      continue;
    }
    if (operand.kind == Operand::Kind::Immediate && operand.value == 0) {
      operand = Operand::at(offsetof(Frame, zero));
    } else {
      const Operand loaded = scratch(scratch_count++);
      move(loaded, std::exchange(operand, loaded));
    }
  }
}

void StepWriter::choose_forms(PlacedStep& placed) {
  const Instruction& instruction = placed.instruction;
  const OperationInfo& operation = info(instruction.operation);
  bool has_latest = false;
  for (size_t index = 0; index < operation.operand_count; ++index) {
    const Operand& operand = instruction.operands[index];
    if (!operand.is_register()) {
      placed.step.forms[index] = constant_form(operation, index);
      continue;
    }
    const bool takes_latest =
        !has_latest && is_latest(instruction, index) && operation.allows(index, Form::Latest);
    has_latest |= takes_latest;
    placed.step.forms[index] = register_form(operand.extension, takes_latest);
    if (takes_latest && operand.is_only_use) {
      const LatestResult& result = latest[static_cast<size_t>(operation.operand_kinds[index])];
      PlacedStep& producer = listing_.steps[result.producer];
      producer.step.transient = info(producer.step.operation).result_use == ResultUse::Latest;
    }
  }
}

void StepWriter::note_result(const Instruction& instruction) {
  const OperationInfo& operation = info(instruction.operation);
  // A stack may be resumed after either of these, with nothing in the host's registers.
  if (operation.result_use == ResultUse::FromCall || instruction.operation == Operation::Step) {
    latest = {};
  }
  if (operation.result_use == ResultUse::None) {
    return;
  }
  for (LatestResult& result : latest) {
    if (result.offset == instruction.result.value) {
      result = {};
    }
  }
  if (operation.result_use != ResultUse::StoredOnly) {
    latest[static_cast<size_t>(operation.result_kind)] = {
        instruction.result.value, static_cast<uint32_t>(listing_.steps.size() - 1)};
  }
}

void StepWriter::move(Operand to, Operand from) {
  write({.operation = Operation::Move, .result = to, .operands = {from}});
}

void StepWriter::write_copies(std::span<const Copy> copies) {
  std::vector<PendingCopy> all = link_copies(copies);
  for (PendingCopy& first : all) {
    for (PendingCopy* next = &first; next != nullptr && !next->is_done && next->readers == 0;
         next = next->source) {
      move(next->copy.to, next->copy.from);
      next->is_done = true;
      if (next->source != nullptr) {
        --next->source->readers;
      }
    }
  }
  // What is left forms cycles.
  for (PendingCopy& first : all) {
    if (!first.is_done) {
      move(scratch(0), first.copy.to);
    }
    for (PendingCopy* next = &first; !next->is_done; next = next->source) {
      move(next->copy.to, next->source == &first ? scratch(0) : next->copy.from);
      next->is_done = true;
    }
  }
}

}  // namespace kit::interp

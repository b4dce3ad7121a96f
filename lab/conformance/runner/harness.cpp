#include "lab/conformance/runner/harness.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "kit/cg/builder.h"
#include "kit/ir/verifier.h"
#include "lab/conformance/runner/exact.h"

namespace lab::spec {

namespace {

namespace ir = kit::ir;
using ir::Extension;
using ir::Op;
using ir::Operand;

constexpr uint32_t largest_field = 16;
constexpr uint64_t noise = 0xa5c3'96e1'5a3c'69feU;

bool is_narrow(Type type) {
  return type >= Type::I1 && type <= Type::I32;
}

/// The type in which a value is in memory.
Type stored_type(Type type, const Form& form) {
  if (form.extension != Extension::None && is_narrow(type)) {
    return Type::I64;
  }
  return type == Type::I1 ? Type::I8 : type;
}

std::vector<Form> forms_of(const Batch& batch) {
  const Operation& operation = batch.operation;
  const size_t count = operation.sources.size();
  std::vector<Form> forms{{"run-time operands"}};
  if (count > 0 && !batch.is_exhaustive) {
    forms.push_back({"constants", (1U << count) - 1});
  }
  if (!batch.trap.empty()) {
    return forms;
  }
  if (count > 1) {
    forms.push_back({"last operand constant", 1U << (count - 1)});
  }
  if (batch.is_exhaustive) {
    return forms;
  }
  if (count > 1) {
    forms.push_back({"first operand constant", 1});
  }
  if (std::any_of(operation.sources.begin(), operation.sources.end(), is_narrow) ||
      is_narrow(operation.results[0])) {
    forms.push_back({"truncated operands, sign-extended result", 0, Extension::Sign});
    forms.push_back({"truncated operands, zero-extended result", 0, Extension::Zero});
  }
  return forms;
}

std::span<const UInt128> operands_of(const Batch& batch, uint32_t index) {
  const size_t count = batch.operation.sources.size();
  return std::span(batch.operands).subspan(index * count, count);
}

/// Orders two cases by the operands that are constants in this form.
bool has_lower_constants(const Run& run, uint32_t left, uint32_t right) {
  const std::span<const UInt128> first = operands_of(*run.batch, left);
  const std::span<const UInt128> second = operands_of(*run.batch, right);
  for (size_t index = 0; index < first.size(); ++index) {
    if ((run.form.constants >> index & 1) != 0 && first[index] != second[index]) {
      return first[index] < second[index];
    }
  }
  return false;
}

/// Builds a program with a function for each batch, which `main` calls before it prints the
/// results.
class HarnessBuilder {
 public:
  explicit HarnessBuilder(const Table& table)
      : harness_{clone(table.tape)},
        module_(harness_.tape.module),
        recorder_(harness_.tape),
        code_(module_, recorder_) {}

  void add(const Batch& batch, std::span<const Form> forms) {
    const ir::LocalDescriptor pointer{.type = Type::Ptr, .never_addressed = true};
    const ir::LocalDescriptor parameters[] = {pointer, pointer};
    const ir::SymbolId symbol =
        module_.add_private_symbol(fmt::format("line{}", batch.line), ir::SymbolKind::Function);
    code_.begin_function({symbol, row_signature(), ir::InlinePolicy::Never}, parameters);
    functions_.push_back({symbol});
    for (const Form& form : forms) {
      add_run(batch, form);
    }
    code_.return_value();
    code_.end_function();
    harness_.trap = batch.trap;
  }

  Harness finish(Calls calls = Calls::Every) {
    size_t buffer_size = 1;
    for (const RowFunction& function : functions_) {
      buffer_size = std::max(buffer_size, function.output_size);
    }
    const ir::SymbolId inputs = add_data("inputs", inputs_.size() + 1, inputs_);
    const ir::SymbolId outputs = add_data("outputs", buffer_size, {});
    add_main(inputs, outputs, calls);
    verify(harness_.tape);
    return std::move(harness_);
  }

 private:
  struct RowFunction {
    ir::SymbolId symbol;
    size_t output_size = 0;
  };

  ir::SignatureId row_signature() {
    const ir::Parameter parameters[] = {{Type::Ptr}, {Type::Ptr}};
    return module_.intern_signature({.parameters = parameters});
  }

  void add_run(const Batch& batch, const Form& form) {
    Run run{.batch = &batch, .form = form, .order = std::vector<uint32_t>(batch.case_count)};
    for (const auto* types : {&batch.operation.sources, &batch.operation.results}) {
      for (const Type type : *types) {
        run.field_size = std::max(run.field_size, module_.size_of(stored_type(type, form)));
      }
    }
    const auto is_before = [&](uint32_t left, uint32_t right) {
      return has_lower_constants(run, left, right);
    };
    std::iota(run.order.begin(), run.order.end(), 0);
    if (!std::ranges::is_sorted(run.order, is_before)) {
      std::stable_sort(run.order.begin(), run.order.end(), is_before);
    }
    run.output_offset = output_total_;
    size_t& output_size = functions_.back().output_size;
    const size_t start = output_size;
    for (auto group = run.order.begin(); group != run.order.end();) {
      const auto end = std::upper_bound(group, run.order.end(), *group, is_before);
      add_group(run, {group, end}, output_size);
      output_size += (end - group) * batch.operation.results.size() * run.field_size;
      group = end;
    }
    output_size = kit::align_up(output_size, largest_field);
    output_total_ += output_size - start;
    harness_.runs.push_back(std::move(run));
  }

  /// Cases with the same constants share one copy of the code, in a loop.
  void add_group(const Run& run, std::span<const uint32_t> cases, size_t output_offset) {
    inputs_.resize(kit::align_up(inputs_.size(), run.field_size));
    const size_t input_offset = inputs_.size();
    for (const uint32_t index : cases) {
      add_inputs(run, index);
    }
    const auto parameter = [](uint32_t number, size_t offset) {
      return Operand::indirect(Operand::local(Type::Ptr, static_cast<ir::LocalId>(number)),
                               static_cast<int32_t>(offset));
    };
    const Operand input = parameter(1, input_offset);
    const Operand output = parameter(2, output_offset);
    if (cases.size() == 1) {
      add_case(run, cases[0], input, output);
      return;
    }
    const ir::LocalDescriptor counter{.type = module_.size_type(), .never_addressed = true};
    const Operand read = code_.variable(counter);
    const Operand written = code_.variable(counter);
    const ir::LabelId again = code_.new_label();
    code_.assign(read, code_.size(0));
    code_.assign(written, code_.size(0));
    code_.place(again);
    add_case(run, cases[0], input.with_index(read, 0), output.with_index(written, 0));
    const size_t output_stride = run.batch->operation.results.size() * run.field_size;
    const size_t input_stride = (inputs_.size() - input_offset) / cases.size();
    code_.emit({.op = Op::Iadd}, {read, read, code_.size(input_stride)});
    code_.emit({.op = Op::Iadd}, {written, written, code_.size(output_stride)});
    code_.branch(ir::Condition::Ne, written, code_.size(output_stride * cases.size()), again);
  }

  void add_inputs(const Run& run, uint32_t case_index) {
    const std::span<const UInt128> operands = operands_of(*run.batch, case_index);
    for (size_t index = 0; index < operands.size(); ++index) {
      if ((run.form.constants >> index & 1) != 0) {
        continue;
      }
      const Type type = run.batch->operation.sources[index];
      UInt128 bits = operands[index] | (is_narrow(type) ? noise << bit_width(type) : 0);
      for (size_t count = 0; count < run.field_size; ++count, bits >>= 8) {
        inputs_.push_back(static_cast<uint8_t>(bits));
      }
    }
  }

  Operand constant(Type type, UInt128 bits) {
    const auto low = static_cast<int64_t>(bits);
    const bool is_immediate = !is_float(type) && (type != Type::I128 || bits == UInt128(low));
    return is_immediate ? Operand::immediate(type, low) : code_.constant(type, bits);
  }

  void add_case(const Run& run, uint32_t case_index, Operand input, Operand output) {
    const Operation& operation = run.batch->operation;
    const auto field_size = static_cast<int64_t>(run.field_size);
    std::vector<Operand> sources;
    for (size_t index = 0; index < operation.sources.size(); ++index) {
      const Type type = operation.sources[index];
      if ((run.form.constants >> index & 1) != 0) {
        sources.push_back(constant(type, operands_of(*run.batch, case_index)[index]));
      } else {
        sources.push_back(
            code_.resize(type, code_.load(stored_type(type, run.form), input), false));
        input = code_.offset_address(input, field_size);
      }
    }
    for (const Operand result : apply(operation, sources)) {
      const bool is_signed = run.form.extension == Extension::Sign;
      code_.store(output, code_.resize(stored_type(result.type(), run.form), result, is_signed));
      output = code_.offset_address(output, field_size);
    }
  }

  std::vector<Operand> apply(const Operation& operation, const std::vector<Operand>& sources) {
    const ir::Instruction& instruction = operation.instruction;
    if (instruction.op == Op::Call) {
      return {code_.call(instruction.signature(), Operand::global(operation.callee), sources)};
    }
    std::vector<Operand> results;
    std::vector<Operand> operands;
    for (const Type type : operation.results) {
      results.push_back(code_.temporary(type));
      operands.push_back(results.back().kept());
    }
    if (instruction.op == Op::CmpBranch) {
      const ir::LabelId taken = code_.new_label();
      code_.assign(results[0], Operand::immediate(Type::I1, 1));
      code_.branch(instruction.condition(), sources[0], sources[1], taken);
      code_.assign(results[0], Operand::immediate(Type::I1, 0));
      code_.place(taken);
    } else {
      operands.insert(operands.end(), sources.begin(), sources.end());
      code_.emit(instruction, operands);
    }
    return results;
  }

  ir::SymbolId add_data(std::string_view stem, size_t size, std::span<const uint8_t> bytes) {
    const ir::SymbolId symbol = module_.add_private_symbol(stem, ir::SymbolKind::Data);
    recorder_.define_data(
        {.symbol = symbol, .alignment = largest_field, .size = size, .bytes = bytes});
    return symbol;
  }

  /// Calls the C library, with the signature that the arguments have.
  Operand call_library(std::string_view name, Type result,
                       std::initializer_list<Operand> arguments) {
    std::vector<ir::Parameter> parameters;
    for (const Operand& argument : arguments) {
      parameters.push_back({argument.type()});
    }
    return code_.call(module_.intern_signature({{result}, parameters}),
                      Operand::global(module_.intern_symbol(name, ir::SymbolKind::Function)),
                      std::span(arguments));
  }

  static Operand int_of(int64_t value) { return Operand::immediate(Type::I32, value); }

  Operand new_slot(Type type) {
    return Operand::storage(code_.variable({.type = type}).local_id());
  }

  void write_output(Operand address, size_t size) {
    code_.discard(
        call_library("write", module_.size_type(), {int_of(1), address, code_.size(size)}));
  }

  Operand read_choice() {
    const Operand slot = new_slot(Type::I32);
    code_.discard(call_library("read", module_.size_type(),
                               {int_of(0), code_.address_of(slot), code_.size(sizeof(uint32_t))}));
    return code_.load(Type::I32, slot).kept();
  }

  void call_in_fork(const RowFunction& function, std::span<const Operand> pointers) {
    const Operand status = new_slot(Type::I32);
    const ir::LabelId parent = code_.new_label();
    // If there is no child to wait for, the row seems to have exited, which is wrong for any.
    code_.store(status, int_of(0));
    const Operand child = call_library("fork", Type::I32, {}).kept();
    code_.branch(ir::Condition::Ne, child, int_of(0), parent);
    code_.call(row_signature(), Operand::global(function.symbol), pointers);
    code_.return_value(int_of(0));
    code_.place(parent);
    code_.discard(call_library("waitpid", Type::I32, {child, code_.address_of(status), int_of(0)}));
    write_output(code_.address_of(status), sizeof(int32_t));
  }

  void add_main(ir::SymbolId inputs, ir::SymbolId outputs, Calls calls) {
    code_.begin_function({module_.intern_symbol("main", ir::SymbolKind::Function),
                          module_.intern_signature({{Type::I32}})},
                         {});
    // Through a volatile slot, so that no optimizer can learn what the inputs are.
    const Operand slot = new_slot(Type::Ptr);
    const kit::cg::Access hidden{ir::Flag::Volatile};
    code_.store(slot, code_.address_of(Operand::global(inputs)), hidden);
    const Operand pointers[] = {code_.load(Type::Ptr, slot, hidden).kept(),
                                code_.address_of(Operand::global(outputs)).kept()};
    const Operand choice = calls == Calls::Chosen ? read_choice() : Operand();
    for (const RowFunction& function : functions_) {
      if (calls == Calls::Forked) {
        call_in_fork(function, pointers);
        continue;
      }
      const ir::LabelId next = code_.new_label();
      if (calls == Calls::Chosen) {
        code_.branch(ir::Condition::Ne, choice, int_of(&function - functions_.data()), next);
      }
      code_.call(row_signature(), Operand::global(function.symbol), pointers);
      write_output(pointers[1], function.output_size);
      code_.place(next);
    }
    code_.return_value(int_of(0));
    code_.end_function();
  }

  Harness harness_;
  ir::Module& module_;
  ir::Recorder recorder_;
  kit::cg::Builder code_;
  std::vector<RowFunction> functions_;
  std::vector<uint8_t> inputs_;
  size_t output_total_ = 0;
};

/// What is wrong with one case's results, which `output` starts with; empty if they are right.
std::string compare_case(const Run& run, uint32_t case_index, const char* output) {
  const std::vector<Type>& types = run.batch->operation.results;
  for (size_t index = 0; index < types.size(); ++index) {
    const Type stored = stored_type(types[index], run.form);
    UInt128 expected = run.batch->expected[case_index * types.size() + index];
    if (run.form.extension == Extension::Sign && is_narrow(types[index])) {
      expected = wrapped(stored, as_signed(types[index], expected));
    }
    UInt128 actual = 0;
    std::memcpy(&actual, output + index * run.field_size, bit_width(stored) / 8);
    if (matches(stored, expected, actual)) {
      continue;
    }
    std::string text = describe(run) + ":";
    for (const UInt128 operand : operands_of(*run.batch, case_index)) {
      text += fmt::format(" {:#x}", operand);
    }
    const bool wants_nan = is_float(stored) && expected == any_nan;
    return text + fmt::format(" gives {}{:#x}, not {}", index == 0 ? "" : "the flag ", actual,
                              wants_nan ? "a quiet NaN" : fmt::format("{:#x}", expected));
  }
  return {};
}

}  // namespace

std::vector<Harness> make_harnesses(const Table& table) {
  std::vector<Harness> harnesses;
  HarnessBuilder values(table);
  for (const Batch& batch : table.batches) {
    const std::vector<Form> forms = forms_of(batch);
    if (batch.trap.empty()) {
      values.add(batch, forms);
      continue;
    }
    for (const Form& form : forms) {
      HarnessBuilder trap(table);
      trap.add(batch, {&form, 1});
      harnesses.push_back(trap.finish());
    }
  }
  if (Harness harness = values.finish(); !harness.runs.empty()) {
    harnesses.insert(harnesses.begin(), std::move(harness));
  }
  return harnesses;
}

ir::Tape make_trap_program(const Table& table, Calls calls) {
  HarnessBuilder traps(table);
  for (const Batch& batch : table.batches) {
    if (batch.trap.empty()) {
      continue;
    }
    for (const Form& form : forms_of(batch)) {
      traps.add(batch, {&form, 1});
    }
  }
  return traps.finish(calls).tape;
}

Findings compare_output(const Harness& harness, std::string_view output) {
  Findings findings;
  for (const Run& run : harness.runs) {
    const size_t stride = run.batch->operation.results.size() * run.field_size;
    if (output.size() < run.output_offset + run.order.size() * stride) {
      findings.unfinished = &run;
      break;
    }
    for (size_t place = 0; place < run.order.size(); ++place) {
      std::string wrong =
          compare_case(run, run.order[place], output.data() + run.output_offset + place * stride);
      if (!wrong.empty()) {
        findings.wrong.push_back(std::move(wrong));
        break;
      }
      ++findings.right_count;
    }
  }
  return findings;
}

std::string describe(const Run& run) {
  return fmt::format("{}: {} ({})", run.batch->line, run.batch->operation.name, run.form.name);
}

}  // namespace lab::spec

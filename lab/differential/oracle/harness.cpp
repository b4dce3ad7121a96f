#include "lab/differential/oracle/harness.h"

#include <fmt/core.h>

#include <algorithm>

#include "kit/cg/builder.h"
#include "lab/differential/process/sandbox.h"

namespace lab {
namespace {

namespace ir = kit::ir;
using ir::Operand;
using ir::Type;

constexpr size_t bytes_per_line = 16;

/// Gives the body of `entry`, and every mention of it, to a new private symbol.
ir::SymbolId move_aside(ir::Tape& tape, ir::SymbolId entry) {
  const ir::SymbolId moved = tape.module.add_private_symbol("main", ir::SymbolKind::Function);
  const auto rename = [&](ir::SymbolId& symbol) { symbol = symbol == entry ? moved : symbol; };
  // The spans are views of the tape's own arena.
  const auto rename_in_data = [&](ir::DataDefinition& data) {
    for (const ir::DataRelocation& relocation : data.relocations) {
      rename(const_cast<ir::SymbolId&>(relocation.symbol));
    }
  };
  for (ir::Function& function : tape.functions) {
    rename(function.descriptor.symbol);
    std::for_each(function.callees.begin(), function.callees.end(), rename);
    std::for_each(function.referenced_symbols.begin(), function.referenced_symbols.end(), rename);
    std::for_each(function.label_data.begin(), function.label_data.end(), rename_in_data);
    for (const ir::Instruction& instruction : function.instructions) {
      for (const Operand& operand : instruction.operands) {
        if (operand.kind() == ir::OperandKind::Global && operand.symbol_id() == entry) {
          const_cast<Operand&>(operand) = Operand::global(moved, operand.displacement());
        }
      }
    }
  }
  std::for_each(tape.data.begin(), tape.data.end(), rename_in_data);
  for (ir::Alias& alias : tape.aliases) {
    rename(alias.target);
  }
  return moved;
}

class HarnessWriter {
 public:
  explicit HarnessWriter(ir::Tape& tape)
      : tape_(tape), module_(tape.module), recorder_(tape), builder_(module_, recorder_) {}

  std::vector<ObservedObject> write(ir::SymbolId entry, ir::SignatureId old_signature) {
    const Operand old_main = Operand::global(move_aside(tape_, entry));
    const ir::Signature signature = module_.signature(old_signature);
    std::vector<ir::LocalDescriptor> parameters;
    std::vector<Operand> arguments;
    for (const ir::Parameter& parameter : signature.parameters) {
      parameters.push_back({.type = parameter.type});
      arguments.push_back(
          Operand::local(parameter.type, static_cast<ir::LocalId>(parameters.size())));
    }
    const ir::SignatureId new_signature =
        module_.intern_signature({.result = {Type::I32}, .parameters = signature.parameters});
    builder_.begin_function({.symbol = entry, .signature = new_signature}, parameters);
    const Operand result = builder_.call(old_signature, old_main, arguments).kept();
    const Type type = signature.result.type;
    if (ir::is_integer(type) || ir::is_float(type)) {
      const Operand copy = Operand::storage(builder_.variable({.type = type}).local_id());
      builder_.store(copy, result);
      observe("", copy, ir::bit_width(type) / 8);
    }
    observe_memory();
    builder_.return_value(type == Type::I32 ? result : Operand::immediate(Type::I32, 0));
    builder_.end_function();
    return std::move(observed_);
  }

 private:
  void observe_memory() {
    for (const ir::DataDefinition& data : tape_.data) {
      const ir::Symbol symbol = module_.symbol(data.symbol);
      if (data.read_only || symbol.linkage == ir::Linkage::Internal || !data.relocations.empty()) {
        continue;
      }
      Operand address = Operand::global(data.symbol);
      if (symbol.kind == ir::SymbolKind::ThreadLocal) {
        address =
            builder_.dereference(builder_.produce({.op = ir::Op::TlsAddrOf}, Type::Ptr, {address}));
      }
      observe(symbol.name, address, data.size);
    }
  }

  void observe(std::string_view name, Operand address, uint64_t size) {
    const Type word = module_.size_type();
    const ir::Parameter parameters[] = {{Type::I32, ir::Extension::Sign}, {Type::Ptr}, {word}};
    const Operand arguments[] = {Operand::immediate(Type::I32, state_descriptor),
                                 builder_.address_of(address),
                                 builder_.size(static_cast<int64_t>(size))};
    const Operand write = Operand::global(module_.intern_symbol("write", ir::SymbolKind::Function));
    builder_.discard(
        builder_.call(module_.intern_signature({{word}, parameters}), write, arguments));
    observed_.push_back({std::string(name), size});
  }

  ir::Tape& tape_;
  ir::Module& module_;
  ir::Recorder recorder_;
  kit::cg::Builder builder_;
  std::vector<ObservedObject> observed_;
};

std::string describe_value(std::string_view little_endian) {
  std::string text = "returned 0x";
  for (auto byte = little_endian.rbegin(); byte != little_endian.rend(); ++byte) {
    text += fmt::format("{:02x}", static_cast<uint8_t>(*byte));
  }
  return text + "\n";
}

std::string describe_memory(const std::string& name, std::string_view bytes) {
  std::string text;
  for (size_t offset = 0; offset < bytes.size(); offset += bytes_per_line) {
    text += fmt::format("{}+{}:", name, offset);
    for (const char byte : bytes.substr(offset, bytes_per_line)) {
      constexpr std::string_view digits = "0123456789abcdef";
      const auto value = static_cast<uint8_t>(byte);
      text += {' ', digits[value / 16], digits[value % 16]};
    }
    text += '\n';
  }
  return text;
}

}  // namespace

std::vector<ObservedObject> add_harness(ir::Tape& tape) {
  const ir::SymbolId entry = tape.module.find_symbol("main");
  for (const ir::Function& function : tape.functions) {
    if (function.descriptor.symbol == entry) {
      return HarnessWriter(tape).write(entry, function.descriptor.signature);
    }
  }
  return {};
}

std::string describe_state(std::string_view bytes, const std::vector<ObservedObject>& objects) {
  std::string text;
  for (const ObservedObject& object : objects) {
    if (bytes.empty()) {
      break;
    }
    const std::string_view own = bytes.substr(0, object.size);
    text += object.name.empty() ? describe_value(own) : describe_memory(object.name, own);
    bytes.remove_prefix(own.size());
  }
  return text + describe_memory("beyond the last object", bytes);
}

}  // namespace lab

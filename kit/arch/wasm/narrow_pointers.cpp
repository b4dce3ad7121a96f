// Lets a tape that was written for 8-byte pointers run on wasm32. Indices and sizes are cut to 32
// bits, and so are the `size_t` and `long` of the C library's commonest functions.
#include <algorithm>

#include "kit/arch/wasm/preparation.h"
#include "kit/arch/wasm/rewriter.h"
#include "kit/cg/unsupported.h"
#include "kit/ir/slots.h"
#include "kit/support/file.h"

namespace kit::arch::wasm {

namespace {

using ir::Instruction;
using ir::Op;
using ir::Operand;
using ir::Type;

constexpr uint32_t wide_size = 8;
constexpr int32_t high_half = 4;

/// Every i64 among their named parameters and results is a size.
constexpr std::string_view takes_sizes[] = {
    "aligned_alloc", "bsearch", "calloc",   "fread",   "fwrite", "malloc",
    "memchr",        "memcmp",  "memcpy",   "memmove", "memset", "qsort",
    "read",          "realloc", "snprintf", "strcspn", "strlen", "strncat",
    "strncmp",       "strncpy", "strnlen",  "strspn",  "write",  "vsnprintf"};

/// A function of `long`, and the one of `long long` that stands for it.
constexpr std::pair<std::string_view, std::string_view> long_forms[] = {
    {"labs", "llabs"},       {"atol", "atoll"},     {"strtol", "strtoll"},
    {"strtoul", "strtoull"}, {"lround", "llround"}, {"lrint", "llrint"}};

/// Whether the text has a conversion such as `%ld` or `%zu`.
bool formats_long(std::string_view text) {
  for (size_t at = text.find('%'); at < text.size(); at = text.find('%', at + 1)) {
    const size_t length = text.find_first_not_of("0123456789-+ #.*", at + 1);
    if (length < text.size() - 1 && std::string_view("lzt").find(text[length]) != text.npos &&
        std::string_view("diuxXon").find(text[length + 1]) != text.npos) {
      return true;
    }
  }
  return false;
}

class Narrower {
 public:
  Narrower(ir::Function& function, const ir::Tape& tape, ir::Module& module, Arena& arena)
      : function_(function), tape_(tape), module_(module), code_(function, arena) {}

  void run() {
    for (const ir::LocalId id : function_.locals.ids()) {
      // A slot in the frame is as large as its alignment.
      if (ir::Local& local = function_.locals[id]; local.type == Type::Ptr && local.address_taken) {
        local.alignment = std::max(local.alignment, wide_size);
        clear_high_half(Operand::storage(id));
      }
    }
    code_.rewrite([&](const Instruction& instruction) { narrow(instruction); });
  }

 private:
  Operand cut(Operand value) {
    return value.is_immediate() ? Operand::immediate(Type::I32, value.value())
                                : code_.produce({.op = Op::Trunc}, Type::I32, {value.kept()});
  }

  Operand with_narrow_index(Operand address) {
    const Operand index = cut(Operand::local(Type::I64, address.index()));
    const Operand base = Operand::local(Type::Ptr, address.local_id());
    const Operand plain = address.kind() == ir::OperandKind::Storage
                              ? Operand::storage(address.local_id(), address.displacement())
                              : Operand::indirect(base, address.displacement());
    return plain.with_index(index.as_last_use(), address.scale_log2());
  }

  void clear_high_half(Operand address) {
    const auto displacement = static_cast<uint32_t>(address.displacement()) + high_half;
    code_.emit({.op = Op::Store, .flags = ir::Flag::Unaligned},
               {address.with_displacement(static_cast<int32_t>(displacement)),
                Operand::immediate(Type::I32, 0)});
  }

  void narrow(const Instruction& instruction) {
    std::vector<Operand> operands(instruction.operands.begin(), instruction.operands.end());
    for (size_t index = 0; index < operands.size(); ++index) {
      Operand& operand = operands[index];
      if (slot_type_at(info(instruction.op).format, index) == ir::SlotType::Size) {
        operand = cut(operand);
      } else if (operand.is_address() && operand.has_index()) {
        operand = with_narrow_index(operand);
      }
    }
    if (instruction.op == Op::Bitcast) {
      reinterpret(operands[0], operands[1]);
    } else if (instruction.op == Op::Store && operands[1].type() == Type::Ptr) {
      code_.emit(instruction, {operands[0].kept(), operands[1].kept()});
      clear_high_half(operands[0]);
    } else if (instruction.op == Op::Call && is_library_function(operands[1])) {
      call_library(instruction, operands);
    } else {
      code_.emit(instruction, operands);
    }
  }

  void reinterpret(Operand result, Operand source) {
    const auto as = [&](Type type, Operand value) {
      return code_.produce({.op = Op::Bitcast}, type, {value});
    };
    if (source.type() == Type::Ptr && result.type() != Type::Ptr) {
      source = code_.produce({.op = Op::Zext}, Type::I64, {as(Type::I32, source)});
    } else if (result.type() == Type::Ptr && source.type() != Type::Ptr) {
      source = cut(as(Type::I64, source));
    }
    code_.emit({.op = Op::Bitcast}, {result, source});
  }

  std::string_view name_of(Operand callee) const { return module_.symbol(callee.symbol_id()).name; }

  bool is_library_function(Operand callee) const {
    const auto is_callee = [&](const ir::Function& function) {
      return function.descriptor.symbol == callee.symbol_id();
    };
    const auto has_name = [&](const auto& forms) { return forms.first == name_of(callee); };
    return !callee.is_local() &&
           (std::ranges::count(takes_sizes, name_of(callee)) != 0 ||
            std::ranges::any_of(long_forms, has_name)) &&
           std::ranges::none_of(tape_.functions, is_callee);
  }

  void call_library(Instruction call, std::vector<Operand>& operands) {
    for (const auto& [name, long_form] : long_forms) {
      if (name == name_of(operands[1])) {
        operands[1] = Operand::global(module_.intern_symbol(long_form, ir::SymbolKind::Function));
        code_.emit(call, operands);
        return;
      }
    }
    ir::Signature signature = module_.signature(call.signature());
    std::vector<ir::Parameter> parameters(signature.parameters.begin(), signature.parameters.end());
    for (size_t index = 0; index < signature.fixed_count(); ++index) {
      if (parameters[index].type == Type::I64) {
        parameters[index] = {Type::I32};
        operands[2 + index] = cut(operands[2 + index]);
      }
    }
    signature.parameters = parameters;
    const bool gives_size = signature.result.type == Type::I64;
    const bool is_tail = call.flags.has(ir::Flag::Tail);
    Operand result = operands[0];
    if (gives_size) {
      signature.result = {Type::I32};
      result = result.is_none() ? code_.temporary(Type::I64) : result;
      operands[0] = code_.temporary(Type::I32);
      call.flags.remove(ir::Flag::Tail);
    }
    call.reference = to_index(module_.intern_signature(signature));
    code_.emit(call, operands);
    if (gives_size) {
      code_.emit({.op = Op::Sext}, {result, operands[0]});
    }
    if (gives_size && is_tail) {
      code_.emit({.op = Op::Ret}, {result});
    }
  }

  ir::Function& function_;
  const ir::Tape& tape_;
  ir::Module& module_;
  Rewriter code_;
};

}  // namespace

void check_wide_tape(const ir::Tape& tape) {
  const ir::Module& module = tape.module;
  bool has_formats = false;
  for (const ir::SymbolId id : module.symbols().ids()) {
    const std::string_view name = module.symbol(id).name;
    has_formats = has_formats || name.ends_with("printf") || name.ends_with("scanf");
  }
  for (const ir::DataDefinition& data : tape.data) {
    // A format ends with its zero, and has no other: that tells it from arbitrary bytes.
    const std::string_view text = as_text(data.bytes);
    const bool is_string = std::min(text.find('\0'), text.size()) + 1 >= text.size();
    if (has_formats && is_string && formats_long(text)) {
      cg::fail_unsupported_at(module, data.location,
                              "on Wasm, a format that takes long or size_t to have 64 bits");
    }
  }
}

void narrow_pointers(ir::Function& function, const ir::Tape& tape, ir::Module& module,
                     Arena& arena) {
  Narrower(function, tape, module, arena).run();
  for (ir::DataDefinition& data : function.label_data) {
    narrow_pointers(data, arena);
  }
}

void narrow_pointers(ir::DataDefinition& data, Arena& arena) {
  if (data.relocations.empty()) {
    return;
  }
  std::vector<uint8_t> bytes(data.bytes.begin(), data.bytes.end());
  for (const ir::DataRelocation& pointer : data.relocations) {
    const size_t end = std::min<size_t>(pointer.offset + wide_size, bytes.size());
    for (size_t index = pointer.offset; index < end; ++index) {
      bytes[index] = 0;
    }
  }
  data.bytes = arena.copy(std::span<const uint8_t>(bytes));
}

}  // namespace kit::arch::wasm

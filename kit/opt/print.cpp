#include "kit/opt/print.h"

// With core.h alone, Clang cannot link `format_to` against a libfmt that GCC built.
#include <fmt/format.h>

#include <bit>
#include <iterator>
#include <utility>

namespace kit::opt {

using ir::Type;

namespace {

class Printer {
 public:
  Printer(const Function& function, const ir::Module& module)
      : function_(function), module_(module) {}

  std::string print() {
    write("function @{} {{\n", module_.symbol(function_.descriptor.symbol).name);
    print_slots();
    for (const BlockId block : function_.order) {
      write("b{}:{}{}\n", to_index(block), function_.blocks[block].is_cold ? " cold" : "",
            function_.blocks[block].is_frameless ? " frameless" : "");
      for (const NodeId id : function_.nodes_in(block)) {
        print_node(id);
      }
    }
    text_ += "}\n";
    return std::move(text_);
  }

 private:
  template <typename... Arguments>
  void write(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(text_), format, std::forward<Arguments>(arguments)...);
  }

  void print_slots() {
    IdVector<SlotId, uint8_t> is_used(function_.slots.limit(), 0);
    for (const BlockId block : function_.order) {
      for (const NodeId id : function_.nodes_in(block)) {
        for (const NodeId operand : function_.operands(function_.nodes[id])) {
          if (function_.nodes[operand].op == Op::SlotAddress) {
            is_used[function_.nodes[operand].slot()] = 1;
          }
        }
      }
    }
    for (const SlotId id : function_.slots.ids()) {
      if (is_used[id] != 0) {
        const Slot& slot = function_.slots[id];
        write("  slot{}: size {}, align {}\n", to_index(id), slot.size, slot.alignment);
      }
    }
  }

  void print_offset(int64_t offset) {
    if (offset != 0) {
      write("{:+}", offset);
    }
  }

  void print_value(NodeId id) {
    const Node& node = function_.nodes[id];
    switch (node.op) {
      case Op::Constant:
        if (node.type == Type::F32) {
          return write("{:#}", std::bit_cast<float>(static_cast<uint32_t>(node.immediate)));
        }
        return node.type == Type::F64 ? write("{:#}", std::bit_cast<double>(node.immediate))
                                      : write("{}", node.immediate);
      case Op::SlotAddress:
        write("slot{}", node.reference);
        return print_offset(node.immediate);
      case Op::SymbolAddress:
        write("@{}", module_.symbol(node.symbol()).name);
        return print_offset(node.immediate);
      case Op::LabelAddress:
        return write("&b{}", to_index(function_.addressed_blocks[node.reference]));
      default:
        return write("v{}", to_index(id));
    }
  }

  void print_mnemonic(const Node& node) {
    text_ += spelling(node.op);
    const Op op = node.op == Op::ExtendedFloat ? static_cast<Op>(node.reference) : node.op;
    if (op != node.op) {
      write(".{}", spelling(op));
    }
    if (node.type != Type::Void) {
      write(".{}", spelling(node.type));
    }
    if (node.operand_type != Type::Void && node.operand_type != node.type) {
      write(".{}", spelling(node.operand_type));
    }
    if (op == Op::Cmp || op == Op::Select || op == Op::Branch) {
      write(" {}", variant_spellings(ir::VariantKind::Condition)[node.variant]);
    } else if (op == Op::AtomicRmw) {
      write(" {}", variant_spellings(ir::VariantKind::AtomicOp)[node.variant]);
    }
    if (op >= Op::AtomicLoad && op <= Op::Fence) {
      write(" {}", ir::memory_order_spellings()[node.reference]);
    }
    for (size_t flag = 0; flag < ir::flag_spellings().size(); ++flag) {
      if (node.flags.has(static_cast<ir::Flag>(flag))) {
        write(" {}", ir::flag_spellings()[flag]);
      }
    }
  }

  void print_operands(const Node& node) {
    const std::span<const NodeId> operands = function_.operands(node);
    for (size_t index = 0; index < operands.size(); ++index) {
      text_ += index == 0 ? " " : ", ";
      const auto& predecessors = function_.blocks[node.block].predecessors;
      if (node.op == Op::Phi && index < predecessors.size()) {
        write("b{}: ", to_index(predecessors[index]));
      }
      print_value(operands[index]);
      if (index == 0 && (node.op == Op::Load || node.op == Op::Store)) {
        print_offset(node.immediate);
      }
    }
  }

  void print_details(const Node& node) {
    switch (node.op) {
      case Op::Parameter:
      case Op::Assembly:
        return write(" #{}", node.reference);
      case Op::ThreadLocalAddress:
        write(" @{}", module_.symbol(node.symbol()).name);
        return print_offset(node.immediate);
      case Op::SetBytes:
        return write(", {}, size {}", node.reference, node.immediate);
      case Op::CopyBytes:
        return write(", size {}", node.immediate);
      case Op::Alloca:
        return write(", align {}", node.immediate);
      case Op::JumpTable:
        text_ += " [";
        for (const uint32_t position : function_.jump_tables[node.reference]) {
          write("{}{}", text_.back() == '[' ? "" : " ", position);
        }
        text_ += ']';
        return;
      default:
        return;
    }
  }

  void print_node(NodeId id) {
    const Node& node = function_.nodes[id];
    text_ += "  ";
    if (node.type != Type::Void) {
      write("v{} = ", to_index(id));
    }
    print_mnemonic(node);
    print_operands(node);
    print_details(node);
    if (is_terminator(node.op)) {
      const char* separator = " -> ";
      for (const BlockId successor : function_.blocks[node.block].successors) {
        write("{}b{}", std::exchange(separator, ", "), to_index(successor));
      }
    }
    text_ += '\n';
  }

  const Function& function_;
  const ir::Module& module_;
  std::string text_;
};

}  // namespace

std::string_view spelling(Op op) {
  static constexpr std::string_view names[] = {
#define KIT_NAME(name, text, ...) text,
      KIT_IR_VALUE_OPS(KIT_NAME) KIT_OPT_OPS(KIT_NAME)
#undef KIT_NAME
  };
  return names[static_cast<unsigned>(op)];
}

std::string print(const Function& function, const ir::Module& module) {
  return Printer(function, module).print();
}

}  // namespace kit::opt

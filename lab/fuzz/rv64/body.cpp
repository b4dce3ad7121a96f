// Operands come from the ISA table's rows. An instruction that needs a safe address, counter or
// rounding mode comes in a group with those that make it, and no jump lands inside a group.
#include "lab/fuzz/rv64/body.h"

#include <utility>

#include "kit/support/bits.h"
#include "kit/support/id.h"
#include "lab/differential/instruction_sequences.h"

namespace lab::fuzz::rv64 {

namespace table = kit::arch::rv64;
using kit::to_index;
using table::Syntax;

namespace {

constexpr int32_t memory_size = sequences::memory_words * sizeof(uint64_t);
constexpr int deepest_nesting = 2;
constexpr int32_t full_size = table::full_size;

class BodyWriter {
 public:
  BodyWriter(Choices& choices, uint8_t base, bool prefers_singles)
      : choices_(choices),
        base_(base),
        kept_(1U << base),
        float_share_(choices.pick({0, 2, 5, 8})),
        double_share_(prefers_singles ? choices.pick({0, 2}) : choices.pick({8, 10})) {
    for (uint8_t& favourite : favourites_) {
      favourite = choices.one_in(2) ? table::stack_pointer + choices.below(14) : choices.below(32);
    }
  }

  Code write(unsigned count, int depth = 0) {
    Code code;
    for (const unsigned end = written_ + count; written_ < end;) {
      const uint64_t kind = choices_.below(depth < deepest_nesting ? 40 : 37);
      if (kind < 28) {
        add(code, is_chosen(float_share_) ? float_arithmetic() : integer_arithmetic());
      } else if (kind < 33) {
        access(code);
      } else if (kind < 35) {
        control_register(code);
      } else if (kind == 35) {
        atomic(code);
      } else if (kind == 36) {
        add(code, choices_.one_in(3) ? random(form_between(Form::FenceTso, Form::FenceI))
                                     : integer_arithmetic());
      } else if (kind < 39) {
        skip(code, depth + 1);
      } else {
        choices_.one_in(2) ? loop(code, depth + 1) : call(code, depth + 1);
      }
    }
    return code;
  }

 private:
  bool is_chosen(int tenths) { return choices_.between(0, 9) < tenths; }

  void add(Code& code, const Instruction& instruction, bool may_compress = true) {
    code.add(instruction, may_compress && !choices_.one_in(4));
    ++written_;
  }

  /// A few favourites make sources and results alias.
  uint8_t source() { return choices_.one_in(2) ? choices_.pick(favourites_) : choices_.below(32); }

  uint8_t result(bool may_be_zero = true) {
    uint8_t number = source();
    while ((kept_ >> number & 1) != 0 || (number == 0 && !may_be_zero)) {
      number = choices_.below(32);
    }
    return number;
  }

  Form form_between(Form first, Form last) {
    return static_cast<Form>(choices_.between(to_index(first), to_index(last)));
  }

  Form in_either_format(Form form) { return is_chosen(double_share_) ? for_doubles(form) : form; }

  int32_t immediate(const table::Operand& operand) {
    const unsigned shift = operand.syntax == Syntax::Upper ? table::immediate_bits : 0;
    const unsigned width = operand.pieces[0].width;
    const uint64_t top = uint64_t{1} << (width - 1);
    const uint64_t bits = choices_.pick<uint64_t>(
        {0, 1, 2 * top - 1, top, top - 1, choices_.below(32), choices_.word(), choices_.word()});
    const uint64_t value =
        operand.is_signed ? kit::sign_extend(bits, width) : bits & kit::low_bits_mask(width);
    return static_cast<int32_t>(value << shift);
  }

  int32_t value_for(const table::Operand& operand) {
    switch (operand.syntax) {
      case Syntax::Integer:
        return operand.slot == table::Slot::Rd ? result() : source();
      case Syntax::Float:
        return source();
      case Syntax::Number:
      case Syntax::Upper:
        return immediate(operand);
      case Syntax::Rounding:
      case Syntax::ExactRounding:
        return choices_.one_in(2) ? to_index(table::Rounding::Dynamic)
                                  : choices_.pick({0, 1, 1, 2, 3, 4});
      case Syntax::Ordering:
        return choices_.below(4);
      case Syntax::FenceSet:
        return choices_.below(16);
      default:
        return 0;
    }
  }

  /// Addresses, targets and control registers are left to the caller.
  Instruction random(Form form) {
    Instruction instruction{form};
    for (const table::Operand& operand : table::full_rows()[to_index(form)].operands) {
      set_value(instruction, operand.slot, value_for(operand));
    }
    return instruction;
  }

  Instruction integer_arithmetic() {
    Instruction instruction = random(choices_.one_in(20) ? form_between(Form::Lui, Form::Auipc)
                                                         : form_between(Form::Addi, Form::Remuw));
    if (instruction.form > Form::Auipc && choices_.one_in(3)) {
      // Most compressed forms need this.
      instruction.rs1 = instruction.rd;
    }
    return instruction;
  }

  Instruction float_arithmetic() {
    if (choices_.one_in(20)) {
      return random(form_between(Form::FcvtSD, Form::FcvtDS));
    }
    const Form last = choices_.one_in(3) ? Form::FsqrtS : Form::FcvtSLu;
    return random(in_either_format(form_between(Form::FmaddS, last)));
  }

  /// Gives a register that points into the first half of the memory, at a place that data chooses.
  uint8_t pointer(Code& code, int32_t alignment) {
    if (choices_.one_in(3)) {
      return base_;
    }
    const uint8_t number = result(false);
    add(code, {Form::Andi, number, source(), 0, 0, 0, memory_size / 2 - alignment});
    add(code, {Form::Add, number, number, base_});
    return number;
  }

  void access(Code& code) {
    Instruction instruction =
        random(is_chosen(float_share_) ? in_either_format(form_between(Form::FloadS, Form::FstoreS))
                                       : form_between(Form::Lb, Form::Sd));
    const int32_t alignment = choices_.pick({1, 4, 8, 8});
    instruction.rs1 = pointer(code, alignment);
    instruction.immediate = choices_.below(memory_size / 2 - sizeof(uint64_t)) & -alignment;
    if (instruction.rs1 != base_ && choices_.one_in(4)) {
      const auto away = static_cast<int32_t>(choices_.between(-1900, 1900));
      add(code, {Form::Addi, instruction.rs1, instruction.rs1, 0, 0, 0, away});
      instruction.immediate -= away;
    }
    add(code, instruction);
  }

  /// Every reservation is used at once, and at its own width.
  void atomic(Code& code) {
    const bool is_wide = choices_.one_in(2);
    const auto sized = [&](Form form) { return is_wide ? for_doublewords(form) : form; };
    const Form form = choices_.one_in(4) ? Form::ScW : form_between(Form::ScW, Form::AmomaxuW);
    Instruction instruction = random(sized(form));
    instruction.rs1 = pointer(code, is_wide ? 8 : 4);
    if (form == Form::ScW && !choices_.one_in(4)) {
      const uint32_t outer = std::exchange(kept_, kept_ | 1U << instruction.rs1);
      Instruction reserve = random(sized(Form::LrW));
      kept_ = outer;
      reserve.rs1 = choices_.one_in(4) ? base_ : instruction.rs1;
      add(code, reserve);
    }
    add(code, instruction);
  }

  /// Reading and clearing the flags keeps one instruction's from hiding another's.
  void control_register(Code& code) {
    Instruction instruction = random(form_between(Form::Csrrw, Form::Csrrci));
    instruction.immediate =
        choices_.pick({table::csr_fflags, table::csr_fflags, table::csr_frm, table::csr_fcsr});
    const bool is_immediate = instruction.form >= Form::Csrrwi;
    const bool sets_bits = instruction.form == Form::Csrrs || instruction.form == Form::Csrrsi;
    const bool clears_bits = instruction.form == Form::Csrrc || instruction.form == Form::Csrrci;
    if (choices_.one_in(2)) {
      instruction = {Form::Csrrwi,     instruction.rd, choices_.pick<uint8_t>({0, 1}), 0, 0, 0,
                     table::csr_fflags};
    } else if (instruction.immediate != table::csr_fflags && !clears_bits) {
      // The rounding mode must stay valid.
      if (sets_bits) {
        instruction.rs1 = 0;
      } else if (is_immediate) {
        instruction.rs1 = choices_.below(5);
      } else {
        const int32_t top_mode_bit = instruction.immediate == table::csr_frm ? 4 : 4 << 5;
        instruction.rs1 = result();
        add(code, {Form::Andi, instruction.rs1, source(), 0, 0, 0, ~top_mode_bit});
      }
    }
    add(code, instruction);
  }

  /// Adds a jump or branch over this many bytes.
  void jump_over(Code& code, Instruction jump, int32_t size) {
    jump.immediate = size + static_cast<int32_t>(table::compressed_size);
    const bool is_short = compress(jump).has_value();
    jump.immediate = is_short ? jump.immediate : size + full_size;
    code.add(jump, is_short);
    ++written_;
  }

  void skip(Code& code, int depth) {
    Instruction branch = random(form_between(Form::Beq, Form::Bgeu));
    branch.rs2 = choices_.one_in(3) ? 0 : branch.rs2;
    const Code skipped = write(choices_.between(1, 3), depth);
    jump_over(code, branch, skipped.size());
    code.add(skipped);
  }

  Code write_keeping(uint8_t number, int depth) {
    const uint32_t outer = std::exchange(kept_, kept_ | 1U << number);
    Code code = write(choices_.between(1, 8), depth);
    kept_ = outer;
    return code;
  }

  void loop(Code& code, int depth) {
    const uint8_t counter = result(false);
    add(code, {Form::Addi, counter, 0, 0, 0, 0, static_cast<int32_t>(choices_.between(2, 4))});
    Code body = write_keeping(counter, depth);
    add(body, {Form::Addi, counter, counter, 0, 0, 0, -1});
    add(body, {Form::Bne, 0, counter, 0, 0, 0, -body.size()});
    code.add(body);
  }

  /// The function lies just after its call, behind a jump.
  void call(Code& code, int depth) {
    const bool is_usual = (kept_ >> table::return_address & 1) == 0 && !choices_.one_in(3);
    const uint8_t link = is_usual ? table::return_address : result(false);
    Code function = write_keeping(link, depth);
    // The target's lowest bit is ignored.
    add(function, {Form::Jalr, choices_.one_in(4) ? result() : uint8_t{0}, link, 0, 0, 0,
                   choices_.one_in(8) ? 1 : 0});
    Code jump;
    jump_over(jump, {Form::Jal}, function.size());
    if (choices_.one_in(3)) {
      add(code, {Form::Auipc, link}, false);
      add(code, {Form::Jalr, link, link, 0, 0, 0, 2 * full_size + jump.size()}, false);
    } else {
      jump_over(code, {Form::Jal, link}, jump.size());
    }
    code.add(jump);
    code.add(function);
  }

  Choices& choices_;
  uint8_t base_;
  /// Bit N is set if xN may not be written.
  uint32_t kept_;
  /// In tenths.
  int float_share_;
  int double_share_;
  std::array<uint8_t, 4> favourites_{};
  unsigned written_ = 0;
};

}  // namespace

Code random_body(Choices& choices, uint8_t base, unsigned count, bool prefers_singles) {
  return BodyWriter(choices, base, prefers_singles).write(count);
}

}  // namespace lab::fuzz::rv64

// What surrounds the random bodies: three small routines, a record for each sequence, and the ELF.
#include "lab/fuzz/rv64/rv64_generator.h"

#include <elf.h>

#include "kit/support/bits.h"
#include "kit/support/file.h"
#include "lab/differential/instruction_sequences.h"
#include "lab/fuzz/rv64/body.h"

namespace lab::fuzz::rv64 {

namespace table = kit::arch::rv64;
using namespace sequences;

namespace {

constexpr unsigned sequence_count = 200;
constexpr unsigned body_length = 50;
/// A few sequences run often enough for an emulator to translate them again.
constexpr unsigned repeated_share = 50;
constexpr uint64_t repetitions = 5000;

constexpr uint64_t page_size = 4096;
constexpr int32_t word_size = sizeof(uint64_t);
/// Where the line is put together; the records follow.
constexpr int32_t data_address = 0x400000;
constexpr int32_t line_size = (register_words + memory_words) * printed_word_size;

/// The routines take the address of a record's memory in one, and return through the other.
constexpr uint8_t pointer = 30;
constexpr uint8_t link = 31;
constexpr uint8_t a0 = 10;
constexpr uint8_t a1 = 11;
constexpr uint8_t a2 = 12;
constexpr uint8_t a7 = 17;
constexpr int32_t write_syscall = 64;
constexpr int32_t exit_syscall = 93;

/// A sequence's data. The words from `last` to `memory` are printed.
struct Record {
  std::array<uint64_t, register_words> first{};
  std::array<uint64_t, register_words> last{};
  std::array<uint64_t, memory_words> memory{};
  uint64_t runs_left = 1;
};

// From the record's memory.
constexpr int32_t last_words = -int32_t{register_words} * word_size;
constexpr int32_t first_words = 2 * last_words;
constexpr int32_t runs_left = memory_words * word_size;
constexpr int32_t integer_word(unsigned number) {
  return static_cast<int32_t>(number - 1) * word_size;
}
constexpr int32_t float_word(unsigned number) {
  return static_cast<int32_t>(integer_words + number) * word_size;
}
constexpr int32_t fcsr_word = float_word(float_words);

Instruction with_immediate(Form form, uint8_t rd, uint8_t rs1, int32_t immediate) {
  return {.form = form, .rd = rd, .rs1 = rs1, .immediate = immediate};
}

/// A store or a branch.
Instruction with_two_sources(Form form, uint8_t rs1, uint8_t rs2, int32_t immediate) {
  return {.form = form, .rs1 = rs1, .rs2 = rs2, .immediate = immediate};
}

class ProgramWriter {
 public:
  explicit ProgramWriter(Choices& choices) : choices_(choices) {}

  std::string write() {
    text_.bytes.resize(header_offset + sizeof(Header) + sequence_count * sizeof(Bounds));
    kit::obj::store(&text_.bytes[header_offset], Header{.count = sequence_count});
    data_.resize(kit::align_up(line_size, word_size));
    write_load();
    write_save();
    write_print();
    const int32_t entry = text_.size();
    for (unsigned index = 0; index < sequence_count; ++index) {
      const Bounds bounds = write_sequence();
      kit::obj::store(&text_.bytes[header_offset + sizeof(Header) + index * sizeof bounds], bounds);
    }
    text_.add(with_immediate(Form::Addi, a0, 0, 0));
    system_call(exit_syscall);
    return finish(entry);
  }

 private:
  void set(uint8_t number, int32_t value) {
    const auto low = static_cast<int32_t>(kit::sign_extend(value, table::immediate_bits));
    text_.add(with_immediate(Form::Lui, number, 0, value - low));
    text_.add(with_immediate(Form::Addi, number, number, low));
  }

  void system_call(int32_t number) {
    text_.add(with_immediate(Form::Addi, a7, 0, number));
    text_.add(Instruction{Form::Ecall});
  }

  void call(int32_t routine) {
    text_.add(with_immediate(Form::Jal, link, 0, routine - text_.size()));
  }

  void return_to_caller() { text_.add(with_immediate(Form::Jalr, 0, link, 0)); }

  /// All but the two registers of the call.
  void write_load() {
    load_ = text_.size();
    text_.add(with_immediate(Form::Ld, a0, pointer, first_words + fcsr_word));
    text_.add(with_immediate(Form::Csrrw, 0, a0, table::csr_fcsr));
    for (uint8_t number = 0; number < float_words; ++number) {
      text_.add(with_immediate(Form::FloadD, number, pointer, first_words + float_word(number)));
    }
    for (uint8_t number = 1; number < pointer; ++number) {
      text_.add(with_immediate(Form::Ld, number, pointer, first_words + integer_word(number)));
    }
    return_to_caller();
  }

  void write_save() {
    save_ = text_.size();
    for (uint8_t number = 1; number < pointer; ++number) {
      text_.add(with_two_sources(Form::Sd, pointer, number, last_words + integer_word(number)));
    }
    for (uint8_t number = 0; number < float_words; ++number) {
      text_.add(with_two_sources(Form::FstoreD, pointer, number, last_words + float_word(number)));
    }
    text_.add(with_immediate(Form::Csrrs, a0, 0, table::csr_fcsr));
    text_.add(with_two_sources(Form::Sd, pointer, a0, last_words + fcsr_word));
    return_to_caller();
  }

  void write_print() {
    constexpr uint8_t source = 5;
    constexpr uint8_t output = 6;
    constexpr uint8_t word = 7;
    constexpr uint8_t digit = 8;
    constexpr uint8_t digits = 9;
    const int32_t digits_offset = text_.size();
    kit::obj::append(text_.bytes, std::to_array("0123456789abcdef\0"));
    print_ = text_.size();
    set(digits, static_cast<int32_t>(load_address) + digits_offset);
    set(a1, data_address);
    text_.add(with_immediate(Form::Addi, output, a1, 0));
    text_.add(with_immediate(Form::Addi, source, pointer, last_words));
    text_.add(with_immediate(Form::Addi, pointer, pointer, runs_left));
    const int32_t next_word = text_.size();
    text_.add(with_immediate(Form::Ld, word, source, 0));
    for (int32_t place = printed_word_size - 1; place-- > 0;) {
      text_.add(with_immediate(Form::Andi, digit, word, 15));
      text_.add({Form::Add, digit, digit, digits});
      text_.add(with_immediate(Form::Lbu, digit, digit, 0));
      text_.add(with_two_sources(Form::Sb, output, digit, place));
      text_.add(with_immediate(Form::Srli, word, word, 4));
    }
    text_.add(with_immediate(Form::Addi, output, output, printed_word_size));
    text_.add(with_immediate(Form::Addi, digit, 0, ' '));
    text_.add(with_two_sources(Form::Sb, output, digit, -1));
    text_.add(with_immediate(Form::Addi, source, source, word_size));
    text_.add(with_two_sources(Form::Bne, source, pointer, next_word - text_.size()));
    text_.add(with_immediate(Form::Addi, digit, 0, '\n'));
    text_.add(with_two_sources(Form::Sb, output, digit, -1));
    text_.add(with_immediate(Form::Addi, a0, 0, 1));
    text_.add(with_immediate(Form::Addi, a2, 0, line_size));
    system_call(write_syscall);
    return_to_caller();
  }

  /// Gives the address of its memory.
  int32_t add_record(uint8_t base, bool prefers_singles) {
    const auto memory =
        static_cast<int32_t>(data_address + data_.size() + offsetof(Record, memory));
    const auto any_float = [&] {
      return random_float(choices_, prefers_singles != choices_.one_in(8));
    };
    Record record{.runs_left = choices_.one_in(repeated_share) ? repetitions : 1};
    for (unsigned index = 0; index + 1 < register_words; ++index) {
      record.first[index] = index < integer_words ? random_integer(choices_) : any_float();
    }
    record.first[base - 1] = memory;
    record.first.back() = random_fcsr(choices_);
    for (uint64_t& word : record.memory) {
      word = choices_.one_in(2) ? random_integer(choices_) : any_float();
    }
    kit::obj::append(data_, record);
    return memory;
  }

  Bounds write_sequence() {
    const auto base = static_cast<uint8_t>(choices_.between(1, integer_words));
    const bool prefers_singles = choices_.one_in(2);
    Bounds bounds{.start = static_cast<uint32_t>(text_.size())};
    set(pointer, add_record(base, prefers_singles));
    call(load_);
    for (const uint8_t number : {link, pointer}) {
      text_.add(with_immediate(Form::Ld, number, pointer, first_words + integer_word(number)));
    }
    bounds.body_start = text_.size();
    text_.add(random_body(choices_, base, body_length, prefers_singles));
    bounds.body_end = text_.size();
    for (const uint8_t number : {link, pointer}) {
      text_.add(with_two_sources(Form::Sd, base, number, last_words + integer_word(number)));
    }
    text_.add(with_immediate(Form::Addi, pointer, base, 0));
    call(save_);
    text_.add(with_immediate(Form::Ld, a0, pointer, runs_left));
    text_.add(with_immediate(Form::Addi, a0, a0, -1));
    text_.add(with_two_sources(Form::Sd, pointer, a0, runs_left));
    text_.add(
        with_two_sources(Form::Bne, a0, 0, static_cast<int32_t>(bounds.start) - text_.size()));
    call(print_);
    bounds.end = text_.size();
    return bounds;
  }

  std::string finish(int32_t entry) {
    const uint64_t text_size = kit::align_up(text_.bytes.size(), page_size);
    const std::array segments{Elf64_Phdr{PT_LOAD, PF_R | PF_X, 0, load_address, load_address,
                                         text_size, text_size, page_size},
                              Elf64_Phdr{PT_LOAD, PF_R | PF_W, text_size, data_address,
                                         data_address, data_.size(), data_.size(), page_size}};
    const Elf64_Ehdr header{
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
        .e_type = ET_EXEC,
        .e_machine = EM_RISCV,
        .e_version = EV_CURRENT,
        .e_entry = load_address + entry,
        .e_phoff = sizeof header,
        .e_flags = EF_RISCV_RVC | EF_RISCV_FLOAT_ABI_DOUBLE,
        .e_ehsize = sizeof header,
        .e_phentsize = sizeof(Elf64_Phdr),
        .e_phnum = segments.size()};
    text_.bytes.resize(text_size);
    kit::obj::store(text_.bytes.data(), header);
    kit::obj::store(&text_.bytes[sizeof header], segments);
    return std::string(kit::as_text(text_.bytes)).append(kit::as_text(data_));
  }

  Choices& choices_;
  /// From the start of the file.
  Code text_;
  std::vector<uint8_t> data_;
  int32_t load_ = 0;
  int32_t save_ = 0;
  int32_t print_ = 0;
};

}  // namespace

std::string generate_executable(Choices& choices) {
  return ProgramWriter(choices).write();
}

}  // namespace lab::fuzz::rv64

// The embedder's view: bindings, the built-in linker, stepping, and the code cache.
#include <gtest/gtest.h>

#include <bit>
#include <csignal>
#include <utility>

#include "kit/arch/rv64/isa.h"
#include "kit/emu/emulator.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::emu {
namespace {

using arch::rv64::Form;
using arch::rv64::Instruction;

constexpr unsigned a0 = 10;
constexpr uint64_t page = 4096;
constexpr uint64_t code_address = 0x20000000;
constexpr uint64_t embedder_call = 1000;

std::vector<uint8_t> guest_file(std::string_view name) {
  const std::string bytes = read_file(KIT_GUESTS + std::string(name));
  return {bytes.begin(), bytes.end()};
}

uint64_t sum(uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e, uint64_t f, uint64_t g,
             uint64_t h) {
  return a + b + c + d + e + f + g + h;
}

struct Embedder final : Bindings {
  int64_t syscall(Guest& guest, const Guest::Syscall& request) override {
    if (request.number != embedder_call) {
      return guest.default_syscall(request);
    }
    heard = request.arguments[0];
    return 77;
  }
  std::optional<std::vector<uint8_t>> resolve_object(std::string_view name) override {
    return has_library ? std::optional(guest_file(name)) : std::nullopt;
  }
  std::optional<Import> resolve_import(std::string_view name) override {
    if (name != "host_sum") {
      return std::nullopt;
    }
    return Import{.host_function = reinterpret_cast<void*>(sum), .argument_count = argument_count};
  }

  bool has_library = true;
  unsigned argument_count = 8;
  uint64_t heard = 0;
};

class Embedding : public testing::TestWithParam<Mode> {
 protected:
  std::unique_ptr<Emulator> load(Options options = {}) {
    options.mode = GetParam();
    options.linker = Linker::Builtin;
    options.bindings = &embedder;
    return std::make_unique<Emulator>(guest_file("program.elf"), options);
  }

  std::string refusal() {
    try {
      load();
    } catch (const Failure& failure) {
      return failure.what();
    }
    return "";
  }

  static void write_code(Emulator& emulator, uint64_t address,
                         const std::vector<Instruction>& instructions) {
    for (const Instruction& instruction : instructions) {
      const auto bytes = std::bit_cast<std::array<uint8_t, 4>>(*encode(instruction));
      ASSERT_TRUE(emulator.guest().write(std::exchange(address, address + 4), bytes));
    }
  }

  /// Starts at these instructions, in pages of their own.
  std::unique_ptr<Emulator> with_code(const std::vector<Instruction>& code, Options options = {}) {
    constexpr uint64_t mmap_call = 222;
    constexpr uint64_t fixed_private_anonymous = 0x32;
    auto emulator = load(std::move(options));
    emulator->guest().default_syscall(
        {mmap_call, {code_address, 16 * page, 7, fixed_private_anonymous}});
    write_code(*emulator, code_address, code);
    emulator->guest().set_pc(code_address);
    return emulator;
  }

  static Instruction add(int32_t amount) { return {Form::Addi, a0, a0, 0, 0, 0, amount}; }
  static Instruction jump(int32_t distance) { return {.form = Form::Jal, .immediate = distance}; }

  Embedder embedder;
};

TEST_P(Embedding, LinksObjectsThreadLocalsAndImports) {
  const Outcome outcome = load()->run();
  EXPECT_EQ(outcome.status, Status::Exited);
  EXPECT_EQ(outcome.code, 77);
  EXPECT_EQ(embedder.heard, 3 + 20 + 200 + 4000 + 50000 + 100000 * 21);
}

TEST_P(Embedding, NamesWhatItCannotBind) {
  embedder.argument_count = 9;
  EXPECT_NE(refusal().find("'host_sum' with more than 8 arguments"), std::string::npos);
  embedder.has_library = false;
  EXPECT_NE(refusal().find("nothing supplied 'library.so'"), std::string::npos);
}

TEST_P(Embedding, StepsByBasicBlocks) {
  const auto emulator = with_code({add(1), jump(4), add(100), jump(-12)});
  EXPECT_EQ(emulator->step(1).status, Status::Running);
  EXPECT_EQ(emulator->guest().pc(), code_address + 8);
  emulator->step(20);
  EXPECT_EQ(emulator->guest().get_register(a0), 11 + 1000);
  emulator->guest().exit(5);
  EXPECT_EQ(emulator->step(1).code, 5);
}

TEST_P(Embedding, AWriteDropsOnlyItsPage) {
  const auto emulator = with_code({add(1), jump(page - 4)});
  write_code(*emulator, code_address + page, {add(10), jump(-int32_t{page} - 4)});
  emulator->step(2);
  const void* other = emulator->lookup(code_address + page);
  write_code(*emulator, code_address, {add(2)});
  emulator->step(2);
  EXPECT_EQ(emulator->guest().get_register(a0), 23);
  EXPECT_EQ(emulator->lookup(code_address + page), other);
  EXPECT_EQ(emulator->statistics().invalidated, 1);
  EXPECT_EQ(emulator->lookup(code_address + 16 * page), nullptr);
}

TEST_P(Embedding, AFullCacheStartsAgain) {
  constexpr int block_count = 500;
  std::vector<Instruction> code;
  for (int block = 0; block < block_count; ++block) {
    code.insert(code.end(), {add(1), jump(4)});
  }
  code.push_back({Form::Ebreak});
  const auto emulator = with_code(code, {.code_limit = page});
  EXPECT_EQ(emulator->run().code, SIGTRAP);
  EXPECT_EQ(emulator->guest().get_register(a0), block_count);
  EXPECT_GT(emulator->statistics().flushes, 1);
}

TEST_P(Embedding, AFaultIsAnOutcome) {
  const auto emulator =
      with_code({add(8), {Form::Ld, 0, a0}}, {.exact_faults = true, .hot_threshold = 0});
  const Outcome outcome = emulator->run();
  EXPECT_EQ(outcome.status, Status::Signalled);
  EXPECT_EQ(outcome.code, SIGSEGV);
  EXPECT_EQ(outcome.reason, "access to unmapped address 0x8, at pc 0x20000004");
  EXPECT_EQ(emulator->guest().get_register(a0), 8);
  std::array<uint8_t, 1> byte{};
  EXPECT_FALSE(emulator->guest().read(8, byte));
  EXPECT_THROW(emulator->guest().get_register(64), Failure);
}

INSTANTIATE_TEST_SUITE_P(Modes, Embedding, testing::Values(Mode::Jit, Mode::Interpreter));

}  // namespace
}  // namespace kit::emu

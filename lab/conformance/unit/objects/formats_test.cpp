// ELF objects, archives and the relocation tables.
#include <gtest/gtest.h>

#include "kit/link/link.h"
#include "kit/obj/archive.h"
#include "kit/obj/bytes.h"
#include "kit/obj/elf/object_file.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/diagnostic.h"
#include "lab/conformance/unit/objects/samples.h"

namespace kit::obj {
namespace {

using Bytes = std::vector<uint8_t>;

const Symbol& symbol_named(const Object& object, std::string_view name) {
  for (const SymbolId id : object.symbols.ids()) {
    if (object.symbols[id].name == name && !object.symbols[id].absolute) {
      return object.symbols[id];
    }
  }
  fail("no symbol " + std::string(name));
}

Object varied_object() {
  Object object = samples::empty_object();
  const SymbolId start = samples::define_jump(object, "_start", "inline_copy");
  const SymbolId copy = samples::define(
      object, "inline_copy",
      {.name = ".text.copy", .kind = SectionKind::Code, .bytes = {0xc3}, .group = "inline_copy"});
  object.symbols[copy].binding = Binding::Weak;
  object.symbols[copy].visibility = Visibility::Hidden;
  samples::define(
      object, "per_thread",
      {.name = ".tbss", .kind = SectionKind::ThreadZero, .alignment = 64, .zero_size = 100});
  samples::define(object, "constructor",
                  {.name = ".init_array.00200",
                   .kind = SectionKind::Constructors,
                   .alignment = 8,
                   .bytes = Bytes(8),
                   .relocations = {{0, 3, start, RelocationKind::Absolute64}}});
  object.symbols.add({.name = "tentative", .common = true, .value = 16, .size = 40});
  return object;
}

TEST(ElfObject, KeepsEveryFieldWhenWrittenAndRead) {
  const Object object = elf::read_object(elf::write_object(varied_object()), "sample.o");
  const auto section_of = [&](std::string_view name) -> const Section& {
    return object.sections[symbol_named(object, name).section];
  };
  EXPECT_EQ(section_of("_start").bytes, (Bytes{0xe9, 0, 0, 0, 0}));
  EXPECT_EQ(section_of("per_thread").kind, SectionKind::ThreadZero);
  EXPECT_EQ(section_of("per_thread").zero_size, 100U);
  EXPECT_EQ(section_of("per_thread").alignment, 64U);
  EXPECT_EQ(constructor_priority(section_of("constructor")), 200U);
  EXPECT_EQ(object.sections[SectionId{2}].group, "inline_copy");

  const Relocation& pointer = section_of("constructor").relocations.at(0);
  EXPECT_EQ(pointer.kind, RelocationKind::Absolute64);
  EXPECT_EQ(pointer.addend, 3);
  EXPECT_EQ(object.symbols[pointer.symbol].name, "_start");

  const Symbol& tentative = symbol_named(object, "tentative");
  EXPECT_TRUE(tentative.common);
  EXPECT_EQ(tentative.value, 16U);
  EXPECT_EQ(tentative.size, 40U);
}

TEST(ElfObject, HoldsMoreSectionsThanItsHeaderCanCount) {
  Object object = samples::empty_object();
  for (int count = 0; count < 66000; ++count) {
    object.sections.add({.name = ".data"});
  }
  samples::define(object, "last", {.name = ".data.last", .bytes = {42}});
  const Object read = elf::read_object(elf::write_object(object), "many.o");
  EXPECT_EQ(read.sections[symbol_named(read, "last").section].bytes, Bytes{42});
}

TEST(ElfObject, IsRefusedWhereverItIsCutShort) {
  const Bytes whole = elf::write_object(varied_object());
  for (size_t size = 0; size < whole.size(); ++size) {
    const Bytes part(whole.data(), whole.data() + size);
    EXPECT_THROW(elf::read_object(part, "short.o"), Failure) << size;
  }
}

TEST(ElfObject, LinksOrIsRefusedWhicheverByteIsDamaged) {
  const Bytes whole = elf::write_object(varied_object());
  size_t refused = 0;
  for (size_t index = 0; index < whole.size(); ++index) {
    Bytes damaged = whole;
    damaged[index] ^= 0xff;
    try {
      const Object object = elf::read_object(damaged, "damaged.o");
      link::link({.inputs = {{link::Input::Kind::Object, "damaged.o", &object}},
                  .start_files = false,
                  .default_libraries = false});
    } catch (const Failure&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 0U);
  EXPECT_LT(refused, whole.size());
}

TEST(Archive, IndexLeadsToTheMemberThatDefinesASymbol) {
  Object other = samples::empty_object();
  samples::define_jump(other, "wanted", "elsewhere");
  const Bytes odd = {1, 2, 3};
  const Bytes member = elf::write_object(other);
  const std::vector<ArchiveMember> members = {{"odd.txt", odd}, {"a_rather_long_name.o", member}};
  const Bytes bytes = write_archive(members);

  const Archive archive(bytes, "sample.a");
  const std::vector<ArchiveSymbol> symbols = archive.symbols();
  ASSERT_EQ(symbols.size(), 1U);
  EXPECT_EQ(symbols[0].name, "wanted");
  EXPECT_EQ(archive.member_at(symbols[0].member_offset).name, "a_rather_long_name.o");
  EXPECT_THROW(Archive(std::span(bytes).first(bytes.size() - 2), "short.a").members(), Failure);
}

struct Encoding {
  abi::Architecture architecture;
  RelocationKind kind;
  uint32_t blank;
  int64_t value;
  /// As llvm-mc assembles the instruction.
  uint32_t expected;
  int64_t too_far;
};

TEST(RelocationTable, EncodesBranchesAndRefusesThoseOutOfReach) {
  using enum abi::Architecture;
  using enum RelocationKind;
  const Encoding encodings[] = {
      {Aa64, Aa64Call26, 0x94000000, -76543212, 0x96dc02c5, int64_t{1} << 27},
      {Aa64, Aa64Branch19, 0x54000001, -654324, 0x54b02061, int64_t{1} << 20},
      {Aa64, Aa64Branch14, 0x36180001, 21844, 0x361aaaa1, int64_t{1} << 15},
      {Aa64, Aa64Address21, 0x10000002, -654321, 0x70b02062, int64_t{1} << 20},
      {Aa64, Aa64Page21, 0x90000002, 1515859968, 0xf02d2d02, int64_t{1} << 32},
      {Rv64, Rv64Jump, 0xef, -654322, 0xc0e600ef, int64_t{1} << 20},
      {Rv64, Rv64Branch, 0xb51063, 2742, 0x2ab51be3, int64_t{1} << 12},
      {Rv64, Rv64CompressedJump, 0xa001, -1366, 0xb46d, int64_t{1} << 11},
      {Rv64, Rv64CompressedJump, 0xa001, 1228, 0xa1f1, int64_t{1} << 11},
      {Rv64, Rv64CompressedBranch, 0xc101, -86, 0xd54d, int64_t{1} << 8},
      {Rv64, Rv64CompressedBranch, 0xc101, 204, 0xc571, int64_t{1} << 8},
  };
  for (const Encoding& encoding : encodings) {
    const RelocationInfo& info = relocation_table(encoding.architecture)[encoding.kind];
    Bytes bytes;
    append(bytes, encoding.blank);
    EXPECT_TRUE(info.field.write(bytes, encoding.value)) << info.name;
    EXPECT_EQ(load<uint32_t>(bytes.data()), encoding.expected) << info.name;
    EXPECT_FALSE(info.field.write(bytes, encoding.too_far)) << info.name;
  }
}

}  // namespace
}  // namespace kit::obj

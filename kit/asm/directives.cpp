// Chooses among the directives, and reads those for data.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "kit/asm/tables.h"
#include "kit/debug/bytes.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/ascii.h"
#include "kit/support/file.h"

namespace kit::assembly {

using obj::RelocationKind;

namespace {

constexpr std::pair<std::string_view, unsigned> integer_sizes[] = {
    {".byte", 1},  {".short", 2}, {".value", 2}, {".hword", 2}, {".half", 2},
    {".2byte", 2}, {".long", 4},  {".int", 4},   {".4byte", 4}, {".quad", 8},
    {".8byte", 8}, {".xword", 8}, {".dword", 8}};

/// These say nothing about the program's sections or symbols.
constexpr std::string_view ignored_directives[] = {".file", ".ident", ".extern", ".addrsig",
                                                   ".addrsig_sym"};

/// `@dtpoff` is how debug information says where a thread-local is. Null for any other modifier.
const obj::RelocationInfo* find_data_relocation(std::string_view modifier, unsigned size,
                                                const obj::Object& object) {
  if ((modifier != "dtpoff" && modifier != "DTPOFF") ||
      object.target->object_format != abi::ObjectFormat::Elf) {
    return nullptr;
  }
  for (const obj::RelocationInfo& row : obj::relocation_table(object.target->architecture).rows()) {
    if (row.operand == obj::Operand::ModuleOffset && row.field.size == size) {
      return &row;
    }
  }
  return nullptr;
}

/// An operand that may be left out, with its comma.
int64_t next_or(Assembler& assembler, Cursor& cursor, int64_t usual) {
  return cursor.accept(',') ? assembler.constant(cursor) : usual;
}

template <typename Float, typename Bits>
Bits read_float(Cursor& cursor) {
  Cursor start = cursor;
  const std::string_view text = cursor.until(",");
  Float value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) {
    start.fail("expected a decimal floating-point number");
  }
  return std::bit_cast<Bits>(value);
}

}  // namespace

void Assembler::read_directive(std::string_view name, Cursor& cursor) {
  const abi::ObjectFormat format = object_format();
  if ((format == abi::ObjectFormat::MachO && read_macho_directive(name, cursor)) ||
      (format == abi::ObjectFormat::Coff && read_coff_directive(name, cursor))) {
    return;
  }
  if (name.starts_with(".cfi_") && format != abi::ObjectFormat::Coff) {
    read_frame_directive(name, cursor);
  } else if (name == ".loc") {
    read_source_place(cursor);
  } else if (std::ranges::count(ignored_directives, name) != 0) {
    cursor.until("");
  } else if (!read_data_directive(name, cursor) && !read_section_directive(name, cursor) &&
             !read_symbol_directive(name, cursor) && !read_block_directive(name, cursor) &&
             (instructions_.directive == nullptr ||
              !instructions_.directive(*this, name, cursor))) {
    fail_unsupported(fmt::format("the directive '{}'", name));
  }
}

/// No line table is made, so every view that GCC's location lists name is the first at its address.
void Assembler::read_source_place(Cursor& cursor) {
  for (std::string_view word = cursor.word(); !word.empty(); word = cursor.word()) {
    if (word == "view" && is_word_character(cursor.peek()) && !is_digit(cursor.peek())) {
      define(read_symbol(cursor), obj::SectionId::None, 0);
    }
  }
  cursor.until("");
}

void Assembler::read_integer(Cursor& cursor, unsigned size) {
  Value value = expression(cursor);
  const obj::Symbol& origin = object_.symbols[value.subtracted];
  if (value.modifier == "IMGREL" && size == 4 && object_format() == abi::ObjectFormat::Coff) {
    relocate(RelocationKind::ImageRelative32, value);
  } else if (const obj::RelocationInfo* row = find_data_relocation(value.modifier, size, object_)) {
    relocate(row->kind, value);
  } else if (!value.modifier.empty()) {
    complain(fmt::format("'@{}' is not supported in data", value.modifier));
  } else if (value.is_constant()) {
    if (!fits_signed(value.constant, 8 * size) && !fits_unsigned(value.constant, 8 * size)) {
      complain(fmt::format("{} does not fit in {} bits", value.constant, 8 * size));
    }
  } else if (size == 4 && origin.section == section_) {
    const auto addend =
        static_cast<int64_t>(static_cast<uint64_t>(value.constant) + offset() - origin.value);
    relocate(RelocationKind::Relative32, {.symbol = value.symbol, .constant = addend});
  } else if (size >= 4) {
    relocate(size == 8 ? RelocationKind::Absolute64 : RelocationKind::Absolute32, value);
  } else {
    complain("an address needs at least four bytes");
  }
  append(value.is_constant() ? value.constant : 0, size);
}

/// count [, width [, value]]
void Assembler::read_fill(Cursor& cursor) {
  const uint64_t count = std::max<int64_t>(constant(cursor), 0);
  const uint64_t width = std::min<uint64_t>(next_or(*this, cursor, 1), sizeof(uint64_t));
  // As in GNU's assembler, only the value's low half counts.
  const uint64_t value = static_cast<uint32_t>(next_or(*this, cursor, 0));
  if (width == 0) {
    return;
  }
  const bool is_blank = value << (8 * (sizeof(uint64_t) - width)) == 0;
  const std::span<uint8_t> room =
      extend(count > UINT64_MAX / width ? UINT64_MAX : count * width, is_blank);
  for (size_t start = 0; !is_blank && start < room.size(); start += width) {
    for (size_t index = 0; index < width; ++index) {
      room[start + index] = static_cast<uint8_t>(value >> (8 * index));
    }
  }
}

bool Assembler::read_data_directive(std::string_view name, Cursor& cursor) {
  if (name == ".zero" || name == ".skip" || name == ".space") {
    const int64_t count = constant(cursor);
    fill(count, static_cast<uint8_t>(next_or(*this, cursor, 0)));
    return true;
  }
  if (name == ".incbin") {
    const std::string_view bytes = tables_->expansions.file(cursor.string());
    const uint64_t skipped = next_or(*this, cursor, 0);
    const uint64_t count = next_or(*this, cursor, static_cast<int64_t>(bytes.size() - skipped));
    if (skipped > bytes.size() || count > bytes.size() - skipped) {
      fail("the range lies outside the file");
    }
    append(as_bytes(bytes.substr(skipped, count)));
    return true;
  }
  if (name == ".fill") {
    read_fill(cursor);
    return true;
  }
  const unsigned* size = find_in(integer_sizes, name);
  do {
    std::vector<uint8_t> bytes;
    if (size != nullptr || name == ".word") {
      read_integer(cursor, size != nullptr ? *size : instructions_.word_size);
    } else if (name == ".ascii" || name == ".asciz" || name == ".string") {
      append(as_bytes(cursor.string()));
      fill(name == ".ascii" ? 0 : 1, 0);
    } else if (name == ".float" || name == ".single") {
      append(read_float<float, uint32_t>(cursor), sizeof(float));
    } else if (name == ".double") {
      append(read_float<double, uint64_t>(cursor), sizeof(double));
    } else if (name == ".uleb128") {
      debug::append_unsigned_leb(bytes, constant(cursor));
    } else if (name == ".sleb128") {
      debug::append_signed_leb(bytes, constant(cursor));
    } else {
      return false;
    }
    append(bytes);
  } while (cursor.accept(','));
  return true;
}

}  // namespace kit::assembly

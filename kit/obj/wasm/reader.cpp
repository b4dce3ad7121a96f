#include "kit/obj/wasm/reader.h"

#include <fmt/core.h>

#include "kit/obj/wasm/leb128.h"
#include "kit/support/bits.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"
#include "kit/support/text.h"

namespace kit::obj::wasm {
namespace {

/// Bytes that proposals after 2.0, and SIMD, give a meaning to.
struct LaterFeature {
  uint8_t first;
  uint8_t last;
  std::string_view name;
};

constexpr LaterFeature later_opcodes[] = {
    {0x06, 0x0a, "exception handling"},
    {0x14, 0x15, "typed function references"},
    {0x18, 0x19, "exception handling"},
    {0x1f, 0x1f, "exception handling"},
    {0xd3, 0xd6, "typed function references"},
    {0xfb, 0xfb, "garbage collection"},
    {0xfd, 0xfd, "SIMD"},
    {0xfe, 0xfe, "threads"},
};

constexpr LaterFeature later_types[] = {
    {0x7b, 0x7b, "SIMD"},
    {0x63, 0x64, "typed function references"},
    {0x69, 0x69, "exception handling"},
    {0x6a, 0x6e, "garbage collection"},
};

void refuse_later_feature(const Reader& reader, std::span<const LaterFeature> features,
                          uint8_t byte, uint32_t at) {
  for (const LaterFeature& feature : features) {
    if (byte >= feature.first && byte <= feature.last) {
      reader.unsupported(at, feature.name);
    }
  }
}

}  // namespace

void reject(const Module& module, Defect defect, uint32_t offset, std::string_view message) {
  Diagnostic diagnostic;
  diagnostic.file = module.path;
  if (defect == Defect::Unsupported) {
    diagnostic.severity = Severity::Unsupported;
    diagnostic.message = fmt::format("at offset {:#x}: {} is not supported", offset, message);
  } else {
    const std::string_view adjective = defect == Defect::Malformed ? "malformed" : "invalid";
    diagnostic.message = fmt::format("{} module at offset {:#x}: {}", adjective, offset, message);
  }
  throw Failure(std::move(diagnostic));
}

void Reader::malformed(uint32_t at, std::string_view message) const {
  reject(module_, Defect::Malformed, at, message);
}

void Reader::unsupported(uint32_t at, std::string_view feature) const {
  reject(module_, Defect::Unsupported, at, fmt::format("the WebAssembly feature '{}'", feature));
}

uint8_t Reader::byte() {
  if (at_end()) {
    malformed(position_, end_ == module_.bytes.size() ? "unexpected end of the file"
                                                      : "unexpected end of a section or function");
  }
  return module_.bytes[position_++];
}

uint64_t Reader::leb(unsigned width, bool is_signed) {
  const uint32_t start = position_;
  uint64_t value = 0;
  for (unsigned shift = 0; shift < width; shift += 7) {
    const uint8_t next = byte();
    const uint64_t group = next & (leb_continues - 1);
    value |= group << shift;
    if ((next & leb_continues) != 0) {
      continue;
    }
    const unsigned room = width - shift;
    if (is_signed ? room < 7 && !fits_signed(sign_extend(group, 7), room)
                  : !fits_unsigned(group, room)) {
      malformed(start, fmt::format("integer too large for {} bits", width));
    }
    return is_signed && shift + 7 < 64 ? sign_extend(value, shift + 7) : value;
  }
  malformed(start, "integer representation too long");
}

uint64_t Reader::fixed(uint32_t size) {
  uint64_t value = 0;
  for (uint32_t index = 0; index < size; ++index) {
    value |= uint64_t{byte()} << (8 * index);
  }
  return value;
}

uint32_t Reader::count() {
  const uint32_t start = position_;
  const uint32_t length = u32();
  if (length > end_ - position_) {
    malformed(start, fmt::format("length {} is out of bounds: only {} bytes remain", length,
                                 end_ - position_));
  }
  return length;
}

Range Reader::take(uint32_t size) {
  if (size > end_ - position_) {
    malformed(position_, fmt::format("unexpected end: {} bytes are needed, and {} remain", size,
                                     end_ - position_));
  }
  position_ += size;
  return {position_ - size, size};
}

std::string Reader::name() {
  const std::string_view text = as_text(module_.bytes_of(take(count())));
  for (std::string_view unread = text; !unread.empty();) {
    if (!take_utf8(unread)) {
      malformed(position_ - unread.size(), "a name is not valid UTF-8");
    }
  }
  return std::string(text);
}

ValueType Reader::value_type() {
  const uint8_t code = byte();
  const auto type = static_cast<ValueType>(code);
  if (is_reference(type) || (type >= ValueType::F64 && type <= ValueType::I32)) {
    return type;
  }
  refuse_later_feature(*this, later_types, code, position_ - 1);
  malformed(position_ - 1, fmt::format("{:#04x} is not a value type", code));
}

ValueType Reader::reference_type() {
  const ValueType type = value_type();
  if (!is_reference(type)) {
    malformed(position_ - 1, fmt::format("{} is not a reference type", spelling(type)));
  }
  return type;
}

Opcode Reader::opcode() {
  const uint32_t start = position_;
  const uint8_t first = byte();
  if (first == opcode_prefix) {
    const uint32_t second = u32();
    const std::optional<Opcode> found = opcode_with_code(first << 8 | (second & UINT8_MAX));
    if (!found || second > UINT8_MAX) {
      malformed(start, fmt::format("illegal opcode {:#04x} {}", first, second));
    }
    return *found;
  }
  if (const std::optional<Opcode> found = opcode_with_code(first)) {
    return *found;
  }
  refuse_later_feature(*this, later_opcodes, first, start);
  malformed(start, fmt::format("illegal opcode {:#04x}", first));
}

void Reader::block_type(Instruction& instruction) {
  const uint32_t start = position_;
  const uint8_t first = byte();
  if (first == empty_block_type) {
    return;
  }
  position_ = start;
  // Value types are the one-byte encodings of negative numbers.
  if (first > empty_block_type && first < leb_continues) {
    instruction.type = value_type();
    return;
  }
  const auto index = static_cast<int64_t>(leb(33, true));
  if (index < 0) {
    malformed(start, "a block's type index is negative");
  }
  instruction.first = static_cast<uint32_t>(index);
  instruction.has_type_index = true;
}

void Reader::memory_index() {
  if (byte() != 0) {
    malformed(position_ - 1, "zero byte expected, as a module has only one memory");
  }
}

void Reader::access(Instruction& instruction) {
  const uint32_t start = position_;
  instruction.first = u32();
  if (instruction.first >= 32) {
    malformed(start, fmt::format("{:#x} is not an alignment", instruction.first));
  }
  instruction.second = u32();
}

Instruction Reader::instruction() {
  Instruction result;
  result.offset = position_;
  result.opcode = opcode();
  switch (info(result.opcode).immediate) {
    case Immediate::None:
      break;
    case Immediate::BlockType:
      block_type(result);
      break;
    case Immediate::LabelTable:
      labels_.resize(count());
      for (uint32_t& label : labels_) {
        label = u32();
      }
      result.labels = labels_;
      result.first = u32();
      break;
    case Immediate::Label:
    case Immediate::Function:
    case Immediate::Local:
    case Immediate::Global:
    case Immediate::Table:
    case Immediate::Element:
    case Immediate::Data:
      result.first = u32();
      break;
    case Immediate::TypeAndTable:
    case Immediate::TwoTables:
    case Immediate::ElementAndTable:
      result.first = u32();
      result.second = u32();
      break;
    case Immediate::ValueTypes:
      result.first = count();
      for (uint32_t index = 0; index < result.first; ++index) {
        result.type = value_type();
      }
      break;
    case Immediate::ReferenceType:
      result.type = reference_type();
      break;
    case Immediate::TwoMemories:
      memory_index();
      [[fallthrough]];
    case Immediate::Memory:
      memory_index();
      break;
    case Immediate::DataAndMemory:
      result.first = u32();
      memory_index();
      break;
    case Immediate::Access:
      access(result);
      break;
    case Immediate::I32:
      result.bits = static_cast<uint32_t>(s32());
      break;
    case Immediate::I64:
      result.bits = static_cast<uint64_t>(s64());
      break;
    case Immediate::F32:
      result.bits = fixed(4);
      break;
    case Immediate::F64:
      result.bits = fixed(8);
      break;
  }
  return result;
}

}  // namespace kit::obj::wasm

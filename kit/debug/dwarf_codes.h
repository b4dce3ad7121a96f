// The numbers of DWARF 5 (chapter 7 of the standard) that kit writes.
#pragma once

#include <cstdint>

namespace kit::debug {

inline constexpr uint16_t dwarf_version = 5;
inline constexpr uint8_t address_size = 8;
inline constexpr uint8_t offset_size = 4;
inline constexpr uint8_t compile_unit_type = 0x01;
inline constexpr uint8_t language_c11 = 0x1d;
inline constexpr uint8_t was_inlined = 0x01;

enum class Tag : uint8_t {
  ArrayType = 0x01,
  EnumerationType = 0x04,
  FormalParameter = 0x05,
  LexicalBlock = 0x0b,
  Member = 0x0d,
  PointerType = 0x0f,
  CompileUnit = 0x11,
  StructureType = 0x13,
  SubroutineType = 0x15,
  Typedef = 0x16,
  UnionType = 0x17,
  UnspecifiedParameters = 0x18,
  InlinedSubroutine = 0x1d,
  SubrangeType = 0x21,
  BaseType = 0x24,
  ConstType = 0x26,
  Enumerator = 0x28,
  Subprogram = 0x2e,
  Variable = 0x34,
  VolatileType = 0x35,
  RestrictType = 0x37,
  AtomicType = 0x47,
};

enum class Attribute : uint16_t {
  Location = 0x02,
  Name = 0x03,
  ByteSize = 0x0b,
  BitSize = 0x0d,
  StatementList = 0x10,
  LowPc = 0x11,
  HighPc = 0x12,
  Language = 0x13,
  CompilationFolder = 0x1b,
  ConstantValue = 0x1c,
  Inline = 0x20,
  Producer = 0x25,
  Prototyped = 0x27,
  AbstractOrigin = 0x31,
  Count = 0x37,
  DataMemberLocation = 0x38,
  DeclarationFile = 0x3a,
  DeclarationLine = 0x3b,
  Declaration = 0x3c,
  Encoding = 0x3e,
  External = 0x3f,
  FrameBase = 0x40,
  Type = 0x49,
  Ranges = 0x55,
  CallColumn = 0x57,
  CallFile = 0x58,
  CallLine = 0x59,
  DataBitOffset = 0x6b,
  GnuVector = 0x2107,
};

enum class Form : uint8_t {
  Address = 0x01,
  String = 0x08,
  Signed = 0x0d,
  Unsigned = 0x0f,
  Reference = 0x13,
  SectionOffset = 0x17,
  Expression = 0x18,
  Present = 0x19,
};

enum class Encoding : uint8_t {
  None = 0x00,
  Boolean = 0x02,
  Complex = 0x03,
  Float = 0x04,
  Signed = 0x05,
  SignedCharacter = 0x06,
  Unsigned = 0x07,
  UnsignedCharacter = 0x08,
};

/// Those of the stack machine that computes locations.
enum class Operation : uint8_t {
  Address = 0x03,
  Dereference = 0x06,
  UnsignedConstant = 0x10,
  SignedConstant = 0x11,
  And = 0x1a,
  Divide = 0x1b,
  PlusConstant = 0x23,
  FromFrameBase = 0x91,
  CanonicalFrameAddress = 0x9c,
};

enum class RangeEntry : uint8_t { End = 0x00, OffsetPair = 0x04, Base = 0x05, StartLength = 0x07 };

enum class LineOpcode : uint8_t {
  Extended = 0x00,
  Copy = 0x01,
  AdvanceAddress = 0x02,
  AdvanceLine = 0x03,
  SetFile = 0x04,
  SetColumn = 0x05,
  SetPrologueEnd = 0x0a,
};
enum class ExtendedLineOpcode : uint8_t { EndSequence = 0x01, SetAddress = 0x02 };
enum class LineContent : uint8_t { Path = 0x01 };

}  // namespace kit::debug

#include "kit/debug/type_entries.h"

#include <iterator>

namespace kit::debug {

using ir::SourceType;
using Kind = ir::SourceTypeKind;

namespace {

struct KindRow {
  Tag tag;
  Encoding encoding = Encoding::None;
};

/// Indexed by `SourceTypeKind`.
constexpr KindRow kinds[] = {
    {Tag::BaseType, Encoding::Boolean},
    {Tag::BaseType, Encoding::SignedCharacter},
    {Tag::BaseType, Encoding::UnsignedCharacter},
    {Tag::BaseType, Encoding::Signed},
    {Tag::BaseType, Encoding::Unsigned},
    {Tag::BaseType, Encoding::Float},
    {Tag::BaseType, Encoding::Complex},
    {Tag::PointerType},
    {Tag::ConstType},
    {Tag::VolatileType},
    {Tag::RestrictType},
    {Tag::AtomicType},
    {Tag::Typedef},
    {Tag::ArrayType},
    {Tag::ArrayType},
    {Tag::StructureType},
    {Tag::UnionType},
    {Tag::EnumerationType},
    {Tag::SubroutineType},
};
static_assert(std::size(kinds) == to_index(Kind::Function) + 1);

class TypeWriter {
 public:
  TypeWriter(Entries& entries, const ir::DebugInfo& info, const CodeMap& code)
      : entries_(entries), info_(info), code_(code) {}

  void write(ir::SourceTypeId id) {
    const SourceType& type = info_.types[id];
    const KindRow& row = kinds[to_index(type.kind)];
    entries_.open(row.tag, static_cast<EntryId>(id));
    entries_.name(type.name).type(type.element).declared_at(type.location);
    switch (row.tag) {
      case Tag::BaseType:
        entries_.number(Attribute::Encoding, to_index(row.encoding));
        [[fallthrough]];
      case Tag::PointerType:
        return entries_.number(Attribute::ByteSize, type.size).close();
      case Tag::ArrayType:
        return write_array(type);
      case Tag::StructureType:
      case Tag::UnionType:
      case Tag::EnumerationType:
        if (!type.is_complete) {
          return entries_.flag(Attribute::Declaration).close();
        }
        entries_.number(Attribute::ByteSize, type.size);
        return write_members(type);
      case Tag::SubroutineType:
        entries_.flag(Attribute::Prototyped, type.is_complete);
        return write_members(type);
      default:
        return entries_.close();
    }
  }

 private:
  /// Adds the operations that read a variable, if it is in the frame.
  bool push_value(SectionWriter& operations, ir::VariableId variable) const {
    operations.byte(Operation::FromFrameBase);
    operations.signed_number(code_.homes[variable].offset);
    operations.byte(Operation::Dereference);
    return code_.homes[variable].kind == Home::Kind::Frame;
  }

  void add_variable_length(const SourceType& array) {
    SectionWriter length;
    bool is_known = push_value(length, array.total_size);
    if (array.element_size != ir::VariableId::None) {
      is_known = push_value(length, array.element_size) && is_known;
    } else {
      length.byte(Operation::UnsignedConstant);
      length.number(array.size);
      is_known = is_known && array.size != 0;
    }
    length.byte(Operation::Divide);
    if (is_known) {
      entries_.expression(Attribute::Count, length);
    }
  }

  void write_array(const SourceType& array) {
    entries_.flag(Attribute::GnuVector, array.kind == Kind::Vector).begin_children();
    entries_.open(Tag::SubrangeType);
    if (array.total_size != ir::VariableId::None) {
      add_variable_length(array);
    } else if (array.is_complete) {
      entries_.number(Attribute::Count, array.size);
    }
    entries_.close();
    entries_.end_children();
  }

  void open_member(const SourceType& owner, const ir::SourceMember& member) {
    if (owner.kind == Kind::Function) {
      entries_.open(Tag::FormalParameter).type(member.type);
      return;
    }
    if (owner.kind != Kind::Enum) {
      entries_.open(Tag::Member).name(member.name).type(member.type);
      if (member.bit_width != 0) {
        entries_.number(Attribute::BitSize, member.bit_width);
      }
      entries_.number(
          member.bit_width != 0 ? Attribute::DataBitOffset : Attribute::DataMemberLocation,
          member.value);
      return;
    }
    entries_.open(Tag::Enumerator).name(member.name);
    const Kind underlying = info_.types[owner.element].kind;
    if (underlying == Kind::Signed || underlying == Kind::SignedCharacter) {
      entries_.value(Attribute::ConstantValue, Form::Signed)
          .signed_number(static_cast<int64_t>(member.value));
    } else {
      entries_.number(Attribute::ConstantValue, member.value);
    }
  }

  void write_members(const SourceType& type) {
    if (type.members.empty() && !type.is_variadic) {
      return entries_.close();
    }
    entries_.begin_children();
    for (const ir::SourceMember& member : type.members) {
      open_member(type, member);
      entries_.close();
    }
    if (type.is_variadic) {
      entries_.open(Tag::UnspecifiedParameters).close();
    }
    entries_.end_children();
  }

  Entries& entries_;
  const ir::DebugInfo& info_;
  const CodeMap& code_;
};

}  // namespace

void write_types(Entries& entries, const ir::DebugInfo& info, const CodeMap& code) {
  TypeWriter writer(entries, info, code);
  for (const ir::SourceTypeId id : info.types.ids()) {
    writer.write(id);
  }
}

}  // namespace kit::debug

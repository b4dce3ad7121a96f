#include "kit/lang/c/tree/record_layout.h"

#include <algorithm>
#include <limits>

#include "kit/support/bits.h"

namespace kit::lang::c {

namespace {

class RecordLayout {
 public:
  RecordLayout(bool is_union, const LayoutRules& rules, const abi::Target& target)
      : is_union_(is_union),
        rules_(rules),
        target_(target),
        alignment_(std::max(rules.alignment, 1U)) {}

  Field place(const MemberDeclaration& member) {
    if (is_union_) {
      close_unit();
      position_ = 0;
    }
    Field field{.name = member.name, .is_bit_field = member.is_bit_field, .type = member.type};
    if (!member.is_bit_field) {
      place_object(member, field);
    } else if (rules_.is_microsoft) {
      place_microsoft_bit_field(member, field);
    } else if (member.bit_width == 0) {
      place_barrier(member);
    } else {
      place_bit_field(member, field);
    }
    end_ = std::max(end_, position_);
    return field;
  }

  uint32_t alignment() const { return alignment_; }

  uint64_t size() const {
    const UInt128 bytes = aligned(end_, alignment_) / byte_width;
    return std::min<UInt128>(bytes, std::numeric_limits<uint64_t>::max());
  }

 private:
  static UInt128 aligned(UInt128 bits, uint32_t bytes) {
    const UInt128 mask = UInt128{bytes} * byte_width - 1;
    return (bits + mask) & ~mask;
  }

  bool is_packed(const MemberDeclaration& member) const {
    return rules_.is_packed || member.is_packed;
  }

  uint32_t capped(uint32_t alignment) const {
    const uint32_t cap = rules_.largest_member_alignment;
    return cap == 0 ? alignment : std::min(alignment, cap);
  }

  void place_object(const MemberDeclaration& member, Field& field) {
    close_unit();
    const uint32_t natural = is_packed(member) ? 1 : member.type.alignment();
    field.alignment = capped(std::max(natural, member.alignment));
    alignment_ = std::max(alignment_, field.alignment);
    position_ = aligned(position_, field.alignment);
    field.offset = position_ / byte_width;
    position_ += UInt128{member.type->size} * byte_width;
  }

  /// A bit-field of width 0 ends the unit, whatever the packing.
  void place_barrier(const MemberDeclaration& member) {
    const uint32_t alignment = std::max(member.type.alignment(), member.alignment);
    position_ = aligned(position_, alignment);
    if (target_.unnamed_bit_fields_align) {
      alignment_ = std::max(alignment_, alignment);
    }
  }

  void place_bit_field(const MemberDeclaration& member, Field& field) {
    const uint32_t natural = member.type.alignment();
    const bool has_pragma = rules_.largest_member_alignment != 0;
    const bool may_straddle = is_packed(member) || has_pragma;
    // Clang drops an alignment that `#pragma pack` forbids, and GCC lowers it.
    if (member.alignment != 0 &&
        (!target_.shapes_follow_clang || capped(member.alignment) == member.alignment)) {
      position_ = aligned(position_, capped(member.alignment));
    }
    const uint64_t unit_width = uint64_t{natural} * byte_width;
    if (!may_straddle && position_ % unit_width + member.bit_width > member.type->width()) {
      position_ = aligned(position_, natural);
    }
    if (member.name != NameId::None || target_.unnamed_bit_fields_align) {
      const uint32_t own = is_packed(member) && !has_pragma ? 1 : natural;
      alignment_ = std::max(alignment_, capped(std::max(own, member.alignment)));
    }
    // The unit is an object of the declared type where one fits, and else just the bytes needed.
    const bool is_whole = !may_straddle && natural == member.type->size;
    field.alignment = std::max(is_whole ? natural : 1, capped(member.alignment));
    field.bits.offset = position_ % (is_whole ? unit_width : byte_width);
    field.bits.width = member.bit_width;
    field.bits.unit_size =
        is_whole ? natural : (field.bits.offset + member.bit_width + byte_width - 1) / byte_width;
    field.offset = (position_ - field.bits.offset) / byte_width;
    position_ += member.bit_width;
  }

  void close_unit() {
    position_ += unused_bits_;
    unused_bits_ = unit_size_ = 0;
  }

  /// Neighbours share a unit only if their types are as large, and a unit is never shared with
  /// anything else. `packed` changes nothing, and a width of 0 counts only after a bit-field.
  void place_microsoft_bit_field(const MemberDeclaration& member, Field& field) {
    const auto size = static_cast<uint32_t>(member.type->size);
    const bool is_barrier = member.bit_width == 0;
    uint32_t alignment = std::max(is_barrier && unit_size_ == 0 ? 1 : size, member.alignment);
    alignment = is_barrier ? alignment : capped(alignment);
    alignment = is_union_ ? 1 : alignment;
    alignment_ = std::max(alignment_, alignment);
    const bool joins = unit_size_ == size && member.bit_width <= unused_bits_;
    if (!joins) {
      close_unit();
    }
    if (!joins || is_barrier) {
      position_ = aligned(position_, alignment);
      unit_size_ = is_barrier ? 0 : size;
      unused_bits_ = unit_size_ * byte_width;
    }
    if (is_barrier) {
      end_ = std::max<UInt128>(end_, is_union_ ? byte_width : 0);
      return;
    }
    field.bits.offset = size * byte_width - unused_bits_;
    field.bits.width = member.bit_width;
    field.bits.unit_size = size;
    field.offset = (position_ - field.bits.offset) / byte_width;
    field.alignment = is_union_ ? 1 : capped(size);
    position_ += member.bit_width;
    unused_bits_ -= member.bit_width;
    end_ = std::max(end_, position_ + unused_bits_);
  }

  bool is_union_;
  const LayoutRules& rules_;
  const abi::Target& target_;
  uint32_t alignment_;
  /// In bits.
  UInt128 position_ = 0;
  UInt128 end_ = 0;
  /// Under Microsoft's rules: the bytes of the last member's unit if it is a bit-field, and the
  /// bits left in that unit.
  uint32_t unit_size_ = 0;
  uint32_t unused_bits_ = 0;
};

bool is_anonymous_record(const Field& field) {
  return field.name == NameId::None && field.type->is_record();
}

std::span<const MemberName> index_names(std::span<const Field> fields, Arena& arena) {
  size_t limit = 0;
  for (const Field& field : fields) {
    limit += is_anonymous_record(field) ? field.type->record().names.size() : 1;
  }
  auto* const names =
      static_cast<MemberName*>(arena.allocate(limit * sizeof(MemberName), alignof(MemberName)));
  size_t count = 0;
  for (uint32_t index = 0; index < fields.size(); ++index) {
    if (is_anonymous_record(fields[index])) {
      for (const MemberName inner : fields[index].type->record().names) {
        names[count++] = {inner.name, index};
      }
    } else if (fields[index].name != NameId::None) {
      names[count++] = {fields[index].name, index};
    }
  }
  std::sort(names, names + count, [](MemberName left, MemberName right) {
    return left.name != right.name ? left.name < right.name : left.field < right.field;
  });
  return {names, count};
}

bool is_or_holds_const(Type type) {
  while (type->is_array()) {
    type = type.element();
  }
  return type.has(Qualifier::Const) || (type->is_record() && type->record().has_const_member);
}

}  // namespace

void lay_out_record(RecordType& record, std::span<const MemberDeclaration> members,
                    const LayoutRules& rules, const abi::Target& target, Arena& arena) {
  RecordLayout layout(record.is(TypeKind::Union), rules, target);
  auto* const fields =
      static_cast<Field*>(arena.allocate(members.size() * sizeof(Field), alignof(Field)));
  for (size_t index = 0; index < members.size(); ++index) {
    const MemberDeclaration& member = members[index];
    new (&fields[index]) Field(layout.place(member));
    record.has_const_member = record.has_const_member || is_or_holds_const(member.type);
    record.has_flexible_member =
        record.has_flexible_member || !member.type->is_complete ||
        (member.type->is_record() && member.type->record().has_flexible_member);
    record.depth = std::max<uint16_t>(record.depth, member.type->depth + 1);
  }
  record.fields = {fields, members.size()};
  record.names = index_names(record.fields, arena);
  record.size = layout.size();
  record.alignment = layout.alignment();
  record.is_complete = true;
}

}  // namespace kit::lang::c

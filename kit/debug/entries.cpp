#include "kit/debug/entries.h"

namespace kit::debug {

namespace {
/// Where an abbreviation says whether there are children: after its one-byte tag.
constexpr size_t children_field = 1;
}  // namespace

Entries::Entries(FileNumbers files) : files_(files), length_field_(info_.reserve_field()) {
  info_.fixed(dwarf_version, sizeof dwarf_version);
  info_.byte(compile_unit_type);
  info_.byte(address_size);
  info_.offset_into(DwarfSection::Abbreviations, 0);
}

Entries& Entries::open(Tag tag, EntryId id) {
  if (to_index(id) >= offsets_.limit()) {
    offsets_.resize(size_t{2} * to_index(id));
  }
  offsets_[id] = static_cast<uint32_t>(info_.bytes.size());
  shape_.bytes.assign({static_cast<uint8_t>(tag), 0});
  values_.bytes.clear();
  values_.references.clear();
  return *this;
}

SectionWriter& Entries::value(Attribute attribute, Form form) {
  shape_.number(to_index(attribute));
  shape_.byte(form);
  return values_;
}

Entries& Entries::name(std::string_view text) {
  if (!text.empty()) {
    value(Attribute::Name, Form::String).string(text);
  }
  return *this;
}

Entries& Entries::type(ir::SourceTypeId id) {
  return id == ir::SourceTypeId::None ? *this
                                      : reference(Attribute::Type, static_cast<EntryId>(id));
}

Entries& Entries::declared_at(SourceLocation location) {
  if (location.line != 0) {
    number(Attribute::DeclarationFile, files_[location.file]);
    number(Attribute::DeclarationLine, location.line);
  }
  return *this;
}

Entries& Entries::called_at(SourceLocation location) {
  number(Attribute::CallFile, files_[location.file]);
  return number(Attribute::CallLine, location.line).number(Attribute::CallColumn, location.column);
}

Entries& Entries::flag(Attribute attribute, bool is_set) {
  if (is_set) {
    value(attribute, Form::Present);
  }
  return *this;
}

Entries& Entries::number(Attribute attribute, uint64_t amount) {
  value(attribute, Form::Unsigned).number(amount);
  return *this;
}

Entries& Entries::reference(Attribute attribute, EntryId id) {
  references_.emplace_back(value(attribute, Form::Reference).reserve_field(), id);
  return *this;
}

Entries& Entries::expression(Attribute attribute, const SectionContents& operations) {
  value(attribute, Form::Expression).number(operations.bytes.size());
  values_.append(operations);
  return *this;
}

void Entries::write(bool has_children) {
  shape_.bytes[children_field] = has_children ? 1 : 0;
  const auto [row, is_new] = codes_.try_emplace(shape_.bytes, codes_.size() + 1);
  if (is_new) {
    abbreviations_.number(row->second);
    abbreviations_.append(shape_);
    abbreviations_.fixed(0, 2);
  }
  info_.number(row->second);
  for (; first_open_reference_ < references_.size(); ++first_open_reference_) {
    references_[first_open_reference_].first += info_.bytes.size();
  }
  info_.append(values_);
}

void Entries::finish(Dwarf& dwarf) {
  for (const auto& [field, id] : references_) {
    info_.fill_field(field, offsets_[id]);
  }
  info_.fill_length(length_field_);
  abbreviations_.byte(0);
  dwarf[to_index(DwarfSection::Info)] = std::move(info_);
  dwarf[to_index(DwarfSection::Abbreviations)] = std::move(abbreviations_);
}

}  // namespace kit::debug

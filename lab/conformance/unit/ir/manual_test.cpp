// Keeps docs/ir.md in step with the op table, the verifier and the parser.
#include <gtest/gtest.h>

#include <string>

#include "kit/ir/verifier.h"
#include "kit/support/file.h"
#include "lab/conformance/unit/ir/parsing.h"

namespace kit::ir {
namespace {

std::string manual() {
  return read_file(KIT_ROOT "/docs/ir.md");
}

void add_word(std::string& text, std::string_view word) {
  text.append(text.empty() ? "" : " ").append(word);
}

std::string type_names(TypeSet types) {
  constexpr TypeSet integers{Type::I8, Type::I16, Type::I32, Type::I64, Type::I128};
  constexpr TypeSet floats{Type::F32, Type::F64, Type::F80, Type::F128};
  std::string text;
  for (const auto& [group, name] : {std::pair(integers, "int"), std::pair(floats, "float")}) {
    if ((types & group) == group) {
      add_word(text, name);
      types.remove(group);
    }
  }
  for (uint32_t index = 0; index <= to_index(Type::FirstAggregate); ++index) {
    if (const auto type = static_cast<Type>(index); types.has(type)) {
      add_word(text, is_aggregate(type) ? "aggregate" : spelling(type));
    }
  }
  return text;
}

std::string slot_name(Slot slot) {
  constexpr const char* by_type[] = {"", "T", "U", "i1", "i8", "i32", "i64", "ptr", "size"};
  constexpr const char* by_role[] = {"",     "",     "",       "imm ",  "[ ]",
                                     "[& ]", "[@ ]", "callee", "label", "scope"};
  return std::string(by_role[to_index(slot.role)]) + by_type[to_index(slot.type)] +
         (slot.optional ? "?" : "");
}

std::string shape(const OpInfo& row) {
  constexpr const char* variants[] = {"", " COND", " UPDATE", " KIND", " CHECK"};
  constexpr const char* rests[] = {"", "(...)", " { cases }", " { labels }", " ..."};
  const Format& format = row.format;
  std::string text;
  for (size_t index = 0; index < format.result_count; ++index) {
    text += slot_name(format.slots()[index]) + (index + 1 < format.result_count ? ", " : " = ");
  }
  text.append(row.spelling).append(variants[to_index(format.variant)]);
  for (size_t index = format.result_count; index < format.slot_count; ++index) {
    text += (index == format.result_count ? " " : ", ") + slot_name(format.slots()[index]);
  }
  return text + rests[to_index(format.rest)];
}

std::string modifiers(const OpInfo& row) {
  constexpr std::string_view keys[] = {
      "align=", "space=", "order=", "failure=", "offset= width= unit="};
  std::string text;
  for (size_t flag = 0; flag < flag_spellings().size(); ++flag) {
    if (row.allowed_flags.has(static_cast<Flag>(flag))) {
      add_word(text, flag_spellings()[flag]);
    }
  }
  for (size_t key = 0; key < std::size(keys); ++key) {
    if (row.format.attributes.has(static_cast<Attribute>(key))) {
      add_word(text, keys[key]);
    }
  }
  return text;
}

TEST(Manual, ListsTheOpTable) {
  std::string table = "| op | T; U | may have | meaning |\n| --- | --- | --- | --- |\n";
  for (const OpInfo& row : op_infos) {
    const std::string second = row.second_types.empty() ? "" : "; " + type_names(row.second_types);
    table += "| `" + shape(row) + "` | " + type_names(row.main_types) + second + " | " +
             modifiers(row) + " | " + std::string(row.meaning) + " |\n";
  }
  EXPECT_NE(manual().find(table + "\n"), std::string::npos) << "docs/ir.md needs:\n" << table;
}

TEST(Manual, NamesEveryVariantOrderAndRule) {
  const std::string text = manual();
  for (const std::span<const std::string_view> words :
       {variant_spellings(VariantKind::Condition), variant_spellings(VariantKind::AtomicOp),
        variant_spellings(VariantKind::ScopeKind), variant_spellings(VariantKind::CheckKind),
        memory_order_spellings(), rule_spellings()}) {
    for (const std::string_view word : words) {
      EXPECT_NE(text.find(std::string("`").append(word) + "`"), std::string::npos) << word;
    }
  }
}

TEST(Manual, ItsExamplesAreWellFormed) {
  const std::string text = manual();
  const std::string opening = "```kir\n";
  int count = 0;
  for (size_t start = 0; (start = text.find(opening, start)) != std::string::npos; ++count) {
    start += opening.size();
    const std::string example = text.substr(start, text.find("```", start) - start);
    EXPECT_EQ(error_of([&] { parse_text(example); }), "");
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace kit::ir

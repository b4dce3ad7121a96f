// Builds the dynamic symbol table and what goes with it: names, the GNU hash table and versions.
#include <algorithm>
#include <bit>

#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/obj/elf/format.h"

namespace kit::link {

namespace {

using obj::elf::gnu_hash;

constexpr uint32_t symbols_per_bucket = 4;
constexpr uint32_t symbols_per_bloom_word = 4;
constexpr uint32_t bloom_shift = 26;
constexpr uint32_t bloom_word_bits = 64;

/// Whether another module's search must be able to find the symbol.
bool is_hashed(const Symbol* symbol) {
  return symbol->is_defined_here() || symbol->section != nullptr || symbol->has_canonical_stub;
}

class Planner {
 public:
  explicit Planner(Context& context) : context_(context), symbols_(context.dynamic_symbols) {}

  void run() {
    add_names_of_files();
    for (Symbol* symbol : context_.symbols.all()) {
      if (symbol->is_exported || symbol->is_named_at_run_time) {
        symbols_.push_back(symbol);
      }
    }
    sort_and_hash();
    std::vector<uint8_t>& table = context_.bytes(Synthetic::DynamicSymbols);
    obj::append(table, Elf64_Sym{});
    for (Symbol* symbol : symbols_) {
      symbol->dynamic_index = table.size() / sizeof(Elf64_Sym);
      obj::append(table, Elf64_Sym{.st_name = names_.add(symbol->bare_name())});
    }
    add_versions();
    context_.bytes(Synthetic::DynamicNames).assign(names_.bytes().begin(), names_.bytes().end());
  }

 private:
  void add_entry(int64_t tag, uint64_t value) {
    context_.fixed_dynamic_entries.push_back({tag, {value}});
  }

  void add_names_of_files() {
    for (const auto& file : context_.shared_files) {
      if (file->is_needed) {
        add_entry(DT_NEEDED, names_.add(file->soname));
      }
    }
    if (!context_.options.soname.empty()) {
      add_entry(DT_SONAME, names_.add(context_.options.soname));
    }
    std::string run_path;
    for (const std::string& folder : context_.options.run_paths) {
      run_path += (run_path.empty() ? "" : ":") + folder;
    }
    if (!run_path.empty()) {
      add_entry(DT_RUNPATH, names_.add(run_path));
    }
  }

  /// The hashed symbols come last, and those of one bucket together.
  void sort_and_hash() {
    const std::span<Symbol*> hashed = std::ranges::stable_partition(
        symbols_, [](const Symbol* symbol) { return !is_hashed(symbol); });
    const auto count = static_cast<uint32_t>(hashed.size());
    const obj::elf::GnuHashHeader header = {
        .bucket_count = count / symbols_per_bucket + 1,
        .first_hashed_symbol = static_cast<uint32_t>(symbols_.size()) - count + 1,
        .bloom_word_count = std::bit_ceil(count / symbols_per_bloom_word),
        .bloom_shift = bloom_shift};
    std::vector<std::pair<uint32_t, Symbol*>> entries;
    entries.reserve(count);
    for (Symbol* symbol : hashed) {
      entries.emplace_back(gnu_hash(symbol->bare_name()), symbol);
    }
    const auto bucket_of = [&](const auto& entry) { return entry.first % header.bucket_count; };
    std::ranges::stable_sort(entries, {}, bucket_of);

    std::vector<uint64_t> bloom(header.bloom_word_count);
    std::vector<uint32_t> buckets(header.bucket_count);
    std::vector<uint32_t> chains(count);
    for (uint32_t index = 0; index < count; ++index) {
      const auto [hash, symbol] = entries[index];
      hashed[index] = symbol;
      bloom[hash / bloom_word_bits % bloom.size()] |=
          uint64_t{1} << hash % bloom_word_bits | uint64_t{1}
                                                      << (hash >> bloom_shift) % bloom_word_bits;
      const uint32_t bucket = bucket_of(entries[index]);
      if (buckets[bucket] == 0) {
        buckets[bucket] = header.first_hashed_symbol + index;
      }
      const bool is_last = index + 1 == count || bucket_of(entries[index + 1]) != bucket;
      chains[index] = is_last ? hash | 1 : hash & ~1U;
    }
    std::vector<uint8_t>& table = context_.bytes(Synthetic::Hash);
    obj::append(table, header);
    for (const auto part : {obj::bytes_of(bloom), obj::bytes_of(buckets), obj::bytes_of(chains)}) {
      table.insert(table.end(), part.begin(), part.end());
    }
  }

  void add_version_definition(std::string_view name, bool is_last) {
    const bool is_base = last_version_ == VER_NDX_GLOBAL;
    constexpr uint32_t size = sizeof(Elf64_Verdef) + sizeof(Elf64_Verdaux);
    std::vector<uint8_t>& table = context_.bytes(Synthetic::VersionDefinitions);
    obj::append(table, Elf64_Verdef{.vd_version = VER_DEF_CURRENT,
                                    .vd_flags = static_cast<uint16_t>(is_base ? VER_FLG_BASE : 0),
                                    .vd_ndx = last_version_,
                                    .vd_cnt = 1,
                                    .vd_hash = obj::elf::classic_hash(name),
                                    .vd_aux = sizeof(Elf64_Verdef),
                                    .vd_next = is_last ? 0 : size});
    obj::append(table, Elf64_Verdaux{.vda_name = names_.add(name)});
    for (const Symbol* symbol : symbols_) {
      if (!is_base && symbol->is_defined_here() && symbol->version == name) {
        const bool is_default = symbol->name == symbol->bare_name();
        versions_[symbol->dynamic_index] =
            last_version_ | (is_default ? 0 : obj::elf::hidden_version_bit);
      }
    }
  }

  /// Gives an index to each version that is used of `file`, and returns their records.
  std::vector<Elf64_Vernaux> number_needs(const SharedFile& file) {
    std::vector<std::string_view> names;
    std::vector<Elf64_Vernaux> records;
    for (const Symbol* symbol : symbols_) {
      if (symbol->library != &file || symbol->version.empty()) {
        continue;
      }
      const size_t index = std::ranges::find(names, symbol->version) - names.begin();
      if (index == names.size()) {
        names.push_back(symbol->version);
        records.push_back({.vna_hash = obj::elf::classic_hash(symbol->version),
                           .vna_other = ++last_version_,
                           .vna_name = names_.add(symbol->version),
                           .vna_next = sizeof(Elf64_Vernaux)});
      }
      versions_[symbol->dynamic_index] = records[index].vna_other;
    }
    return records;
  }

  void add_version_needs() {
    std::vector<uint8_t>& table = context_.bytes(Synthetic::VersionNeeds);
    size_t last = 0;
    uint32_t count = 0;
    for (const auto& file : context_.shared_files) {
      std::vector<Elf64_Vernaux> records = number_needs(*file);
      if (records.empty()) {
        continue;
      }
      if (count++ != 0) {
        obj::store<uint32_t>(&table[last + offsetof(Elf64_Verneed, vn_next)], table.size() - last);
      }
      last = table.size();
      obj::append(table, Elf64_Verneed{.vn_version = VER_NEED_CURRENT,
                                       .vn_cnt = static_cast<uint16_t>(records.size()),
                                       .vn_file = names_.add(file->soname),
                                       .vn_aux = sizeof(Elf64_Verneed)});
      records.back().vna_next = 0;
      for (const Elf64_Vernaux& record : records) {
        obj::append(table, record);
      }
    }
    if (count != 0) {
      add_entry(DT_VERNEEDNUM, count);
    }
  }

  void add_versions() {
    versions_.assign(symbols_.size() + 1, VER_NDX_GLOBAL);
    versions_[0] = VER_NDX_LOCAL;
    if (!context_.versions.empty()) {
      add_version_definition(context_.options.soname, false);
      for (const std::string& name : context_.versions) {
        ++last_version_;
        add_version_definition(name, &name == &context_.versions.back());
      }
      add_entry(DT_VERDEFNUM, last_version_);
    }
    add_version_needs();
    if (last_version_ != VER_NDX_GLOBAL) {
      const std::span<const uint8_t> bytes = obj::bytes_of(versions_);
      context_.bytes(Synthetic::Versions).assign(bytes.begin(), bytes.end());
    }
  }

  Context& context_;
  std::vector<Symbol*>& symbols_;
  obj::elf::StringTable names_;
  /// By dynamic symbol index.
  std::vector<uint16_t> versions_;
  /// The highest version index given out.
  uint16_t last_version_ = VER_NDX_GLOBAL;
};

}  // namespace

void plan_dynamic_symbols(Context& context) {
  Planner(context).run();
}

}  // namespace kit::link

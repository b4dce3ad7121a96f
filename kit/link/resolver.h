// Binds each global symbol to its definition, taking members from archives as they are needed.
//
// Objects always win over libraries, and among libraries the first on the command line wins. So
// order matters only between libraries that define the same name, and groups are never needed.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kit/link/context.h"

namespace kit::link {

class Resolver {
 public:
  explicit Resolver(Context& context);
  ~Resolver();

  void add_object(std::string name, obj::Object object);
  /// Adds an ELF object or shared library, or an archive. `bytes` outlive the link. A shared
  /// library that has no soname is known as `fallback_soname`.
  void add_binary(const std::string& name, std::span<const uint8_t> bytes, const InputMode& mode,
                  const std::string& fallback_soname);
  void require(std::string_view name);

  /// Searches the libraries so far for the required symbols, and returns whether all are defined.
  bool search_libraries();
  /// Binds what is left, such as weak references, and reports duplicate symbols.
  void finish();

 private:
  struct Library;
  struct Groups;

  void add_elf_object(std::string name, std::span<const uint8_t> bytes, uint32_t position);
  void add_file(std::string name, obj::Object object, uint32_t position);
  void add_sections(InputFile& file);
  Symbol& add_global(InputFile& file, const obj::Symbol& source);
  void require(Symbol& symbol);
  void add_archive(const std::string& name, std::span<const uint8_t> bytes, bool whole);
  void add_shared(const std::string& name, std::span<const uint8_t> bytes, bool as_needed,
                  const std::string& fallback_soname);
  void check_architecture(std::string_view name, abi::Architecture architecture) const;

  bool take_member(Library& library, std::string_view name);
  bool import(Symbol& symbol, SharedFile& file);
  void mark_needed(SharedFile& file);
  void search(Symbol& symbol);
  void search_for_library(const SharedFile& importer, const obj::elf::SharedSymbol& wanted);

  Context& context_;
  std::vector<std::unique_ptr<Library>> libraries_;
  std::unique_ptr<Groups> groups_;
  uint32_t next_position_ = 1;
  /// Required symbols that were undefined when last seen.
  std::vector<Symbol*> pending_;
  /// Needed libraries whose own undefined symbols have not been searched for.
  std::vector<const SharedFile*> pending_libraries_;
  std::vector<std::string> duplicates_;
};

}  // namespace kit::link

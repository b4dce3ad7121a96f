// One ELF file in guest memory. Whatever is wrong with it is thrown as a `Failure` that names it.
#pragma once

#include <elf.h>

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/emu/process.h"

namespace kit::emu::elf {

/// Checks that the bytes are a program or shared object for one of kit's CPUs, and says which.
abi::Architecture identify(std::span<const uint8_t> bytes, const std::string& name);

class Object {
 public:
  /// Maps its segments. One that may go anywhere goes at `wanted_base`, or with 0 where there is
  /// room. The bytes are not needed afterwards.
  Object(std::span<const uint8_t> bytes, std::string name, Process& process, uint64_t wanted_base);

  const std::string& name() const { return name_; }
  /// What is added to each of its addresses.
  uint64_t bias() const { return bias_; }
  /// The program as it would be with no dynamic linker.
  const Image& image() const { return image_; }
  /// The dynamic linker that it asks for, or empty.
  const std::string& interpreter() const { return interpreter_; }
  /// The first segment of this type, or null.
  const Elf64_Phdr* find_segment(uint32_t type) const;

  [[noreturn]] void reject(std::string_view reason) const;

 private:
  void check_segment(const Elf64_Phdr& segment, size_t file_size, uint64_t limit) const;
  void place(bool is_movable, uint64_t wanted_base, AddressSpace& space);
  void map_segments(std::span<const uint8_t> bytes, AddressSpace& space) const;

  std::string name_;
  std::vector<Elf64_Phdr> segments_;
  /// Those that are loaded and not empty, in order of address.
  std::vector<Elf64_Phdr> loads_;
  std::string interpreter_;
  uint64_t bias_ = 0;
  Image image_;
};

/// The emulator's own dynamic linker. It loads what `program` needs and relocates it all, and gives
/// the address at which to start so that initialisers run first.
uint64_t link(Object program, Process& process);

}  // namespace kit::emu::elf

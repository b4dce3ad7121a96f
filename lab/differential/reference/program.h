// A tape, loaded: an address for every symbol, and its data in memory.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "kit/ir/tape.h"
#include "kit/support/host_symbols.h"
#include "lab/differential/reference/memory.h"
#include "lab/differential/reference/routine.h"

namespace lab::reference {

struct Model;

/// What the address of a function points to.
struct Callee {
  std::string_view name;
  /// Null unless the tape defines the function.
  const ir::Function* function = nullptr;
  /// Made when first needed.
  std::unique_ptr<Routine> routine;
  /// For a library function, what the evaluator knows of it and where the host has it, if at all.
  const Model* model = nullptr;
  void* host_address = nullptr;

  Routine& prepared_routine();
};

class Program {
 public:
  Program(const ir::Tape& tape, Memory& memory, const kit::HostSymbols* host)
      : tape_(tape), memory_(memory), host_(host != nullptr ? *host : system_) {}

  void load();
  const kit::HostSymbols& host() const { return host_; }
  Pointer address_of(ir::SymbolId symbol) {
    return addresses_[symbol].is_null() ? import(symbol) : addresses_[symbol];
  }
  /// Null if no function has this address.
  Callee* function_at(uint64_t address);

 private:
  void place_definitions();
  void place_aliases();
  void initialise(const ir::DataDefinition& data, Callee* owner);
  Pointer import(ir::SymbolId id);
  Pointer publish(ir::SymbolId symbol, Callee callee);

  const ir::Tape& tape_;
  Memory& memory_;
  kit::HostSymbols system_;
  const kit::HostSymbols& host_;
  kit::IdVector<ir::SymbolId, Pointer> addresses_;
  /// By symbol; it never grows, as the program holds addresses into it.
  std::vector<Callee> callees_;
};

}  // namespace lab::reference

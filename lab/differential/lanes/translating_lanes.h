// The lanes that hand kit's output to other tools: C to a C compiler, and Wasm to Node.
#pragma once

#include <memory>

#include "lab/differential/lanes/compiler_lane.h"

namespace lab {

/// Writes the tape as C, and has `compiler` build and run that.
class CSourceLane final : public Lane {
 public:
  CSourceLane(LaneTraits traits, std::unique_ptr<const Lane> compiler)
      : Lane(std::move(traits)), compiler_(std::move(compiler)) {}
  std::string missing() const override { return compiler_->missing(); }
  std::optional<Words> runner() const override { return compiler_->runner(); }
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  Outcome run_text(const std::string& text, const Task& task, Sandbox& sandbox) const;

  std::unique_ptr<const Lane> compiler_;
};

class WasmLane final : public Lane {
 public:
  /// `clang` is the command that builds C. Given the target's flags it is the lane's peer.
  WasmLane(LaneTraits traits, Words clang);
  const Lane* peer() const override { return &peer_; }
  std::optional<Words> runner() const override { return peer_.runner(); }
  std::string missing() const override;
  Outcome run(const Task& task, Sandbox& sandbox) const override;

 private:
  CompilerLane peer_;
};

}  // namespace lab

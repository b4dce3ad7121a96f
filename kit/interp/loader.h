// Turns an optimized module into a unit of an image: lowers functions, places data, and links.
#pragma once

#include <memory>
#include <span>

#include "kit/ir/tape.h"
#include "kit/opt/optimize.h"

namespace kit::interp {

class Image;

/// For the optimizer's output from `tape`. An image changes only if `finish` succeeds. The images'
/// options differ in nothing but `dispatch`, so they share all of the work but encoding.
std::unique_ptr<opt::Consumer> make_loader(std::span<Image* const> images, const ir::Tape& tape);

}  // namespace kit::interp

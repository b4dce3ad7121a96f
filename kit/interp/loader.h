// Turns an optimized module into a unit of an image: lowers functions, places data, and links.
#pragma once

#include <memory>

#include "kit/ir/tape.h"
#include "kit/opt/optimize.h"

namespace kit::interp {

class Image;

/// For the optimizer's output from `tape`. The image changes only if `finish` succeeds.
std::unique_ptr<opt::Consumer> make_loader(Image& image, const ir::Tape& tape);

}  // namespace kit::interp

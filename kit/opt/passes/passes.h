// Every pass's entry point. pipeline.cpp names them and puts them in order.
#pragma once

#include "kit/opt/pass.h"

namespace kit::opt {

bool remove_dead_code(Editor& editor, const Context& context);

}  // namespace kit::opt

// The values in a table's cells, such as `MIN+1` or `2^P-1`.
#pragma once

#include <string_view>

#include "lab/conformance/runner/table.h"

namespace lab::spec {

/// The bits of a cell of `type`; `any_nan` for `nan`. Names such as `W` and `P` describe the
/// narrowest integer or float type of `operation`. Throws a `Failure` unless `type` holds the
/// value exactly, as a signed or an unsigned number.
UInt128 evaluate_cell(std::string_view cell, Type type, const Operation& operation);

}  // namespace lab::spec

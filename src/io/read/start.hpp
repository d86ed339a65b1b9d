#pragma once

#include <string>
#include <string_view>

#include "geometry/domain.hpp"

namespace polybb {

// Reads Options::start from JSON: an earlier result, an object of names and values, or an array with all variables in
// their order. An array under the name of a vector or matrix gives its entries. Throws InputError.
std::vector<double> readStart(std::string_view bytes, const std::string& file_name, const Domain& domain);

}  // namespace polybb

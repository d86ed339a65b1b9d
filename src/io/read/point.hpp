#pragma once

#include <string>
#include <string_view>

#include "presolve/loaded_model.hpp"

namespace polybb {

// Reads lines "NAME = VALUE", as the report prints its best point, with each of the model's variables once.
// An objective variable may be missing, and is zero in the result. Throws InputError.
ExactPoint readPoint(std::string_view bytes, const std::string& file_name, const LoadedModel& loaded);

}  // namespace polybb

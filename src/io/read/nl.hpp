#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/read/model_builder.hpp"

// AMPL's .nl format, as described in D. M. Gay, "Writing .nl Files" (2005).
namespace polybb {

// What the .sol file repeats from the .nl file.
struct NlHeader {
  std::vector<std::size_t> options;
  std::string bound_tolerance;  // present if the second option is 3
  std::size_t variable_count = 0;
  std::size_t constraint_count = 0;
  std::size_t objective_number = 1;  // of the one in use, from 1; 0 for none
  bool takes_result_code = true;     // CasADi does not, and reads the point from the .sol file's last lines
  bool has_objective = false;
  bool maximizes = false;
};

// The contents of the .col and .row files, with one name a line. Either may be empty.
struct NlNames {
  std::string columns;
  std::string rows;
};

// Whether the bytes start as a text or binary .nl file does.
bool looksLikeNl(std::string_view bytes);

// Throws InputError. `header` is set as soon as it has been read. `objective_number` is AMPL's option objno.
ModelBuilder readNl(std::string_view bytes, const std::string& file_name, const NlNames& names, NlHeader& header,
                    const Watchdog& watchdog = {}, std::optional<std::size_t> objective_number = {});

}  // namespace polybb

#pragma once

#include "cli/arguments.hpp"
#include "support/watchdog.hpp"

// What the options ask for before a search, in the programs and in Python. These throw InputError.
namespace polybb {

// A long run must not end in an output that cannot be written, or that destroys an input.
void checkOutputs(const Arguments& arguments);

// Applies the polytope files and the adjustments.
LoadedModel finishModel(ModelBuilder builder, const Arguments& arguments);

// Fills in the settings that depend on the model: the start, the cutoff, the target, the debug solution and the axes of
// the plot.
void settleOptions(const LoadedModel& loaded, Arguments& arguments, const Watchdog& watchdog = {});

}  // namespace polybb

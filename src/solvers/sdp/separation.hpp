#pragma once

#include "proof/lifting.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Sorts each triangle's entries, makes its first sign positive, and merges equal ones by adding their weights.
void mergeTriangles(std::vector<Triangle>& triangles);

// Appends up to `most` triangles of three different entries that `moments`, a guess at y y' of order `order`, violates
// most, with weight 0. With `products_first`, all violated products of bounds come before and besides those.
// Those that are there already must be as mergeTriangles() leaves them, and are not repeated.
void separateTriangles(const dense::Matrix& moments, std::size_t order, std::size_t most, bool products_first,
                       std::vector<Triangle>& triangles, Watchdog& watchdog);

}  // namespace polybb

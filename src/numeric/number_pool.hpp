#pragma once

namespace polybb {

// Gives GMP free lists for its small blocks, on which it otherwise spends a third of a short run in malloc.
// Only for a program that computes in one thread, before its first number; the library never calls it.
void poolSmallNumbers();

}  // namespace polybb

#pragma once

namespace polybb {

// Gives GMP free lists for its small blocks, on which it otherwise spends a third of a short run in malloc.
// Each thread has its own, and takes their memory with it when it ends. So it is only for a program that starts its
// threads once, before its first number; the library never calls it.
void poolSmallNumbers();

}  // namespace polybb

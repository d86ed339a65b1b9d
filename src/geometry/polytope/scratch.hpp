#pragma once

#include <boost/container/small_vector.hpp>

namespace polybb {

// A local array, which is on the stack for polytopes so small that malloc would take longer than the work on them.
template <class T, std::size_t kOnStack = 4096 / sizeof(T)>
using Scratch = boost::container::small_vector<T, kOnStack>;

// For the size of a Scratch whose elements are written before they are read.
inline constexpr boost::container::default_init_t kUnwritten{};

}  // namespace polybb

#include "cluster/messages.hpp"

#include <fmt/core.h>

#include "polybb/error.hpp"

namespace polybb {

Failure Failure::of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const InputError& fault) {
    return {.bad_input = true, .place = fault.place(), .message = fault.message()};
  } catch (const std::bad_alloc&) {
    return {.place = {}, .message = "out of memory"};
  } catch (const std::exception& fault) {
    return {.place = {}, .message = fault.what()};
  } catch (...) {
    return {.place = {}, .message = "an exception of an unknown type"};
  }
}

std::exception_ptr Failure::toError(int rank) const {
  if (bad_input) return std::make_exception_ptr(InputError(place, message));
  return std::make_exception_ptr(
      std::runtime_error(rank == 0 ? message : fmt::format("on rank {}: {}", rank, message)));
}

}  // namespace polybb

#include "cluster/protocol/messages.hpp"

#include <fmt/core.h>

#include "polybb/error.hpp"
#include "support/statistics.hpp"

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

void Summary::add(Summary other) {
  std::ranges::move(other.minimizers, std::back_inserter(minimizers));
  std::ranges::move(other.notes, std::back_inserter(notes));
  std::ranges::move(other.ranks, std::back_inserter(ranks));
  if (method_statistics.detected.empty()) method_statistics.detected = std::move(other.method_statistics.detected);
  addUp(method_statistics.rules, other.method_statistics.rules);
  shapes.add(other.shapes);
  set_is_empty = set_is_empty || other.set_is_empty;
  if (other.stalled_lower < stalled_lower) {
    stalled_lower = other.stalled_lower;
    stalled_at = std::move(other.stalled_at);
  }
  if (std::pair(other.advice.lower, other.advice.is_open) < std::pair(advice.lower, advice.is_open))
    advice = std::move(other.advice);
  if (other.near_miss.isBetterThan(near_miss)) near_miss = std::move(other.near_miss);
  if (partition.empty()) {
    partition = std::move(other.partition);
  } else if (!other.partition.empty()) {
    partition.front().merge(other.partition.front());
  }
}

}  // namespace polybb

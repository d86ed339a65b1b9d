#pragma once

#include "proof/estimators/jet.hpp"
#include "structure/separable/separable_form.hpp"

// The function of one column of a separable form, and proofs about its least value less a line. Needs RoundUpward.
namespace polybb {

// Of square * z^2 + the parts. Its regularity is Pole unless it is defined on all of `z`, and is smooth there but for
// kinks and for the edge of an elementary part's domain.
Jet jetOfColumn(const SeparableForm::Column& column, const Interval& z);

// An interval on which the function is convex, or lies above its chord less `sag`; and so on every part of it.
struct Zone {
  Interval span;
  bool is_convex;
  double sag;
  Jet left;
  Jet right;
};

// Ascending zones that cover `range`. Nothing if the function is not defined on all of it, or is too wavy.
std::optional<std::vector<Zone>> findZones(const SeparableForm::Column& column, const Interval& range,
                                           Watchdog& watchdog);

// The parts of the zones within `range`.
void clipZones(const SeparableForm::Column& column, std::span<const Zone> zones, const Interval& range,
               std::vector<Zone>& clipped);

// A lower bound on function - price * z on the zone. `at` encloses the function at `touch`, which is any point of the
// zone.
double leastOnZone(const Zone& zone, double price, double touch, const Jet& at);

// Holds the points of the zone where function - price * z is at most `level`. It may be empty.
Interval sublevelOnZone(const Zone& zone, double price, double level);

}  // namespace polybb

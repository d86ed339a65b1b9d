#include "relax/kernels/kernel_model.hpp"

#include "numeric/elementary.hpp"
#include "numeric/packed.hpp"
#include "relax/kernels/kernel_guesses.hpp"
#include "tuning/couplings.hpp"

namespace polybb {

// For any row and any y, c . d = y * row . d + (c - y * row) . d, and every |d| is at most 1. The best y is a quantile.
double KernelModel::leastOf(const double* slope, double sign, const Constraints& constraints) {
  const std::size_t size = constraints.size();
  double least = -dense::sumOfMagnitudes(slope, dense::padded(size));
  for (std::size_t r = 0; r < std::min(constraints.ranges.size(), tuning::kMostRowsForKernels); ++r) {
    const double* row = constraints.rows[r];
    const Interval& range = constraints.ranges[r];
    double at_corner = 0;
    double total = 0;
    breaks_.clear();
    for (std::size_t j = 0; j < size; ++j) {
      at_corner += sign * slope[j] > 0 ? -row[j] : row[j];
      total += std::abs(row[j]);
    }
    if (contains(range, at_corner)) continue;
    for (std::size_t j = 0; j < size; ++j) {
      if (row[j] != 0) breaks_.emplace_back(sign * slope[j] / row[j], std::abs(row[j]));
    }
    const double y = weightedQuantile(breaks_, 0.5 * (total + clampTo(range, at_corner)));
    if (!(std::abs(y) < tuning::kLarge)) continue;
    double rest = 0;
    for (std::size_t j = 0; j < size; ++j)
      rest += std::max(sign * slope[j] + opaque(-y) * row[j], y * row[j] - sign * slope[j]);
    least = std::max(least, subDown((y * range).lower(), rest));
  }
  return least;
}

// The exponential lies above its tangent at 0, and below its chord.
void KernelModel::addRadialTerm(const Frame& frame, QuadraticModel& model) {
  const auto distance = [&](std::uint32_t i) {
    return frame.column_of[i] == Frame::kFixed ? offsets_[i] : offsets_[i] + between(-frame.radius[i], frame.radius[i]);
  };
  radial_ = 0.0;
  for (const auto& [i, j, coefficient] : sum_.shape)
    radial_ += coefficient * (i == j ? enclosure::square(distance(i)) : distance(i) * distance(j));
  const double size = subDown(sum_.constant.lower(), level_);
  Interval slope = size;
  if (size >= 0) {
    model.addConstant(size);
  } else {
    const Interval span = join(radial_, between(0, tuning::kLeastSpanOfExponent));
    if (!isBounded(span)) return model.addConstant(-kInfinity);
    const Interval first = enclosure::exp(span.lower());
    const Interval chord = (enclosure::exp(span.upper()) - first) / (Interval(span.upper()) - span.lower());
    model.addConstant((size * (first - chord * span.lower())).lower());
    slope = size * chord;
  }
  for (const auto& [i, j, coefficient] : sum_.shape) {
    const Interval factor = slope * coefficient;
    const std::uint32_t first = frame.column_of[i];
    const std::uint32_t second = frame.column_of[j];
    model.addConstant((factor * offsets_[i] * offsets_[j]).lower());
    for (const auto& [one, other] : {std::pair(i, j), std::pair(j, i)}) {
      if (frame.column_of[one] == Frame::kFixed) continue;
      model.addLinear(frame.column_of[one], factor * frame.radius[one] * offsets_[other]);
      model.endGroup();
    }
    if (first != Frame::kFixed && second != Frame::kFixed)
      model.addProduct(first, second, factor * frame.radius[i] * frame.radius[j]);
  }
  model.endGroup();
}

// exp(v) = 1 + v + k(v) v^2, where k rises. So the lower end of v gives a parabola below it, and the upper end one
// above.
bool KernelModel::build(const Frame& frame, const Constraints& constraints, const dense::Vector& z, double level,
                        QuadraticModel& model) {
  level_ = level;
  origin_ = frame.centre;
  offsets_.clear();
  for (std::uint32_t i = 0; i < origin_.size(); ++i) {
    const bool is_fixed = frame.column_of[i] == Frame::kFixed;
    if (!is_fixed) origin_[i] += frame.radius[i] * z[frame.column_of[i]];
    offsets_.push_back(is_fixed ? between(-frame.radius[i], frame.radius[i]) : Interval(frame.centre[i]) - origin_[i]);
  }
  model.reset(frame.size());
  addRadialTerm(frame, model);

  // s(x - z) - s(x) = shift + tilt . x
  Interval shift;
  tilt_.assign(origin_.size(), Interval(0.0));
  for (const auto& [i, j, coefficient] : sum_.shape) {
    shift += coefficient * origin_[i] * origin_[j];
    tilt_[i] -= coefficient * origin_[j];
    tilt_[j] -= coefficient * origin_[i];
  }
  slopes_.setZero(sum_.kernels.size(), frame.size());
  fits_.clear();
  for (const KernelSum::Kernel& kernel : sum_.kernels) {
    watchdog_.poll(origin_.size() * (origin_.size() + 50));
    double* const slope = slopes_[fits_.size()];
    Packed exponent(kernel.offset + shift);
    double error = 0;
    for (std::uint32_t i = 0; i < origin_.size(); ++i) {
      const Packed rate = Packed(kernel.slope[i]) + Packed(tilt_[i]);
      const Packed step = rate.times(frame.radius[i]);
      exponent += rate.times(frame.centre[i]);
      const bool is_fixed = frame.column_of[i] == Frame::kFixed;
      if (!is_fixed) slope[frame.column_of[i]] = step.upper();
      error += is_fixed ? step.magnitude() : widthOf(step.interval());
    }
    const double reach = dense::sumOfMagnitudes(slope, slopes_.width());
    if (!(reach + error < tuning::kLarge)) return false;
    const double touch = dense::dot(slope, z.data(), slopes_.width());
    const double size = (kernel.weight * enclosure::exp(exponent.interval() + between(-error, error) + touch)).lower();
    const double end = size > 0
                           ? std::min(subDown(leastOf(slope, 1, constraints), touch), -tuning::kLeastSpanOfExponent)
                           : std::max(opaque(-leastOf(slope, -1, constraints)) - touch, tuning::kLeastSpanOfExponent);
    const Interval bend = (enclosure::exp(end) - 1.0 - end) / enclosure::square(end);
    const double curvature = (size * bend).lower();
    if (!(std::abs(size) + std::abs(curvature) < tuning::kLarge)) return false;
    model.addSquare(curvature, {slope, reach, Interval(-touch)});
    model.addConstant((size * (1.0 - Interval(touch))).lower());
    for (std::size_t j = 0; j < frame.size(); ++j) model.addLinear(j, Packed(slope[j]).times(size).interval());
    model.endGroup();
    fits_.push_back({size, touch, bend.upper()});
  }
  return model.isUsable();
}

double KernelModel::boundFrom(double least) const {
  return addDown(level_, (between(least, kInfinity) * enclosure::exp(-radial_)).lower());
}

void KernelModel::chargeLosses(const dense::Vector& d, dense::Vector& losses) const {
  for (std::size_t k = 0; k < fits_.size(); ++k) {
    const auto& [size, touch, bend] = fits_[k];
    const double v = dense::dot(slopes_[k], d.data(), slopes_.width()) - touch;
    const double loss = size * (enclosure::exp(v).upper() - 1 - v - bend * v * v);
    const double reach = dense::sumOfMagnitudes(slopes_[k], slopes_.width());
    for (std::size_t j = 0; j < slopes_.width() && loss > 0; ++j) losses[j] += loss * std::abs(slopes_[k][j]) / reach;
  }
}

}  // namespace polybb

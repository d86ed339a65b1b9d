#include "relax/kernels/kernel_model.hpp"

#include "numeric/elementary.hpp"
#include "numeric/packed.hpp"
#include "tuning/couplings.hpp"

namespace polybb {

namespace {

// With x = offset + radius * d for a free variable, and x in its offset otherwise.
struct Shifted {
  const Frame& frame;
  const Box& offsets;

  [[nodiscard]] Interval rangeOf(std::uint32_t i) const {
    return frame.column_of[i] == Frame::kFixed ? offsets[i] : offsets[i] + between(-frame.radius[i], frame.radius[i]);
  }
  [[nodiscard]] Interval rangeOf(std::span<const KernelSum::Monomial> form) const {
    Interval total = 0.0;
    for (const auto& [i, j, coefficient] : form)
      total += coefficient * (i == j ? enclosure::square(rangeOf(i)) : rangeOf(i) * rangeOf(j));
    return total;
  }

  void add(const Interval& weight, std::span<const KernelSum::Monomial> form, QuadraticModel& model) const {
    for (const auto& [i, j, coefficient] : form) {
      const Interval factor = weight * coefficient;
      const std::uint32_t first = frame.column_of[i];
      const std::uint32_t second = frame.column_of[j];
      model.addConstant((factor * offsets[i] * offsets[j]).lower());
      for (const auto& [one, other] : {std::pair(i, j), std::pair(j, i)}) {
        if (frame.column_of[one] == Frame::kFixed) continue;
        model.addLinear(frame.column_of[one], factor * frame.radius[one] * offsets[other]);
        model.endGroup();
      }
      if (first != Frame::kFixed && second != Frame::kFixed)
        model.addProduct(first, second, factor * frame.radius[i] * frame.radius[j]);
    }
    model.endGroup();
  }
};

// For the trend t and a factor E >= floor, t E >= least * E + (t - least) * floor. Adds the last term, and returns the
// least value of the trend.
double addTrend(const KernelSum& sum, const Frame& frame, double floor, QuadraticModel& model) {
  Box centre(frame.centre.begin(), frame.centre.end());
  for (std::size_t i = 0; i < centre.size(); ++i) {
    if (frame.column_of[i] == Frame::kFixed) centre[i] += between(-frame.radius[i], frame.radius[i]);
  }
  const Shifted x{frame, centre};
  Interval range = x.rangeOf(sum.products);
  x.add(floor, sum.products, model);
  for (std::uint32_t i = 0; i < centre.size(); ++i) {
    if (magnitude(sum.slope[i]) == 0) continue;
    range += sum.slope[i] * x.rangeOf(i);
    model.addConstant((floor * sum.slope[i] * centre[i]).lower());
    if (frame.column_of[i] != Frame::kFixed)
      model.addLinear(frame.column_of[i], floor * sum.slope[i] * frame.radius[i]);
  }
  model.endGroup();
  model.addConstant((-floor * Interval(range.lower())).lower());
  return addDown(sum.constant.lower(), range.lower());
}

}  // namespace

// The exponential lies above its tangent at 0, and below its chord.
void KernelModel::addRadialTerm(const Frame& frame, QuadraticModel& model) {
  const Shifted distance{frame, offsets_};
  radial_ = distance.rangeOf(sum_.shape);
  const double size = subDown(addTrend(sum_, frame, enclosure::exp(radial_).lower(), model), level_);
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
  distance.add(slope, sum_.shape, model);
}

bool KernelModel::findTerms(const Frame& frame, const dense::Vector& z) {
  origin_ = frame.centre;
  offsets_.clear();
  for (std::uint32_t i = 0; i < origin_.size(); ++i) {
    const bool is_fixed = frame.column_of[i] == Frame::kFixed;
    if (!is_fixed) origin_[i] += frame.radius[i] * z[frame.column_of[i]];
    offsets_.push_back(is_fixed ? between(-frame.radius[i], frame.radius[i]) : Interval(frame.centre[i]) - origin_[i]);
  }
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
    if (!(dense::sumOfMagnitudes(slope, slopes_.width()) + error < tuning::kLarge)) return false;
    const double touch = dense::dot(slope, z.data(), slopes_.width());
    const double size = (kernel.weight * enclosure::exp(exponent.interval() + between(-error, error) + touch)).lower();
    if (!(std::abs(size) < tuning::kLarge)) return false;
    fits_.push_back({size, touch, 0.5});
  }
  return true;
}

// exp(v) = 1 + v + k(v) v^2, where k rises. So the lower end of v gives a parabola below it, and the upper end one
// above.
double KernelModel::fitParabolas(const Constraints& constraints) {
  double loss = 0;
  for (std::size_t k = 0; k < fits_.size(); ++k) {
    auto& [size, touch, bend] = fits_[k];
    const double end =
        size > 0
            ? std::min(subDown(ranges_.leastOf(slopes_[k], 1, constraints), touch), -tuning::kLeastSpanOfExponent)
            : std::max(opaque(-ranges_.leastOf(slopes_[k], -1, constraints)) - touch, tuning::kLeastSpanOfExponent);
    const Interval exact = (enclosure::exp(end) - 1.0 - end) / enclosure::square(end);
    bend = size > 0 ? exact.lower() : exact.upper();
    loss += std::abs(2 * size * (bend - 0.5)) * end * end;
  }
  return loss;
}

// The slopes about the centre are those about z only if the two are the same. Either way, they predict the tail.
bool KernelModel::fitSeries(const Frame& frame, double enough) {
  const auto find_tail = [&] {
    std::vector<double> sizes;
    for (const Fit& fit : fits_) sizes.push_back(fit.size);
    return series_.tailOf(sizes, slopes_, frame.size(), enough);
  };
  double tail = find_tail();
  if (tail == kInfinity) return false;
  if (origin_ != frame.centre || !std::ranges::all_of(fits_, [](const Fit& fit) { return fit.touch == 0; })) {
    enough = kInfinity;
    tail = findTerms(frame, dense::Vector(slopes_.width())) ? find_tail() : kInfinity;
  }
  for (Fit& fit : fits_) fit.bend = 0.5;
  tail_ = tail;
  return true;
}

bool KernelModel::build(const Frame& frame, const Constraints& constraints, const dense::Vector& z, double level,
                        QuadraticModel& model) {
  level_ = level;
  tail_ = 0;
  if (!findTerms(frame, z)) return false;
  const double loss = fitParabolas(constraints);
  if (fitSeries(frame, tuning::kTypicalLossOfParabolas * loss) && tail_ == kInfinity) return false;
  model.reset(frame.size());
  model.addConstant(-tail_);
  addRadialTerm(frame, model);
  for (std::size_t k = 0; k < fits_.size(); ++k) {
    const auto& [size, touch, bend] = fits_[k];
    const double* slope = slopes_[k];
    const double curvature = mulDown(size, bend);
    if (!(std::abs(curvature) < tuning::kLarge)) return false;
    model.addSquare(curvature, {slope, dense::sumOfMagnitudes(slope, slopes_.width()), Interval(-touch)});
    model.addConstant((size * (1.0 - Interval(touch))).lower());
    for (std::size_t j = 0; j < frame.size(); ++j) model.addLinear(j, Packed(slope[j]).times(size).interval());
    model.endGroup();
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
    const double loss = tail_ > 0 ? tail_ / static_cast<double>(fits_.size())
                                  : size * (enclosure::exp(v).upper() - 1 - v - bend * v * v);
    const double reach = dense::sumOfMagnitudes(slopes_[k], slopes_.width());
    for (std::size_t j = 0; j < slopes_.width() && loss > 0 && reach > 0; ++j)
      losses[j] += loss * std::abs(slopes_[k][j]) / reach;
  }
}

}  // namespace polybb

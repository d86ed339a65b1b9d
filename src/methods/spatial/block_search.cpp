#include "methods/spatial/block_search.hpp"

#include "rules/rule.hpp"
#include "support/statistics.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// A relative gap moves with the incumbent. The blocks follow it once it has changed by this factor, up to which their
// thresholds still close it.
constexpr double kMostDriftOfGap = 0.45 / tuning::kGapOfBlocks;

// A case with an infinite term is impossible, whatever the other term.
double sumOfBounds(double a, double b) { return std::max(a, b) == kInfinity ? kInfinity : addDown(a, b); }

}  // namespace

bool BlockSearch::prepare(const Frontier& frontier) {
  const std::size_t count = blocks_.parts.size();
  const double allowed = frontier.upperBound() < kInfinity ? frontier.allowedGap() : inputs_.settings.options.abs_gap;
  const double gap = tuning::kGapOfBlocks * allowed / static_cast<double>(count);
  const bool is_tighter = kMostDriftOfGap * gap < gap_;
  if (is_tighter || gap > kMostDriftOfGap * gap_) {
    for (BlockSolver& solver : solvers_) solver.setGap(gap);
    gap_ = gap;
  }
  while (solvers_.size() < count) solvers_.emplace_back(inputs_, blocks_.parts[solvers_.size()], gap_);
  sequels_.resize(count);
  if (frontier.upperBound() < learned_upper_) learn(frontier.incumbent().x);
  learned_upper_ = frontier.upperBound();
  return is_tighter;
}

// What the claim says of the earlier blocks, which is too weak if it was made under a wider gap. Sound because the new
// bounds on those blocks hold in every case.
double BlockSearch::tightened(const BlockClaim& claim, std::uint64_t end, Frontier& frontier) {
  const std::size_t first = std::min<std::size_t>(claim.block, solvers_.size());
  const double slack = upperBefore(first) - claim.earlier;
  const bool is_stale = inputs_.settings.options.rel_gap > 0 && first > 0 && slack < kInfinity &&
                        slack > 2 * kMostDriftOfGap * gap_ * static_cast<double>(first);
  if (!is_stale) return claim.earlier;
  double proved = enclose(blocks_.constant).lower();
  for (std::size_t k = 0; k < first; ++k) {
    const std::uint64_t most = end - std::min(end, frontier.subsets);
    proved = sumOfBounds(proved, solvers_[k].search(most, most, frontier).lower);
  }
  return std::max(claim.earlier, proved);
}

void BlockSearch::learn(std::span<const double> point) {
  if (point.size() != inputs_.set.variableCount()) return;
  for (BlockSolver& solver : solvers_) solver.learn(point);
}

ExactPoint BlockSearch::joinedPoint() const {
  const std::vector<double> centre = midpoints(inputs_.set.box());
  ExactPoint point(centre.begin(), centre.end());
  for (const BlockSolver& solver : solvers_) solver.tell(point);
  return point;
}

void BlockSearch::offerJoinedPoint(Frontier& frontier) {
  const double upper = upperBefore(solvers_.size());
  if (upper >= offered_upper_) return;
  const ExactPoint point = joinedPoint();
  Box box = enclose(point);
  bool has_box = false;
  for (const BlockSolver& solver : solvers_) has_box = solver.tellBox(box) || has_box;
  // The bound is finite and no block has a cutoff, so each has a point. They hold all variables and share nothing, so
  // those points are feasible together.
  has_box ? frontier.adoptBox(upper, box) : frontier.offer(point);
  offered_upper_ = upper;
}

// At least the constant plus the least values of the blocks before this one. A claim of more is false.
double BlockSearch::upperBefore(std::size_t block) {
  double upper = enclose(blocks_.constant).upper();
  for (std::size_t k = 0; k < block; ++k) upper += solvers_[k].frontier().upperBound();
  return upper;
}

double BlockSearch::split(Subset& subset, Frontier& frontier) {
  const std::shared_ptr<const BlockClaim> own = std::move(std::get<Region>(subset.shape).claim);
  const BlockClaim given = own ? *own : BlockClaim{0, enclose(blocks_.constant).lower()};
  const std::size_t first = std::min<std::size_t>(given.block, blocks_.parts.size());
  prepare(frontier);
  learn(given.point);
  if (upperBefore(first) < given.earlier) {
    offerJoinedPoint(frontier);
    subset.lower = kInfinity;
    return -kInfinity;
  }

  const Options& options = inputs_.settings.options;
  const std::uint64_t end = frontier.subsets + std::min(tuning::kMostSubsetsOfBlocks, options.subset_limit);
  const std::uint64_t enough = options.all_minimizers ? tuning::kMostSubsetsOfBlocks : tuning::kFirstSubsetsOfBlock;
  Box& box = std::get<Region>(subset.shape).box;
  std::vector<BlockSolver::Findings> findings(solvers_.size());
  do {
    for (std::size_t k = first; k < solvers_.size(); ++k) {
      findings[k] = solvers_[k].search(enough, end - std::min(end, frontier.subsets), frontier);
      if (findings[k].lower == kInfinity) return subset.lower = kInfinity;
      const std::vector<std::uint32_t>& variables = blocks_.parts[k].variables;
      for (std::size_t j = 0; j < variables.size(); ++j)
        box[variables[j]] = meet(box[variables[j]], findings[k].hull[j]);
    }
    offerJoinedPoint(frontier);
  } while (prepare(frontier));

  std::vector<double> from(solvers_.size() + 1);  // bounds on the blocks from each one on
  for (std::size_t k = solvers_.size(); k-- > first;) from[k] = addDown(from[k + 1], findings[k].lower);
  const bool is_empty = std::ranges::any_of(box, isEmpty);
  double earlier = tightened(given, end, frontier);
  for (std::size_t k = first; k < solvers_.size() && earlier < kInfinity && !is_empty; ++k) {
    const BlockClaim claim{static_cast<std::uint32_t>(k), earlier,           {},          true,
                           findings[k].threshold,         findings[k].lower, from[k + 1], findings[k].layout};
    for (Subset& part : findings[k].open) frontier.keep(lifted(std::move(part), claim, subset));
    earlier = sumOfBounds(earlier, findings[k].threshold);
  }
  subset.lower = std::max(subset.lower, earlier);
  return first == 0 ? addDown(given.earlier, from[0]) : -kInfinity;
}

// A region of a block as a subset of the whole model. The other sides of the parent's box hold their blocks'
// minimizers.
Subset BlockSearch::lifted(Subset part, BlockClaim claim, const Subset& parent) const {
  auto& region = std::get<Region>(part.shape);
  claim.lower = std::max(claim.lower, part.lower);
  Box box = std::get<Region>(parent.shape).box;
  const std::vector<std::uint32_t>& variables = blocks_.parts[claim.block].variables;
  for (std::size_t j = 0; j < variables.size(); ++j) box[variables[j]] = region.box[j];
  region.box = std::move(box);
  part.upper = claim.lower;  // the order within the block, where the parent's bound hides it
  part.lower = std::max(parent.lower, addDown(addDown(claim.earlier, claim.lower), claim.later));
  region.claim = std::make_shared<const BlockClaim>(std::move(claim));
  return part;
}

bool BlockSearch::isInsideBlock(const Subset& subset) const {
  const auto& region = std::get<Region>(subset.shape);
  return region.claim && region.claim->is_inside && region.claim->block < blocks_.parts.size() && !region.part &&
         region.box.size() == inputs_.set.variableCount();
}

void BlockSearch::expandInsideBlock(const Subset& subset, Frontier& frontier) {
  BlockClaim claim = *std::get<Region>(subset.shape).claim;
  prepare(frontier);
  BlockSolver& solver = solvers_[claim.block];
  Frontier& own = solver.frontier();
  if (upperBefore(claim.block) < claim.earlier || claim.lower > own.upperBound()) return;
  if (claim.lower >= own.closingBound()) return goOnAfter(claim, claim.lower, subset, frontier);

  Subset part{claim.lower, kInfinity, subset.shape, {}};
  auto& region = std::get<Region>(part.shape);
  Box box;
  for (const std::uint32_t i : blocks_.parts[claim.block].variables) box.push_back(region.box[i]);
  region.box = std::move(box);
  region.claim.reset();
  solver.expand(part, claim.layout, frontier);
  offerJoinedPoint(frontier);

  // A child at or above the threshold contradicts the claim, and one above the block's best value has no minimizer.
  const auto is_moot = [&](const Subset& child) {
    return child.lower >= claim.threshold || child.lower > own.upperBound();
  };
  std::erase_if(own.kept, is_moot);
  std::erase_if(own.stalled, is_moot);
  claim.layout = solver.layout();
  for (Subset& child : own.kept) frontier.keep(lifted(std::move(child), claim, subset));
  for (Subset& child : own.stalled) {
    // The block's gap is only a share of the whole one, which may yet close.
    if (own.upperBound() - child.lower <= frontier.allowedGap()) {
      goOnAfter(claim, child.lower, subset, frontier);
    } else {
      frontier.stall(lifted(std::move(child), claim, subset));
    }
  }
}

// If the parent holds the block's minimizer, its least value is at least `lower`. The sequel claims only that and not
// the region, so one serves for all such regions. It is left out if this rank has made one that claims no more.
void BlockSearch::goOnAfter(const BlockClaim& claim, double lower, const Subset& parent, Frontier& frontier) {
  const double later = claim.later;
  const double proved = addDown(claim.earlier, lower);
  Sequel& last = sequels_[claim.block];
  if (last.earlier <= proved && last.lower <= std::max(parent.lower, addDown(proved, later))) return;

  const double earlier = std::min(proved, addDown(claim.earlier, solvers_[claim.block].threshold()));
  Region region;
  region.box = std::get<Region>(parent.shape).box;
  for (const std::uint32_t i : blocks_.parts[claim.block].variables) region.box[i] = inputs_.set.box()[i];
  region.split_quantity = kByBlocks;
  region.claim =
      std::make_shared<const BlockClaim>(BlockClaim{claim.block + 1, earlier, midpoints(enclose(joinedPoint()))});
  Subset sequel{std::max(parent.lower, addDown(earlier, later)), kInfinity, std::move(region), {}};
  last = {earlier, sequel.lower};
  frontier.keep(std::move(sequel));
}

std::vector<RuleStatistics> BlockSearch::counts() const {
  std::vector<RuleStatistics> all;
  for (const BlockSolver& solver : solvers_) addUp(all, solver.counts());
  return all;
}

}  // namespace polybb

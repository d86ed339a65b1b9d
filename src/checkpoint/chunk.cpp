#include "checkpoint/chunk.hpp"

#include <algorithm>
#include <optional>

#include "checkpoint/portable_archive.hpp"

namespace polybb {
namespace {

bool isProperBox(const Box& box) {
  return std::ranges::all_of(
      box, [](const Interval& x) { return !isEmpty(x) && x.lower() < kInfinity && x.upper() > -kInfinity; });
}

bool isWellFormed(const BlockClaim& claim) {
  return !std::isunordered(claim.earlier, claim.threshold) && !std::isunordered(claim.lower, claim.later) &&
         std::ranges::all_of(claim.point, [](double x) { return std::isfinite(x); });
}

bool isWellFormed(const Region& region) {
  return (!region.claim || isWellFormed(*region.claim)) && (!region.part || isProperBox(region.part->box)) &&
         isProperBox(region.box) && !std::isnan(region.split_at) &&
         std::ranges::none_of(region.restrictions, [](const auto& limit) { return isEmpty(limit.range); });
}

bool isWellFormed(const Polytope& polytope) { return polytope.variable_count > 0 && polytope.isConsistent(); }

// The shape is only ever a short cut, so anything doubtful about it is a reason to use the hull instead.
std::optional<Entry> readShape(std::string_view bytes, double lower, const Box& hull) {
  if (bytes.empty()) return std::nullopt;
  Entry entry;
  PortableReader reader(bytes);
  try {
    reader& entry;
  } catch (const MalformedBytes&) {
    return std::nullopt;
  }
  const Subset& subset = entry.subset;
  if (!reader.atEnd() || subset.lower != lower || std::isnan(subset.upper) ||
      std::ranges::any_of(subset.gradient, isEmpty) ||
      !std::visit([](const auto& shape) { return isWellFormed(shape); }, subset.shape)) {
    return std::nullopt;
  }
  const Box own_hull = subset.hull();
  const auto same = [](const Interval& x, const Interval& y) { return contains(x, y) && contains(y, x); };
  if (own_hull.size() < hull.size() || !std::equal(hull.begin(), hull.end(), own_hull.begin(), same)) {
    return std::nullopt;
  }
  return entry;
}

}  // namespace

Chunk encodeChunk(std::span<const Entry* const>& entries, std::size_t variable_count, std::size_t max_bytes) {
  Chunk chunk;
  PortableWriter writer;
  PortableWriter shape;
  for (; !entries.empty() && writer.bytes.size() < max_bytes; entries = entries.subspan(1)) {
    const Entry& entry = *entries.front();
    Box hull = entry.subset.hull();
    hull.resize(variable_count);
    shape.bytes.clear();
    if (entry.layout != Entry::kHullOnly) shape& entry;
    writer& entry.subset.lower& hull& shape.bytes;
    chunk.lower = std::min(chunk.lower, entry.subset.lower);
    ++chunk.count;
  }
  chunk.bytes = std::move(writer.bytes);
  return chunk;
}

std::vector<Entry> decodeChunk(const Chunk& chunk, std::size_t variable_count) {
  std::vector<Entry> entries;
  for (PortableReader reader(chunk.bytes); !reader.atEnd();) {
    double lower = 0;
    Box hull;
    reader& lower& hull;
    if (!(lower >= chunk.lower)) throw MalformedBytes("a subset's bound is below that of its record");
    if (hull.size() != variable_count || !isProperBox(hull)) throw MalformedBytes("a subset's hull is no box");
    auto entry = readShape(reader.view(), lower, hull);
    entries.push_back(entry ? std::move(*entry) : Entry::ofHull(std::move(hull), lower));
  }
  if (entries.size() != chunk.count) throw MalformedBytes("a record has the wrong number of subsets");
  return entries;
}

}  // namespace polybb

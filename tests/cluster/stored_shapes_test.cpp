// Checkpoints whose checksums are right, but whose subsets have sizes and indices that the paper's methods never write.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "checkpoint/checkpoint.hpp"
#include "cluster/run.hpp"
#include "io/read/minibex.hpp"

namespace polybb {
namespace {

using Damage = std::function<void(Subset&)>;

class StoredShapes : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path_); }

  void expectResumes(Method method, const std::vector<Damage>& damages) {
    for (std::size_t k = 0; k < damages.size(); ++k) {
      SCOPED_TRACE(testing::Message() << "method " << static_cast<int>(method) << ", damage " << k);
      Settings settings;
      settings.options.method = method;
      settings.options.all_minimizers = true;
      settings.options.abs_gap = 0.1;
      settings.options.checkpoint_path = path_;
      runAlone(model_, settings, std::chrono::steady_clock::now());
      rewrite(damages[k]);

      settings.options.abs_gap = 1e-9;
      settings.options.subset_limit = 20'000;
      settings.options.resume_path = std::exchange(settings.options.checkpoint_path, "");
      settings.debug_solution = {Rational(1, 3), Rational(1, 5)};
      const Result result = runAlone(model_, settings, std::chrono::steady_clock::now()).result;
      EXPECT_EQ(result.status, Status::Optimal);
      EXPECT_LE(result.lower_bound, 0);
      EXPECT_TRUE(std::ranges::any_of(result.minimizers, [](const BoundingBox& box) {
        return 3 * box.lower[0] <= 1 && 3 * box.upper[0] >= 1 && 5 * box.lower[1] <= 1 && 5 * box.upper[1] >= 1;
      }));
    }
  }

 private:
  void rewrite(const Damage& damage) const {
    CheckpointReader reader(path_);
    CheckpointWriter writer(path_);
    ASSERT_GT(reader.subsetsLeft(), 0);
    while (reader.chunksLeft() > 0) {
      for (Entry& entry : decodeChunk(reader.takeLowest(), 2)) {
        ASSERT_NE(entry.layout, Entry::kHullOnly) << "a sound shape was refused";
        damage(entry.subset);
        const std::array<const Entry*, 1> one{&entry};
        std::span<const Entry* const> unwritten = one;
        writer.add(encodeChunk(unwritten, 2, 1));
      }
    }
    writer.commit(reader.summary());
  }

  const Model model_ = parseMinibex(
      "variables x in [-1, 1]; y in [-1, 1]; minimize (x - 1/3)^2 + (x - 1/3)*(y - 1/5) + (y - 1/5)^2; "
      "constraints x + y <= 1; end",
      "model");
  const std::string path_ = testing::TempDir() + "shapes-" + std::to_string(getpid()) + ".ckpt";
};

Damage ofPolytope(void (*damage)(Polytope&)) {
  return [damage](Subset& subset) { damage(std::get<Polytope>(subset.shape)); };
}

Region regionOf(Box box) {
  Region region;
  region.box = std::move(box);
  return region;
}

TEST_F(StoredShapes, APolytopeThatDoesNotFitIsTakenUpByItsHull) {
  const std::vector<Damage> damages{ofPolytope([](Polytope& p) { p.face.push_back(Polytope::Plane::cut(2, 0)); }),
                                    ofPolytope([](Polytope& p) {
                                      p.edges.insert(p.edges.end(), {0, p.vertex_count});
                                    }),
                                    ofPolytope([](Polytope& p) {
                                      p.edges = {0, 0};
                                    }),
                                    ofPolytope([](Polytope& p) {
                                      p.edges = {0, 1};
                                    }),
                                    ofPolytope([](Polytope& p) { p.edges.clear(); }),
                                    ofPolytope([](Polytope& p) { p.dimension = 0; }),
                                    ofPolytope([](Polytope& p) { p.dimension = 3; }),
                                    ofPolytope([](Polytope& p) { p.incidence.push_back(1); }),
                                    ofPolytope([](Polytope& p) { std::ranges::fill(p.incidence, 0); }),
                                    ofPolytope([](Polytope& p) { std::ranges::fill(p.incidence, ~std::uint64_t{0}); }),
                                    ofPolytope([](Polytope& p) { p.planes.push_back(Polytope::Plane::cut(0, 0)); }),
                                    ofPolytope([](Polytope& p) {
                                      const Box first(p.vertex(0).begin(), p.vertex(0).end());
                                      p.coordinates.insert(p.coordinates.end(), first.begin(), first.end());
                                      p.incidence.resize(++p.vertex_count * p.labelWords());
                                    }),
                                    ofPolytope([](Polytope& p) {
                                      for (Interval& x : p.vertex(0)) x = wholeLine();
                                    }),
                                    [](Subset& subset) { subset.gradient.assign(1, Interval(1.0)); },
                                    [](Subset& subset) { subset.gradient.assign(3, Interval(1.0)); },
                                    [](Subset& subset) { subset.gradient.assign(2, between(2, 1)); },
                                    [](Subset& subset) { subset.shape = regionOf(subset.hull()); }};
  expectResumes(Method::Pbb, damages);
  expectResumes(Method::Sbb, damages);
}

TEST_F(StoredShapes, ABoxThatDoesNotFitIsTakenUpByItsHull) {
  const auto as_point = [](Subset& subset) {
    Polytope point;
    point.variable_count = 2;
    point.vertex_count = 1;
    point.coordinates = subset.hull();
    subset.shape = point;
  };
  expectResumes(Method::Ibblc, {[](Subset& subset) {
                                  subset.lower = -1;
                                  subset.shape = regionOf(Box(2, wholeLine()));
                                },
                                as_point});
}

}  // namespace
}  // namespace polybb

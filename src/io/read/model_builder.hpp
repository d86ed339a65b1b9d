#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <set>
#include "io/text/source.hpp"
#include "model/linear_form.hpp"
#include "presolve/guards.hpp"
#include "presolve/loaded_model.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// A polytope from a file of its own. Its coordinates are the model's variables, in their order.
struct PolytopeFile {
  std::vector<LinearConstraint> constraints;
  VertexList hull;  // no points unless the file lists vertices
  std::uint64_t checksum = 0;
};

// What a user may change in a model without editing it.
struct Adjustments {
  Rational relax;          // each constraint may be violated by this much
  Rational default_bound;  // see Domain
};

// Collects the parts of a model from any reader, and turns them into a Model.
// Its functions throw InputError, and Stopped if the watchdog says so.
class ModelBuilder {
 public:
  // The offset of a part that a program adds.
  static constexpr std::size_t kNowhere = std::numeric_limits<std::size_t>::max();

  struct Variable {
    std::string name;
    Sides bounds;
    std::size_t offset = kNowhere;
    VariableType type = VariableType::Continuous;
  };

  // `source` is null for a model that has no text.
  explicit ModelBuilder(std::shared_ptr<const Source> source = nullptr, Watchdog watchdog = {});

  [[nodiscard]] Graph& graph() { return model_.guarded.graph; }
  [[nodiscard]] const std::vector<Variable>& variables() const { return variables_; }
  [[nodiscard]] const std::vector<WrittenConstraint>& constraints() const { return constraints_; }
  [[nodiscard]] const std::vector<LinearConstraint>& polytopeConstraints() const { return polytope_constraints_; }
  // So far only its objective, hulls and checksum are filled in.
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] Watchdog& watchdog() { return watchdog_; }
  [[nodiscard]] bool hasObjective() const { return has_objective_; }
  // Whole messages, each with its place.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  // Returns the variable's node.
  NodeId addVariable(Variable variable);
  // Powers that were built before did not know that it is whole. So the model must be read again, into a builder that
  // has been told of all these lateIntegers() at its start.
  void makeInteger(std::uint32_t variable) {
    if (variables_.at(variable).type != VariableType::Whole) late_integers_.insert(variable);
  }
  [[nodiscard]] std::set<std::uint32_t>& lateIntegers() { return late_integers_; }
  void addConstraint(WrittenConstraint constraint);
  void addHull(VertexList hull);
  void addPolytope(PolytopeFile polytope);
  void setObjective(NodeId objective, bool maximize);
  void addWarning(std::string warning) { warnings_.push_back(std::move(warning)); }
  // In the form of Options::start, for the variables so far.
  void setStart(std::vector<double> start) { model_.start = std::move(start); }
  // Notes that the nodes which were built since the last call are written at this offset.
  void placeNewNodes(std::size_t offset);
  // Says that the model is no longer the one in its source.
  void markEdited() { model_.source_checksum = 0; }

  // For a choice that makes another model of the same source.
  void addToChecksum(std::string_view text);

  // These keep the model within the limits. `offset` is what is being read.
  void countCoefficients(std::size_t count, std::size_t offset);
  void checkLimits(std::size_t offset);

  LoadedModel finish(const Adjustments& adjustments = {}) &&;

 private:
  [[noreturn]] void fail(std::size_t offset, const std::string& message) const;
  [[nodiscard]] std::string placeOf(std::size_t offset) const;

  // The range from `sides`, moved by `shift` and widened by `relax`. `subject` is for messages.
  Range rangeOf(const Sides& sides, const Ball& shift, const Rational& relax, const std::string& subject,
                std::size_t offset);
  VariableInfo variableInfo(Variable variable, const Rational& relax);
  // Nothing if the constraint is not linear.
  std::optional<LinearConstraint> linearConstraint(const WrittenConstraint& written, const Rational& relax);
  [[nodiscard]] WrittenModel asWritten() const;
  void keepDomainsOfFreeConstraints();
  void addNonlinear(const WrittenConstraint& written, const Rational& relax);

  std::shared_ptr<const Source> source_;
  Watchdog watchdog_;
  Model model_;
  std::vector<Variable> variables_;
  std::set<std::uint32_t> late_integers_;
  std::vector<WrittenConstraint> constraints_;
  std::vector<LinearConstraint> polytope_constraints_;
  std::vector<std::string> warnings_;
  std::size_t coefficient_count_ = 0;
  bool has_objective_ = false;
};

}  // namespace polybb

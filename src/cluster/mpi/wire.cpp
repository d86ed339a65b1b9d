#include "cluster/mpi/wire.hpp"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/array.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <cstring>
#include <sstream>

// Vertex coordinates then go as one block.
BOOST_IS_BITWISE_SERIALIZABLE(polybb::Interval)

namespace polybb {
namespace {

using OutArchive = boost::archive::binary_oarchive;
using InArchive = boost::archive::binary_iarchive;
constexpr unsigned kArchiveFlags = boost::archive::no_header | boost::archive::no_codecvt;

// Saves or loads fields. The overloads for our types say once, for both directions, what those are made of.
template <class Archive>
class Fields {
 public:
  explicit Fields(Archive& archive) : archive_(archive) {}

  template <class... T>
  void operator()(T&... fields) {
    (field(fields), ...);
  }

 private:
  static constexpr bool kLoading = Archive::is_loading::value;

  template <class T>
  void field(T& value) {
    archive_& value;
  }
  template <class T>
  void field(std::vector<T>& items) {
    if constexpr (std::is_arithmetic_v<T>) {
      archive_& items;
    } else {
      std::size_t size = items.size();
      field(size);
      if constexpr (kLoading) items.resize(size);
      for (T& item : items) field(item);
    }
  }
  template <class T>
  void field(std::optional<T>& value) {
    bool present = value.has_value();
    field(present);
    if (present) field(kLoading ? value.emplace() : *value);
  }
  void field(Rational& number) {
    constexpr int kBase = 32;
    std::string digits = kLoading ? "" : number.get_str(kBase);
    field(digits);
    if constexpr (kLoading) number = Rational(digits, kBase);
  }

  // Structured bindings stop compiling when a type gains a member that is not sent.
  void field(Restore& x) { (*this)(x.transfer, x.chunk); }
  void field(Finish& x) { (*this)(x.incumbent, x.wants_advice); }
  void field(Parcel& x) { (*this)(x.transfer, x.entries, x.parts); }
  void field(ListPiece& x) { (*this)(x.chunk, x.last, x.sender); }
  void field(Failure& x) { (*this)(x.bad_input, x.place, x.message, x.sender); }
  void field(Found& x) { (*this)(x.incumbent); }
  void field(Summary::Rank& x) { (*this)(x.address, x.statistics); }
  void field(Summary::Advice& x) { (*this)(x.lower, x.is_open, x.notes); }
  void field(Summary& x) {
    auto& [minimizers, stalled_lower, stalled_at, notes, advice, set_is_empty, partition, ranks, of_method, shapes,
           miss] = x;
    (*this)(minimizers, stalled_lower, stalled_at, notes, advice, set_is_empty, partition, ranks, of_method);
    (*this)(shapes.boxes, shapes.polytopes, miss.x, miss.value, miss.violation, miss.note);
  }

  void field(BoundingBox& x) { (*this)(x.lower, x.upper); }
  void field(RankStatistics& x) {
    auto& [subsets, busy, idle, messages, bytes, memory, subsets_sent] = x;
    (*this)(subsets, busy, idle, messages, bytes, memory, subsets_sent);
  }
  void field(RuleStatistics& x) { (*this)(x.name, x.calls, x.successes, x.seconds); }
  void field(Finding& x) { (*this)(x.name, x.count); }
  void field(Statistics& x) { (*this)(x.detected, x.rules); }
  void field(Result& result) {
    auto& [status, lower, upper, x, minimizers, stalled_at, subsets, points, seconds, ranks, notes, statistics, x_box,
           shape, multipliers, unproved] = result;
    (*this)(status, lower, upper, x, minimizers, stalled_at, subsets, points, seconds, ranks, notes, statistics, x_box);
    (*this)(shape, multipliers, unproved.x, unproved.value, unproved.violation);
  }
  void field(Options& x) {
    auto& [method, abs_gap, rel_gap, time, subsets, memory, all, checkpoint, every, resume, callback, period,
           statistics, threads, silence, shape, start, cutoff, target] = x;
    (*this)(method, abs_gap, rel_gap, time, subsets, memory, all, checkpoint, every, resume, period, statistics);
    (*this)(threads, silence, shape, start, cutoff, target);
  }
  void field(Settings& x) {
    auto& [options, plot_axes, keeps_closed, disabled_techniques, debug_solution, group_size, warn, show_point, stop] =
        x;
    (*this)(options, plot_axes, keeps_closed, disabled_techniques, debug_solution, group_size);
  }

  void field(Range& x) {
    auto& [lower, upper, lower_margin, upper_margin] = x;
    (*this)(lower, upper, lower_margin, upper_margin);
  }
  void field(LinearConstraint::Term& x) { (*this)(x.variable, x.coefficient); }
  void field(LinearConstraint& x) {
    auto& [terms, range, place, name] = x;
    (*this)(terms, range, place, name);
  }
  void field(VariableInfo& x) {
    auto& [name, range, place, type] = x;
    (*this)(name, range, place, type);
  }
  void field(VertexList::Item& x) { (*this)(x.numbers, x.place); }
  void field(VertexList& x) {
    auto& [points, edges, facets, place] = x;
    (*this)(points, edges, facets, place);
  }
  void field(Domain& x) {
    auto& [variables, constraints, hulls, default_bound, widening] = x;
    (*this)(variables, constraints, hulls, default_bound, widening);
  }
  void field(Combination::Term& x) { (*this)(x.node, x.coefficient); }
  void field(Combination& x) { (*this)(x.constant, x.terms); }
  void field(NonlinearConstraint& x) {
    auto& [slack, is_equation, place, subject] = x;
    (*this)(slack, is_equation, place, subject);
  }
  void field(Model& x) {
    auto& [guarded, objective, constraints, maximize, domain, source_checksum, is_adjusted, places, start,
           fingerprinted] = x;
    (*this)(guarded.root, objective, constraints, maximize, domain, source_checksum, is_adjusted, places.file, start);
    std::vector<NodeId*> roots{&guarded.root, &objective};
    bool has_other_root = fingerprinted.has_value();
    (*this)(has_other_root);
    if (has_other_root) {
      fingerprinted = fingerprinted.value_or(0);
      (*this)(*fingerprinted);
      roots.push_back(&*fingerprinted);
    }
    for (NonlinearConstraint& constraint : constraints) roots.push_back(&constraint.slack);
    nodes(guarded.graph, roots, places.by_node);
  }
  // All that the roots depend on. Loading renumbers them.
  void nodes(Graph& graph, std::span<NodeId* const> roots, std::vector<TermPlaces::Spot>& spots);

  Archive& archive_;
};

bool hasExponent(Op op) { return op == Op::IntegerPower || op == Op::RealPower; }

// A graph goes as the steps that build it, under the sender's node numbers.
template <>
void Fields<OutArchive>::nodes(Graph& graph, std::span<NodeId* const> roots, std::vector<TermPlaces::Spot>& spots) {
  std::vector<NodeId> tops;
  for (const NodeId* root : roots) tops.push_back(*root);
  std::vector<NodeId> cone = graph.cone(tops);
  field(cone);
  for (const NodeId id : cone) {
    Graph::Node node = graph[id];
    TermPlaces::Spot spot = id < spots.size() ? spots[id] : TermPlaces::Spot();
    (*this)(node.op, node.a, node.b, spot.line, spot.column);
    if (node.op == Op::Sum) {
      Combination sum = graph.termsOf(id);
      field(sum);
    } else if (node.op == Op::Constant || hasExponent(node.op)) {
      Rational number = *graph.rational(node.op == Op::Constant ? id : node.b);
      field(number);
    }
  }
}

template <>
void Fields<InArchive>::nodes(Graph& graph, std::span<NodeId* const> roots, std::vector<TermPlaces::Spot>& spots) {
  std::vector<NodeId> cone;
  field(cone);
  std::vector<NodeId> built(cone.back() + std::size_t{1});
  for (const NodeId id : cone) {
    Graph::Node node{};
    TermPlaces::Spot spot;
    (*this)(node.op, node.a, node.b, spot.line, spot.column);
    if (node.op == Op::Sum) {
      Combination sum;
      field(sum);
      for (auto& term : sum.terms) term.node = built[term.node];
      built[id] = graph.sum(sum);
    } else if (node.op == Op::Constant || hasExponent(node.op)) {
      Rational number;
      field(number);
      const NodeId constant = graph.constant(number);
      built[id] = node.op == Op::Constant ? constant : graph.power(built[node.a], constant);
    } else if (isBinary(node.op)) {
      built[id] = graph.binary(node.op, built[node.a], built[node.b]);
    } else if (isUnary(node.op)) {
      built[id] = graph.unary(node.op, built[node.a]);
    } else {
      built[id] = node.op == Op::Pi ? graph.pi() : graph.variable(node.a);
    }
    spots.resize(graph.size(), spot);
  }
  for (NodeId* root : roots) *root = built[*root];
}

template <class... T>
std::string packAll(const T&... values) {
  std::stringbuf buffer;
  OutArchive archive(buffer, kArchiveFlags);
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): saving changes nothing.
  Fields<OutArchive>{archive}(const_cast<T&>(values)...);
  return std::move(buffer).str();
}

template <class... T>
void unpackAll(std::string_view bytes, T&... values) {
  std::stringbuf buffer(std::string(bytes), std::ios::in);
  InArchive archive(buffer, kArchiveFlags);
  Fields<InArchive>{archive}(values...);
}

template <std::size_t... Index>
void emplaceAlternative(Message& message, std::size_t index, std::index_sequence<Index...> /*all*/) {
  ((index == Index ? static_cast<void>(message.emplace<Index>()) : static_cast<void>(0)), ...);
}

}  // namespace

// The last byte tells the kind. The reports and orders that make up rank 0's load are plain structs, and go as they
// are, since setting up an archive takes longer than sending them.
std::string packMessage(const Message& message) {
  const auto pack = []<class T>(const T& content) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      std::string bytes(sizeof(T), '\0');
      std::memcpy(bytes.data(), &content, sizeof(T));
      return bytes;
    } else {
      return packAll(content);
    }
  };
  return std::visit(pack, message) + static_cast<char>(message.index());
}

Message unpackMessage(std::string_view bytes) {
  const std::size_t kind = bytes.empty() ? std::variant_npos : static_cast<unsigned char>(bytes.back());
  if (kind >= std::variant_size_v<Message>) throw std::runtime_error("a message is of no known kind");
  bytes.remove_suffix(1);
  const auto unpack = [&]<class T>(T& content) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (bytes.size() != sizeof(T)) throw std::runtime_error("a message has the wrong length");
      std::memcpy(&content, bytes.data(), sizeof(T));
    } else {
      unpackAll(bytes, content);
    }
  };
  Message message;
  emplaceAlternative(message, kind, std::make_index_sequence<std::variant_size_v<Message>>());
  std::visit(unpack, message);
  return message;
}

std::string packJob(const Model& model, const Settings& settings) { return packAll(model, settings); }

Job unpackJob(std::string_view bytes) {
  Job job;
  unpackAll(bytes, job.model, job.settings);
  return job;
}

std::string packResult(const Result& result) { return packAll(result); }

Result unpackResult(std::string_view bytes) {
  Result result;
  unpackAll(bytes, result);
  return result;
}

}  // namespace polybb

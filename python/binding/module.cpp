// polybb._core, which only the package itself uses. _core.pyi repeats its signatures.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "api/internals.hpp"
#include "background_run.hpp"
#include "cli/arguments.hpp"
#include "io/text/atomic_file.hpp"
#include "io/write/formula_text.hpp"
#include "io/write/model_text.hpp"
#include "io/write/output.hpp"
#include "polybb/error.hpp"
#include "trace_check.hpp"

namespace polybb::python {
namespace {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Entry>
using Vector = nb::ndarray<const Entry, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// The product of a matrix in compressed rows with a vector.
std::vector<Expression> combinations(const Vector<std::int64_t>& starts, const Vector<std::int64_t>& columns,
                                     const Vector<double>& factors, const std::vector<Expression>& operands) {
  std::vector<Expression> rows;
  for (std::size_t row = 0; row + 1 < starts.size(); ++row) {
    std::vector<Expression::Node::Term> terms;
    for (auto k = static_cast<std::size_t>(starts(row)); k < static_cast<std::size_t>(starts(row + 1)); ++k) {
      if (k >= columns.size() || k >= factors.size()) throw InputError("", "the sparse matrix is damaged");
      terms.push_back({factors(k), Internals::nodeOf(operands.at(columns(k)))});
    }
    rows.push_back(Internals::combination(std::move(terms)));
  }
  return rows;
}

Problem withExactDoubles(Problem problem) {
  Internals::stateOf(problem).doubles_are_exact = true;
  return problem;
}

std::string textOf(const Problem& problem) {
  const RoundToNearest nearest;
  return modelText(Internals::builderWithObjective(problem));
}

// The words of the command line for what a model file cannot say.
std::string optionsOf(const Problem& problem) {
  const RoundToNearest nearest;
  const Adjustments& adjustments = Internals::stateOf(problem).adjustments;
  const auto words = [](const char* flag, const Rational& x) { return x == 0 ? "" : flag + numberText(x, false); };
  return words(" --default-bound ", adjustments.default_bound) + words(" --relax ", adjustments.relax);
}

std::string pathOf(const nb::bytes& path) { return {path.c_str(), path.size()}; }

// Returns the error's number, or 0.
int tryToWrite(const nb::bytes& path, const std::string& text) {
  try {
    writeFile(pathOf(path), text);
  } catch (const std::system_error& error) {
    return error.code().value();
  }
  return 0;
}

// Messages quote files, whose bytes may be anything.
nb::object decoded(const std::string& text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

nb::list decoded(const std::vector<std::string>& texts) {
  nb::list list;
  for (const std::string& text : texts) list.append(decoded(text));
  return list;
}

void bindErrors() {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& error) {
      const nb::object make = nb::module_::import_("polybb._errors").attr("from_core");
      const nb::object raised = make(decoded(error.message()), decoded(error.place()));
      PyErr_SetObject(raised.type().ptr(), raised.ptr());
    }
  });
}

void bindExpressions(nb::module_& module) {
  using Binary = Expression (*)(const Expression&, const Expression&);
  nb::class_<Expression>(module, "Node").def(nb::init<double>());
  module.def("add", Binary(operator+));
  module.def("subtract", Binary(operator-));
  module.def("multiply", Binary(operator*));
  module.def("divide", Binary(operator/));
  module.def("power", Binary(pow));
  module.def("minimum", Binary(min));
  module.def("maximum", Binary(max));
  module.def("atan2", Binary(atan2));
  module.def("pi", pi);
  module.def("chi", chi);
  module.def("call", [](const std::string& name, const Expression& x) { return detail::call(name.c_str(), x); });
  module.def("combinations", combinations);
  module.def("enclosures_at", [](const Expression& expression, const std::vector<std::vector<double>>& points,
                                 bool widened, const std::vector<bool>& is_integer) {
    std::vector<std::pair<double, double>> ends;
    for (const Interval& value : enclosuresAt(expression, points, widened, is_integer)) {
      ends.emplace_back(value.lower(), value.upper());
    }
    return ends;
  });
}

void bindProblem(nb::module_& module) {
  nb::enum_<Listing>(module, "Listing")
      .value("OWN", Listing::Own)
      .value("NEGATED", Listing::Negated)
      .value("WITH_PREVIOUS", Listing::WithPrevious)
      .value("NONE", Listing::None);
  nb::class_<Problem>(module, "Problem")
      .def_static("empty", [] { return withExactDoubles({}); })
      .def_static("from_file", [](const nb::bytes& path) { return withExactDoubles(Problem::fromFile(pathOf(path))); })
      .def_static("from_text", [](const std::string& text,
                                  const std::string& name) { return withExactDoubles(Problem::fromText(text, name)); })
      .def("copy", [](const Problem& problem) { return problem; })
      .def("add_variable", &Problem::addVariable)
      .def("add_integer", &Problem::addInteger)
      .def("variable", &Problem::variable)
      .def("variable_names", [](const Problem& problem) { return decoded(problem.variableNames()); })
      .def("minimize", &Problem::minimize)
      .def("maximize", &Problem::maximize)
      .def("add_range", Internals::addRange)
      .def("add_convex_hull", &Problem::addConvexHull)
      .def("add_polytope_file", [](Problem& problem, const nb::bytes& path) { problem.addPolytopeFile(pathOf(path)); })
      .def("set_default_bound", &Problem::setDefaultBound)
      .def("set_relaxation", &Problem::setRelaxation)
      .def("warnings", [](const Problem& problem) { return decoded(problem.warnings()); })
      .def("text", textOf)
      .def("options", optionsOf);
}

void bindRun(nb::module_& module) {
  nb::class_<Progress>(module, "Progress")
      .def_ro("seconds", &Progress::seconds)
      .def_ro("subsets", &Progress::subsets)
      .def_ro("open_subsets", &Progress::open_subsets)
      .def_ro("lower_bound", &Progress::lower_bound)
      .def_ro("upper_bound", &Progress::upper_bound)
      .def("line", [](const Progress& progress) {
        const RoundToNearest nearest;
        return formatProgress(progress);
      });
  module.def("progress_heading", progressHeading);
  nb::class_<Snapshot>(module, "Snapshot")
      .def_ro("progress", &Snapshot::progress)
      .def_ro("x", &Snapshot::x)
      .def_ro("maximizes", &Snapshot::maximizes);
  nb::class_<Answer>(module, "Answer")
      .def_ro("json", &Answer::json)
      .def_prop_ro("report", [](const Answer& answer) { return decoded(answer.report); })
      .def_ro("maximizes", &Answer::maximizes)
      .def_ro("history", &Answer::history)
      .def_prop_ro("faults", [](const Answer& answer) { return decoded(answer.faults); });
  const auto start = [](BackgroundRun* run, const Problem* problem, const nb::bytes& path,
                        const std::vector<nb::bytes>& options, const std::string& point, double seconds_spent,
                        bool lacks_time, bool lacks_memory) {
    std::vector<std::string> words;
    words.reserve(options.size());
    for (const nb::bytes& word : options) words.push_back(pathOf(word));
    new (run) BackgroundRun(problem, pathOf(path), std::move(words), point, {seconds_spent, lacks_time, lacks_memory});
  };
  nb::class_<BackgroundRun>(module, "Run")
      .def("__init__", start, nb::arg("problem").none(), nb::arg("path"), nb::arg("options"), nb::arg("start"),
           nb::arg("seconds_spent"), nb::arg("lacks_time"), nb::arg("lacks_memory"))
      // Only through _exit.py, since a daemon thread that takes the GIL back at exit aborts the process.
      .def("wait", &BackgroundRun::wait, WithoutGil())
      .def("stop", &BackgroundRun::stop)
      .def("latest", &BackgroundRun::latest)
      .def("incumbents", &BackgroundRun::incumbents)
      .def("take_warnings", [](BackgroundRun& run) { return decoded(run.takeWarnings()); })
      .def("take_answer", &BackgroundRun::takeAnswer);
}

}  // namespace
}  // namespace polybb::python

NB_MODULE(_core, module) {
  using namespace polybb::python;
  // NumPy's arrays of objects are hidden from the collector, so symbols in them may outlive the interpreter.
  nanobind::set_leak_warnings(false);
  module.def("name_and_version", polybb::nameAndVersion);
  module.def("try_to_write", tryToWrite);
  bindErrors();
  bindExpressions(module);
  bindProblem(module);
  bindRun(module);
}

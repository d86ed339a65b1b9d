#include "io/read/cdd.hpp"

#include <fmt/core.h>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"
#include "io/text/words.hpp"
#include "support/hash.hpp"

namespace polybb {
namespace {

class CddReader {
 public:
  CddReader(const Source& source, std::size_t dimension, Watchdog watchdog)
      : source_(source), words_(source), dimension_(dimension), watchdog_(std::move(watchdog)) {}

  PolytopeFile read() && {
    while (!equalsInAnyCase(words_.peek().text, "begin")) {
      if (words_.peek().text.empty()) words_.failExpecting("a line 'begin' before the matrix", words_.peek());
      option();
    }
    const std::size_t begin = words_.take().offset;
    if (!has_vertices_ && equalsInAnyCase(source_.name().substr(source_.name().rfind('.') + 1), "ext")) {
      source_.fail(begin, "write V-representation before this line if the rows are vertices, or else H-representation");
    }
    matrix();
    while (!words_.peek().text.empty()) option();
    applyLinearity();
    if (has_vertices_.value_or(false) && row_count_ == 0) addInequality({-1}, begin);
    polytope_.hull.place = source_.place(begin);
    polytope_.checksum = checksum(source_.text());
    return std::move(polytope_);
  }

 private:
  struct Linearity {
    std::size_t row;
    std::size_t offset;
  };

  // Any other line is a name, a comment, or an option that tells cdd or lrs what to compute.
  void option() {
    const WordReader::Word word = words_.take();
    const auto is = [&](std::string_view keyword) { return equalsInAnyCase(word.text, keyword); };
    if (is("h-representation") || is("v-representation")) {
      if (!has_matrix_) has_vertices_ = is("v-representation");
    } else if (is("linearity") || is("equality") || is("partial_enum")) {
      linearity();
    } else if (is("begin")) {
      source_.fail(word.offset, "this is a second matrix; a file holds one polytope");
    } else if (is("nonnegative") && words_.atLineEnd()) {
      for (std::uint32_t i = 0; i < dimension_; ++i)
        nonnegative_.push_back({{{i, 1}}, {0, {}, 0, 0}, source_.place(word.offset)});
      if (nonnegative_.size() > dimension_) source_.fail(word.offset, "'nonnegative' is given twice");
    } else {
      words_.skipLine();
    }
  }

  void linearity() {
    for (std::size_t count = words_.count("the number of linearity rows"); count > 0; --count) {
      const std::size_t offset = words_.peek().offset;
      linearities_.push_back({words_.count("the number of a linearity row"), offset});
      if (linearities_.size() > limits::kConstraints)
        source_.fail(offset, "more linearity rows than the limit on rows");
    }
    if (!words_.atLineEnd() && isDigit(words_.peek().text[0])) {
      source_.fail(words_.peek().offset,
                   "the first number after 'linearity' must count the row numbers that follow it");
    }
  }

  WordReader::Word peekPastComments() {
    while (words_.peek().text.starts_with('*')) words_.skipLine();
    return words_.peek();
  }

  void matrix() {
    has_matrix_ = true;
    // lrs writes stars, since it does not know the number of rows beforehand.
    while (words_.peek().text.starts_with('*') && !words_.peek().text.starts_with("***")) words_.skipLine();
    const WordReader::Word size = words_.peek();
    std::optional<std::size_t> declared_rows;
    if (size.text.starts_with('*')) {
      words_.take();
    } else {
      declared_rows = words_.count("the number of rows");
    }
    const std::size_t columns_offset = words_.peek().offset;
    const std::size_t columns = words_.count("the number of columns");
    if (columns != dimension_ + 1) {
      source_.fail(columns_offset, fmt::format("the model has {} variables, so the polytope needs {} columns, not {}",
                                               dimension_, dimension_ + 1, columns));
    }
    const WordReader::Word type = words_.take();
    if (!equalsInAnyCase(type.text, "integer") && !equalsInAnyCase(type.text, "rational") &&
        !equalsInAnyCase(type.text, "real")) {
      words_.failExpecting("'integer', 'rational' or 'real'", type);
    }
    while (!peekPastComments().text.empty() && !equalsInAnyCase(words_.peek().text, "end")) row();
    // Only a declared size shows that a file without `end` is whole.
    if (!declared_rows && words_.peek().text.empty()) words_.failExpecting("'end'", words_.peek());
    if (declared_rows && *declared_rows != row_count_) {
      source_.fail(size.offset, fmt::format("{} rows are declared here, but {} follow", *declared_rows, row_count_));
    }
    words_.take();
  }

  void row() {
    const std::size_t offset = words_.peek().offset;
    ++row_count_;
    watchdog_.poll(10 * dimension_);
    if (row_count_ > limits::kConstraints || row_count_ * dimension_ > limits::kCoefficients) {
      source_.fail(offset, fmt::format("the polytope is beyond the limit of {} rows and {} numbers",
                                       limits::kConstraints, limits::kCoefficients));
    }
    ExactPoint numbers;
    numbers.reserve(dimension_ + 1);
    for (std::size_t column = 0; column <= dimension_; ++column) {
      peekPastComments();
      numbers.push_back(words_.number(column == 0 ? "a row or 'end'" : "the row's next number"));
      bytes_ += 100 + bitSize(numbers.back()) / 8;
      if (bytes_ > limits::kModelBytes)
        source_.fail(offset,
                     fmt::format("the numbers take more memory than the limit of {} MiB", limits::kModelBytes >> 20));
    }
    if (!words_.atLineEnd() && !words_.peek().text.starts_with('*') && !equalsInAnyCase(words_.peek().text, "end")) {
      source_.fail(offset,
                   fmt::format("a row has {} numbers, but this one ends in the middle of a line", dimension_ + 1));
    }
    if (has_vertices_.value_or(false)) {
      addVertex(std::move(numbers), offset);
    } else {
      addInequality(std::move(numbers), offset);
    }
  }

  // The row "b a1 ... an" means b + a * x >= 0.
  void addInequality(ExactPoint row, std::size_t offset) {
    LinearConstraint& constraint = polytope_.constraints.emplace_back();
    constraint.range.lower = -row[0];
    constraint.place = source_.place(offset);
    for (std::uint32_t i = 1; i < row.size(); ++i) {
      if (row[i] != 0) constraint.terms.push_back({i - 1, std::move(row[i])});
    }
  }

  void addVertex(ExactPoint row, std::size_t offset) {
    if (row[0] == 0) {
      source_.fail(
          offset, "this row is a ray, which is not supported; list vertices only, or convert the file to inequalities");
    }
    if (row[0] != 1) source_.fail(offset, "the row of a vertex must start with 1");
    row.erase(row.begin());
    polytope_.hull.points.push_back(std::move(row));
  }

  void applyLinearity() {
    for (const auto& [row, offset] : linearities_) {
      if (has_vertices_.value_or(false))
        source_.fail(offset, "linearity among vertices means a whole line, which is not supported");
      if (row < 1 || row > row_count_)
        source_.fail(offset, fmt::format("there is no row {}: they count from 1 to {}", row, row_count_));
      Range& range = polytope_.constraints[row - 1].range;
      range.upper = range.lower;
    }
    if (!has_vertices_.value_or(false)) {
      polytope_.constraints.insert(polytope_.constraints.end(), nonnegative_.begin(), nonnegative_.end());
    }
  }

  const Source& source_;
  WordReader words_;
  std::size_t dimension_;
  Watchdog watchdog_;
  PolytopeFile polytope_;
  std::optional<bool> has_vertices_;  // unless the file does not say
  std::vector<Linearity> linearities_;
  std::vector<LinearConstraint> nonnegative_;
  std::size_t row_count_ = 0;
  std::size_t bytes_ = 0;
  bool has_matrix_ = false;
};

}  // namespace

PolytopeFile readCdd(std::string_view bytes, const std::string& file_name, std::size_t dimension,
                     const Watchdog& watchdog) {
  const Source source(file_name, bytes);
  return CddReader(source, dimension, watchdog).read();
}

}  // namespace polybb

#include "io/read/cdd.hpp"

#include <fmt/core.h>

#include "io/read/cdd/options.hpp"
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
    const std::size_t begin = options_.readHead();
    matrix();
    options_.readTail();
    if (!declared_rows_) options_.requireComplete(rows_.size());
    if (options_.rowsAreVertices(begin)) {
      addVertices(begin);
    } else {
      addInequalities();
    }
    polytope_.hull.place = source_.place(begin);
    polytope_.checksum = checksum(source_.text());
    return std::move(polytope_);
  }

 private:
  struct Row {
    ExactPoint numbers;
    std::size_t offset;
  };

  // Between its rows, lrs may describe each basis in a line that starts with V#, F# or "slack".
  [[nodiscard]] bool isRemark(const WordReader::Word& word) const {
    const std::string_view rest = source_.text().substr(word.offset);
    return rest.starts_with('*') || rest.starts_with("V#") || rest.starts_with("F#") || rest.starts_with("slack ineq:");
  }

  WordReader::Word peekPastRemarks() {
    while (isRemark(words_.peek())) options_.readRemark();
    return words_.peek();
  }

  bool atMatrixEnd() { return peekPastRemarks().text.empty() || equalsInAnyCase(words_.peek().text, "end"); }

  void matrix() {
    // lrs writes stars, since it does not know the number of rows beforehand.
    while (words_.peek().text.starts_with('*') && !words_.peek().text.starts_with("***")) options_.readRemark();
    const WordReader::Word size = words_.peek();
    if (size.text.starts_with('*')) {
      words_.take();
    } else {
      declared_rows_ = words_.count("the number of rows");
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
    while (!atMatrixEnd()) row();
    // Only a declared size shows that a file without `end` is whole.
    if (!declared_rows_ && words_.peek().text.empty()) words_.failExpecting("'end'", words_.peek());
    if (declared_rows_ != rows_.size()) blameRaggedRow();
    if (declared_rows_ && *declared_rows_ != rows_.size()) {
      source_.fail(size.offset, fmt::format("{} rows are declared here, but {} follow", *declared_rows_, rows_.size()));
    }
    words_.take();
  }

  // Line ends mean nothing to cdd and lrs. But unless the declared size fits, they show where a number is missing.
  void blameRaggedRow() const {
    if (!ragged_row_) return;
    source_.fail(*ragged_row_,
                 fmt::format("a row has {} numbers, but this one ends in the middle of a line", dimension_ + 1));
  }

  void row() {
    const std::size_t offset = words_.peek().offset;
    ExactPoint& numbers = rows_.emplace_back(Row{{}, offset}).numbers;
    watchdog_.poll(10 * dimension_);
    if (rows_.size() > limits::kConstraints || rows_.size() * dimension_ > limits::kCoefficients) {
      source_.fail(offset, fmt::format("the polytope is beyond the limit of {} rows and {} numbers",
                                       limits::kConstraints, limits::kCoefficients));
    }
    numbers.reserve(dimension_ + 1);
    for (std::size_t column = 0; column <= dimension_; ++column) {
      if (atMatrixEnd()) blameRaggedRow();
      numbers.push_back(words_.number(column == 0 ? "a row or 'end'" : "the row's next number"));
      countBytes(100 + bitSize(numbers.back()) / 8, offset);
    }
    if (!ragged_row_ && !words_.atLineEnd() && !isRemark(words_.peek()) && !atMatrixEnd()) ragged_row_ = offset;
  }

  void countBytes(std::size_t bytes, std::size_t offset) {
    bytes_ += bytes;
    if (bytes_ > limits::kModelBytes) {
      source_.fail(offset,
                   fmt::format("the numbers take more memory than the limit of {} MiB", limits::kModelBytes >> 20));
    }
  }

  // The row "b a1 ... an" means b + a * x >= 0.
  void addInequality(Row row) {
    LinearConstraint& constraint = polytope_.constraints.emplace_back();
    constraint.range.lower = -row.numbers[0];
    constraint.place = source_.place(row.offset);
    for (std::uint32_t i = 1; i < row.numbers.size(); ++i) {
      if (row.numbers[i] != 0) constraint.terms.push_back({i - 1, std::move(row.numbers[i])});
    }
  }

  void addInequalities() {
    for (Row& row : rows_) addInequality(std::move(row));
    for (const auto& [row, offset] : options_.linearities()) {
      if (row < 1 || row > rows_.size())
        source_.fail(offset, fmt::format("there is no row {}: they count from 1 to {}", row, rows_.size()));
      Range& range = polytope_.constraints[row - 1].range;
      range.upper = range.lower;
    }
    if (const std::optional<std::size_t> offset = options_.nonnegative()) {
      for (std::uint32_t i = 0; i < dimension_; ++i)
        polytope_.constraints.push_back({{{i, 1}}, {0, {}, 0, 0}, source_.place(*offset)});
    }
  }

  // The row "t x1 ... xn" is the point x / t.
  void addVertex(Row row) {
    const Rational scale = row.numbers[0];
    if (scale == 0) {
      source_.fail(
          row.offset,
          "this row is a ray, which is not supported; list vertices only, or convert the file to inequalities");
    }
    if (scale < 0) source_.fail(row.offset, "the row of a vertex must start with a positive number, usually 1");
    row.numbers.erase(row.numbers.begin());
    if (scale != 1) {
      countBytes(dimension_ * bitSize(scale) / 8, row.offset);
      watchdog_.poll(10 * dimension_);
      for (Rational& coordinate : row.numbers) coordinate /= scale;
    }
    polytope_.hull.points.push_back(std::move(row.numbers));
  }

  void addVertices(std::size_t begin) {
    // lrs may announce lines before it finds that there is no point at all.
    if (rows_.empty()) return addInequality({{-1}, begin});
    if (!options_.linearities().empty()) {
      source_.fail(options_.linearities()[0].offset,
                   "linearity among vertices means a whole line, which is not supported");
    }
    if (const std::optional<std::size_t> offset = options_.nonnegative())
      source_.fail(*offset, "'nonnegative' is an option for inequalities; bound the model's variables instead");
    for (Row& row : rows_) addVertex(std::move(row));
  }

  const Source& source_;
  WordReader words_;
  cdd::Options options_{source_, words_};
  std::size_t dimension_;
  Watchdog watchdog_;
  PolytopeFile polytope_;
  std::vector<Row> rows_;  // kept until the end, since an option after them may say what they are
  std::optional<std::size_t> declared_rows_;
  std::optional<std::size_t> ragged_row_;
  std::size_t bytes_ = 0;
};

}  // namespace

PolytopeFile readCdd(std::string_view bytes, const std::string& file_name, std::size_t dimension,
                     const Watchdog& watchdog) {
  const Source source(file_name, bytes);
  return CddReader(source, dimension, watchdog).read();
}

}  // namespace polybb

#include "io/read/cdd/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "io/text/limits.hpp"
#include "io/text/text.hpp"

namespace polybb::cdd {
namespace {

// cdd compares only the start of a word, so that `partial_enumeration` and `V-representation:` count.
bool startsAs(std::string_view word, std::string_view keyword) {
  return equalsInAnyCase(word.substr(0, keyword.size()), keyword);
}

bool namesEquations(std::string_view word) {
  return startsAs(word, "linearity") || startsAs(word, "equality") || startsAs(word, "partial_enum");
}

bool namesKind(std::string_view word) {
  return startsAs(word, "h-representation") || startsAs(word, "v-representation");
}

bool numberFollows(WordReader& words) { return !words.atLineEnd() && isDigit(words.peek().text[0]); }

// Whether lrs prints this line when it leaves out a part of its search tree or of its output.
bool tellsOfMissingRows(std::string_view line) {
  constexpr auto kStarts = std::to_array<std::string_view>(
      {"*Tree truncated", "*Complete enumeration may not", "*maxdepth", "*mindepth", "*maxcobases", "*restart V#",
       "*restart F#", "*countonly", "*lponly", "*estimates", "*Estimates:", "*Lower bound on objective",
       "*Upper bound on objective", "*64bit integer overflow", "*128bit integer overflow"});
  return line.find("skipped") == std::string_view::npos &&
         std::ranges::any_of(kStarts, [&](std::string_view start) { return line.starts_with(start); });
}

}  // namespace

std::size_t Options::readHead() {
  while (true) {
    if (words_.peek().text.empty()) words_.failExpecting("a line 'begin' before the matrix", words_.peek());
    if (const std::optional<std::size_t> begin = readLine()) {
      const std::string_view head = source_.text().substr(0, *begin);
      WordReader comment(source_);
      for (std::size_t at = head.find('#'); at != std::string_view::npos; at = head.find('#', at + 1)) {
        comment.moveTo(at + 1);
        checkComment(comment);
      }
      in_head_ = false;
      return *begin;
    }
  }
}

void Options::readTail() {
  while (!words_.peek().text.empty()) {
    if (const std::optional<std::size_t> begin = readLine())
      source_.fail(*begin, "this is a second matrix; a file holds one polytope");
  }
}

std::optional<std::size_t> Options::readLine() {
  bool in_name = false;
  do {
    if (words_.peek().text.starts_with('*')) {
      readRemark();
      break;
    }
    const WordReader::Word word = words_.take();
    if (equalsInAnyCase(word.text, "begin") && (!in_name || words_.atLineEnd() || numberFollows(words_)))
      return word.offset;
    // Any other word is part of a name, or of an option that tells cdd or lrs what to compute.
    if (!readKeyword(word, in_name)) in_name = true;
  } while (!words_.atLineEnd());
  return std::nullopt;
}

bool Options::readKeyword(const WordReader::Word& word, bool in_name) {
  if (namesKind(word.text)) {
    setKind(word, startsAs(word.text, "v"), in_name);
  } else if (equalsInAnyCase(word.text, "hull")) {
    readHull(word, in_name);
  } else if (equalsInAnyCase(word.text, "nonnegative")) {
    readNonnegative(word, in_name);
  } else if (namesEquations(word.text) && (numberFollows(words_) || (!in_name && words_.atLineEnd()))) {
    readLinearity(word);
  } else if (equalsInAnyCase(word.text, "strict_inequality")) {
    source_.fail(word.offset, "strict inequalities are not supported, since a minimum needs a closed set");
  } else {
    return false;
  }
  return true;
}

void Options::setKind(const WordReader::Word& word, bool vertices, bool in_name) {
  if (!in_head_) return;
  if (in_name && has_vertices_ == !vertices) {
    source_.fail(word.offset, "this contradicts an earlier line on whether the rows are vertices; delete one of them");
  }
  has_vertices_ = vertices;
}

// The old word for V-representation, which lrs obeys before the matrix, and cdd after it.
void Options::readHull(const WordReader::Word& word, bool in_name) {
  if (in_head_ && (in_name || !words_.atLineEnd())) {
    hint_of_vertices_ = word.offset;
  } else if (!in_name) {
    if (has_vertices_ == false) {
      source_.fail(word.offset, "'hull' says that the rows are vertices, and H-representation that they are not");
    }
    has_vertices_ = true;
  }
}

void Options::readNonnegative(const WordReader::Word& word, bool in_name) {
  const std::string_view next = words_.atLineEnd() ? "" : words_.peek().text;
  const bool is_option = !in_name && (next.empty() || next.starts_with('*') || namesKind(next) ||
                                      namesEquations(next) || equalsInAnyCase(next, "begin"));
  if (!in_head_) {
    if (!is_option || nonnegative_) return;
    source_.fail(word.offset, "lrs ignores 'nonnegative' after the matrix; move it before 'begin', or delete it");
  }
  if (!is_option) {
    source_.fail(word.offset,
                 "lrs takes 'nonnegative' for its option even within a name; give it a line of its own, or start "
                 "this line with * to make it a comment");
  }
  nonnegative_ = word.offset;
}

void Options::readLinearity(const WordReader::Word& word) {
  if (in_head_ && !linearities_.empty()) {
    source_.fail(word.offset, "cdd and lrs obey only the last list of linearity rows; join the lists into one");
  }
  for (std::size_t count = words_.count("the number of linearity rows"); count > 0; --count) {
    const std::size_t offset = words_.peek().offset;
    linearities_.push_back({words_.count("the number of a linearity row"), offset});
    if (linearities_.size() > limits::kConstraints) source_.fail(offset, "more linearity rows than the limit on rows");
  }
  if (numberFollows(words_)) {
    source_.fail(words_.peek().offset, "the first number after 'linearity' must count the row numbers that follow it");
  }
}

void Options::readRemark() {
  const std::size_t offset = words_.peek().offset;
  const std::string_view rest = source_.text().substr(offset);
  const std::string_view line = rest.substr(0, rest.find('\n'));
  if (!cut_short_ && tellsOfMissingRows(line)) cut_short_ = offset;
  if (constexpr std::string_view kLimit = "*Maximum number of output lines = "; line.starts_with(kLimit)) {
    output_limit_remark_ = offset;
    std::from_chars(line.data() + kLimit.size(), line.data() + line.size(), output_limit_);
  }
  if (line.starts_with("*Voronoi Diagram")) hint_of_vertices_ = offset;
  if (in_head_) checkComment(words_);
  words_.skipLine();
}

// cdd knows no comments before the matrix.
void Options::checkComment(WordReader& comment) {
  while (!comment.atLineEnd()) {
    const WordReader::Word word = comment.take();
    if (word.text.starts_with("V-representation")) hint_of_vertices_ = word.offset;
    if (namesEquations(word.text) && word.text[0] >= 'a' && numberFollows(comment)) {
      source_.fail(word.offset, fmt::format("cdd obeys {} even in a comment; delete it, or give it a line of its own",
                                            inQuotes(word.text)));
    }
  }
}

bool Options::rowsAreVertices(std::size_t begin) const {
  if (has_vertices_) return *has_vertices_;
  const std::string& name = source_.name();
  if (hint_of_vertices_ || equalsInAnyCase(name.substr(name.rfind('.') + 1), "ext")) {
    source_.fail(hint_of_vertices_.value_or(begin),
                 "write V-representation on a line before 'begin' if the rows are vertices, or else H-representation");
  }
  return false;
}

void Options::requireComplete(std::size_t row_count) const {
  // lrs states its limit on rows whether or not it was reached, and may count one row that it does not print.
  const std::optional<std::size_t> remark =
      !cut_short_ && row_count + 1 >= output_limit_ ? output_limit_remark_ : cut_short_;
  if (remark) {
    source_.fail(*remark,
                 "lrs says here that its list may be incomplete; run it again without the option or limit that "
                 "stopped it");
  }
}

}  // namespace polybb::cdd

#pragma once

#include <optional>
#include <vector>

#include "io/text/words.hpp"

namespace polybb::cdd {

// What the words around the matrix say about its rows. cdd and lrs look for their keywords anywhere in a line, and
// do not agree on all of them. Where they would read different polytopes, the file is refused. Throws InputError.
class Options {
 public:
  struct Linearity {
    std::size_t row;  // from 1
    std::size_t offset;
  };

  Options(const Source& source, WordReader& words) : source_(source), words_(words) {}

  // Reads up to and with `begin`, and returns its offset.
  std::size_t readHead();
  // Skips the rest of the line, which is a comment or a remark of lrs.
  void readRemark();
  // Reads what follows `end`.
  void readTail();

  // `begin` is the place for an error.
  [[nodiscard]] bool rowsAreVertices(std::size_t begin) const;
  [[nodiscard]] const std::vector<Linearity>& linearities() const { return linearities_; }
  // The offset of the option that adds x >= 0.
  [[nodiscard]] std::optional<std::size_t> nonnegative() const { return nonnegative_; }
  // For the output of lrs: fails if its remarks say that there may be more than `row_count` rows.
  void requireComplete(std::size_t row_count) const;

 private:
  // Reads one line, or stops after `begin` and returns its offset.
  std::optional<std::size_t> readLine();
  // These take a word that has been read. `in_name` says that a word before it in its line was no keyword.
  bool readKeyword(const WordReader::Word& word, bool in_name);
  void setKind(const WordReader::Word& word, bool vertices, bool in_name);
  void readHull(const WordReader::Word& word, bool in_name);
  void readNonnegative(const WordReader::Word& word, bool in_name);
  void readLinearity(const WordReader::Word& word);
  void checkComment(WordReader& comment);

  const Source& source_;
  WordReader& words_;
  bool in_head_ = true;
  std::optional<bool> has_vertices_;             // unless the file does not say
  std::optional<std::size_t> hint_of_vertices_;  // a word that only one of cdd and lrs would obey
  std::vector<Linearity> linearities_;
  std::optional<std::size_t> nonnegative_;
  std::optional<std::size_t> cut_short_;  // a remark that says so
  std::optional<std::size_t> output_limit_remark_;
  std::size_t output_limit_ = 0;
};

}  // namespace polybb::cdd

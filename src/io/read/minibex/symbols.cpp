#include "io/read/minibex/symbols.hpp"

#include <utility>

namespace polybb::minibex {

std::size_t Symbols::positionOf(std::string_view name) const {
  const auto found = innermost_.find(name);
  if (found == innermost_.end() || found->second == kNone) return kNone;
  if (found->second >= hidden_.end) return found->second;
  // Global names are unique, so a visible one is the outermost of its name.
  const std::size_t outermost = stack_[found->second].outermost;
  return outermost < hidden_.begin ? outermost : kNone;
}

Symbol* Symbols::find(std::string_view name) {
  const std::size_t position = positionOf(name);
  return position == kNone ? nullptr : &stack_[position].symbol;
}

Symbol& Symbols::declare(const Token& name, Value value) {
  entry_count_ += value.entries.size();
  checkEntryCount(entry_count_);
  const std::size_t hides = std::exchange(innermost_.try_emplace(name.text, kNone).first->second, stack_.size());
  const std::size_t outermost = hides == kNone ? stack_.size() : stack_[hides].outermost;
  stack_.push_back({{name, std::move(value), {}, {}}, outermost, hides});
  return stack_.back().symbol;
}

void Symbols::forgetSince(std::size_t mark) {
  for (; stack_.size() > mark; stack_.pop_back()) {
    const Binding& binding = stack_.back();
    innermost_[binding.symbol.name.text] = binding.hides;
    entry_count_ -= binding.symbol.value.entries.size();
  }
}

Symbols::Hidden Symbols::enterFunction(std::string_view name) {
  return std::exchange(hidden_, {positionOf(name), stack_.size()});
}

void Symbols::leaveFunction(Hidden outer) {
  forgetSince(hidden_.end);
  hidden_ = outer;
}

}  // namespace polybb::minibex

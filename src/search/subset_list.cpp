#include "search/subset_list.hpp"

#include <memory>

namespace polybb {

SubsetList::~SubsetList() { tree_.clear_and_dispose(std::default_delete<Node>()); }

void SubsetList::insert(Entry&& entry) {
  Node& node = *std::make_unique<Node>(std::move(entry)).release();
  tree_.insert_before(tree_.lower_bound(node), node);
  if (depth_first_) recent_.push_back(node);
  bytes_ += bytesOf(node);
}

void SubsetList::erase(const Iterator& position) {
  bytes_ -= bytesOf(*position);
  tree_.erase_and_dispose(position, std::default_delete<Node>());
}

Entry SubsetList::take(const Iterator& position) {
  bytes_ -= bytesOf(*position);
  Entry entry = std::move(static_cast<Entry&>(*position.unconst()));
  tree_.erase_and_dispose(position, std::default_delete<Node>());
  return entry;
}

void SubsetList::setDepthFirst(bool depth_first) {
  depth_first_ = depth_first;
  if (!depth_first) recent_.clear();
}

}  // namespace polybb

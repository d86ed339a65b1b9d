#pragma once

#include <boost/intrusive/avl_set.hpp>
#include <boost/intrusive/list.hpp>

#include "search/entry.hpp"

namespace polybb {

// The paper's AVL list: by lower bound, then by upper bound, then last in, first out.
class SubsetList {
  using RecentHook = boost::intrusive::list_base_hook<boost::intrusive::link_mode<boost::intrusive::auto_unlink>>;
  using TreeHook = boost::intrusive::avl_set_base_hook<boost::intrusive::link_mode<boost::intrusive::normal_link>,
                                                       boost::intrusive::optimize_size<true>>;
  struct Node : RecentHook, TreeHook, Entry {
    explicit Node(Entry&& entry) : Entry(std::move(entry)) {}
    bool operator<(const Node& other) const {
      return subset.lower < other.subset.lower ||
             (subset.lower == other.subset.lower && subset.upper < other.subset.upper);
    }
  };
  using Tree = boost::intrusive::avl_multiset<Node>;

 public:
  // Points to an Entry, and stays valid until that entry is removed. A long box may be packed, so ask for the hull.
  using Iterator = Tree::const_iterator;

  SubsetList() = default;
  ~SubsetList();
  SubsetList(const SubsetList&) = delete;
  SubsetList& operator=(const SubsetList&) = delete;

  [[nodiscard]] bool empty() const { return tree_.empty(); }
  [[nodiscard]] std::size_t size() const { return tree_.size(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  [[nodiscard]] Iterator begin() const { return tree_.begin(); }
  [[nodiscard]] Iterator end() const { return tree_.end(); }
  [[nodiscard]] double lowest() const { return empty() ? kInfinity : begin()->subset.lower; }
  [[nodiscard]] double highest() const { return empty() ? -kInfinity : tree_.rbegin()->subset.lower; }

  void insert(Entry&& entry);
  void erase(const Iterator& position);
  Entry take(const Iterator& position);
  Entry takeHighest() { return take(std::prev(end())); }

  // The entry to work on: the first, or, while going depth first, the latest. The list must not be empty.
  // Its box is not packed, nor is that of one that is taken.
  [[nodiscard]] Iterator select();
  [[nodiscard]] bool isDepthFirst() const { return depth_first_; }
  void setDepthFirst(bool depth_first);

  static std::size_t bytesOf(const Entry& entry) { return sizeof(Node) + entry.subset.heapBytes(); }

 private:
  void pack(Region& region);
  void unpack(const Iterator& position);

  Tree tree_;
  std::shared_ptr<const Box> base_;  // for packing; about the hull of the boxes so far
  // The entries that were inserted while going depth first.
  boost::intrusive::list<Node, boost::intrusive::constant_time_size<false>> recent_;
  std::size_t bytes_ = 0;
  bool depth_first_ = false;
};

}  // namespace polybb

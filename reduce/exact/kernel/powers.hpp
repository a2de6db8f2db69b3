// The inverses of many products of powers of a few values on a tape, with what they have in common computed
// once.
#pragma once
#include "tape.hpp"

class InverseProducts {
 public:
  InverseProducts(Tape& tape, std::vector<Handle> bases) : tape_(tape), bases_(std::move(bases)) {
    ladders_.resize(2 * bases_.size());
  }

  // 1 / Π bases[i]^exponents[i]. Each group lists some i, whose partial products are likely to come again.
  Handle operator()(const std::vector<int>& exponents, const std::vector<std::vector<u32>>& groups) {
    Handle total = ONE;
    for (const auto& group : groups) {
      Handle part = ONE;
      for (u32 i : group)
        if (exponents.at(i)) part = multiply(part, power(i, -exponents[i]));
      total = multiply(total, part);
    }
    return total;
  }

 private:
  Tape& tape_;
  std::vector<Handle> bases_;
  std::vector<std::vector<Handle>> ladders_;  // for each base its powers, and those of its inverse
  std::unordered_map<u64, Handle> products_;

  Handle multiply(Handle a, Handle b) {
    const auto [entry, is_new] = products_.try_emplace(u64(a) << 32 | b);
    return is_new ? entry->second = tape_.multiply(a, b) : entry->second;
  }
  Handle power(u32 i, int exponent) {
    const Handle base = tape_.checked(bases_.at(i));
    std::vector<Handle>& ladder = ladders_[2 * i + (exponent < 0)];
    if (ladder.empty()) ladder = {ONE, exponent < 0 ? tape_.inverse(base) : base};
    while (ladder.size() <= size_t(std::abs(exponent)))
      ladder.push_back(tape_.multiply(ladder.back(), ladder[1]));
    return ladder[std::abs(exponent)];
  }
};

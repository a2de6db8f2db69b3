// Index vectors n, each as one 128-bit key each.
//
// The sector of n is the set of its positive entries. Within a sector the exponents are e = n − 1 where n is
// positive and e = −n elsewhere; their sums are the dots and the rank. The key holds dots, rank and
// exponents in bit fields, so that a shift within the sector adds a constant to it.
#pragma once
#include <array>

#include "eliminator.hpp"

constexpr int MAX_SIZE = 22;
using Point = std::array<int, MAX_SIZE>;

struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Packing {
 public:
  const int size, bits, limit;  // dots and rank stay below `limit`, which leaves each field a guard bit

  explicit Packing(int size) : size(size), bits(std::min(16, 128 / (size + 2))), limit(1 << (bits - 1)) {
    if (size < 0 || size > MAX_SIZE) throw std::invalid_argument("too many indices");
    for (int j = 0; j < size; ++j) guards_ |= u128(limit) << bits * j;
    exponents_ = (u128(1) << bits * size) - 1;
  }
  Point point(const std::vector<int>& indices) const {
    if (int(indices.size()) != size) throw std::invalid_argument("wrong number of indices");
    Point n{};
    std::copy(indices.begin(), indices.end(), n.begin());
    return n;
  }
  u32 sector(const Point& n) const {
    u32 mask = 0;
    for (int j = 0; j < size; ++j) mask |= u32(n[j] > 0) << j;
    return mask;
  }
  // What one more in exponent j adds to a key.
  u128 unit(u32 sector, int j) const {
    return (u128(1) << bits * (size - 1 - j)) + (u128(1) << bits * (size + (sector >> j & 1)));
  }
  u128 key(const Point& n) const {
    u128 key = 0;
    int sums[2] = {0, 0};
    for (int j = 0; j < size; ++j) {
      int exponent = n[j] > 0 ? n[j] - 1 : -n[j];
      sums[n[j] > 0] += exponent;
      key = key << bits | u32(exponent);
    }
    require(std::max(sums[0], sums[1]));
    return key | u128(u32(sums[1]) << bits | u32(sums[0])) << bits * size;
  }
  Point point(u32 sector, u128 key) const {
    Point n{};
    for (int j = size; j--; key >>= bits) {
      int exponent = int(u32(key) & u32(limit - 1));
      n[j] = sector >> j & 1 ? exponent + 1 : -exponent;
    }
    return n;
  }
  void require(int degree) const {
    if (degree >= limit)
      throw TooLarge("with " + std::to_string(size) + " indices, dots and rank must stay below " +
                     std::to_string(limit));
  }
  int dots(u128 key) const { return int(key >> bits * (size + 1)); }
  int rank(u128 key) const { return int(key >> bits * size) & (2 * limit - 1); }
  // Whether no exponent of key + step is negative.
  bool stays(u128 key, u128 step) const { return (((key | guards_) + step) & guards_) == guards_; }

  // The order: number of lines, sector, dots, rank, then the exponents: a higher first one is simpler.
  static u32 major(u32 sector) { return u32(__builtin_popcount(sector)) << MAX_SIZE | sector; }
  Weight weight(u32 sector, u128 key) const { return {major(sector), key ^ exponents_}; }
  static u32 sector(u32 major) { return major & ((1u << MAX_SIZE) - 1); }
  u128 key(Weight weight) const { return weight.minor ^ exponents_; }
  std::vector<int> indices(Weight weight) const {
    Point n = point(sector(weight.major), key(weight));
    return {n.begin(), n.begin() + size};
  }

  // Calls visit(key) for each point of the sector with these dots and this rank, and no exponent
  // above its cap.
  template <class Visit>
  void each(u32 sector, int dots, int rank, Visit&& visit, const Point* caps = nullptr) const {
    int left[2] = {rank, dots};
    const u32 masks[2] = {~sector & ((1u << size) - 1), sector};
    if (dots < 0 || rank < 0 || (rank && !masks[0]) || (dots && !masks[1])) return;
    require(std::max(dots, rank));
    auto fill = [&](auto& self, int j, u128 key) -> void {
      if (j == size || !(left[0] | left[1])) return visit(key);
      const int kind = sector >> j & 1, total = left[kind];
      const bool is_last = !(masks[kind] >> (j + 1));
      for (int e = caps ? std::min(total, (*caps)[j]) : total; e >= (is_last ? total : 0); --e) {
        left[kind] = total - e;
        self(self, j + 1, key + u32(e) * unit(sector, j));
      }
      left[kind] = total;
    };
    fill(fill, 0, 0);
  }

 private:
  u128 guards_ = 0, exponents_;
};

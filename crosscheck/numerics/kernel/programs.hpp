// Turns polynomials into the `Program` of plan.hpp. Each monomial is split into a part in the first variables
// and a part in the others. There are few distinct parts, so a term costs about one multiplication.
#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "plan.hpp"

// The mixing function of the generator SplitMix64.
inline uint64_t scrambled(uint64_t x) {
  x = (x + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
  x = (x ^ x >> 27) * 0x94d049bb133111eb;
  return x ^ x >> 31;
}

class ProgramBuilder {
 public:
  // The first `split` variables make the first part.
  ProgramBuilder(int variables, int split) : variables_(variables), split_(split) {
    slots_[0] = 0;
    for (int j = 0; j < variables; ++j) {
      keys_.push_back(scrambled(j));
      slots_[keys_[j]] = 1 + j;
    }
  }

  // The slots of the two parts of the monomial with these powers.
  Product monomial(int* powers) { return {slot(powers, 0, split_), slot(powers, split_, variables_)}; }

  void add_polynomial(const std::vector<Product>& monomials, const double* coefficients) {
    std::vector<int> places(slot_count(), 0);
    for (const Product& monomial : monomials) ++places[monomial.left];
    int end = terms_.size(), rows = 0;
    for (int left = 0; left < slot_count(); ++left) {
      const int count = places[left];
      if (!count) continue;
      rows_.push_back({left, count});
      places[left] = end;
      end += count;
      ++rows;
    }
    terms_.resize(end);
    for (size_t m = 0; m < monomials.size(); ++m)
      terms_[places[monomials[m].left]++] = {monomials[m].right, coefficients[m]};
    row_counts_.push_back(rows);
  }

  int slot_count() const { return 1 + variables_ + products_.size(); }

  Program program() const {
    return {variables_,       int(products_.size()), int(row_counts_.size()),
            products_.data(), row_counts_.data(),    rows_.data(),
            terms_.data()};
  }

 private:
  int variables_, split_;
  std::vector<uint64_t> keys_;  // a monomial is known by the sum of its variables' random keys
  std::unordered_map<uint64_t, int> slots_;
  std::vector<Product> products_;
  std::vector<int> row_counts_;
  std::vector<Row> rows_;
  std::vector<Term> terms_;

  int slot(int* powers, int first, int last) {
    uint64_t key = 0;
    for (int j = first; j < last; ++j) key += keys_[j] * powers[j];
    if (auto known = slots_.find(key); known != slots_.end()) return known->second;
    int lowered = first;  // by preference, a variable whose removal leaves a known monomial
    for (int j = first; j < last; ++j) {
      if (!powers[j]) continue;
      lowered = j;
      if (slots_.count(key - keys_[j])) break;
    }
    --powers[lowered];
    const int parent = slot(powers, first, last);
    ++powers[lowered];
    products_.push_back({parent, 1 + lowered});
    return slots_[key] = slot_count() - 1;
  }
};

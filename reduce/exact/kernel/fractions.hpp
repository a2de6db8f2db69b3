// Rational functions of one variable modulo a prime, from their values at common nodes.
#pragma once
#include <set>
#include <tuple>

#include "vectors.hpp"

namespace exact {

using Coefficients = std::vector<u64>;  // from the power 0 on, with no leading zero

// Whether an odd p divides x, without a division: multiplying by 1/p modulo 2^128 takes just the multiples of
// p to the lowest numbers.
class Divisibility {
 public:
  explicit Divisibility(u64 p) : inverse_(p), largest_(~u128(0) / p) {
    for (int bits = 3; bits < 128; bits *= 2) inverse_ *= 2 - p * inverse_;
  }
  bool operator()(u128 x) const { return x * inverse_ <= largest_; }

 private:
  u128 inverse_, largest_;
};

class Fractions {
 public:
  std::vector<Coefficients> numerators, denominators;  // the denominators are monic
  std::vector<u32> pending;                            // the functions that are not determined yet

  Fractions(u64 prime, u32 size) : numerators(size), denominators(size), field_(prime), values_(size) {
    for (u32 f = 0; f < size; ++f) pending.push_back(f);
  }

  // Takes each pending function's values at further nodes.
  void add(const std::vector<u64>& nodes, const std::vector<Span<double>>& samples) {
    require(samples.size() == pending.size(), "each pending function needs samples");
    for (auto& values : samples) require(values.size == nodes.size(), "each node needs a sample");
    nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
    for (size_t i = 0; i < pending.size(); ++i)
      values_[pending[i]].insert(values_[pending[i]].end(), samples[i].begin(), samples[i].end());
  }

  // Finds the functions that the samples determine with one to spare. The last ones tend to be the hardest:
  // if `impatient`, the others are not tried unless all of those are found.
  void fit(bool impatient) {
    const int count = int(nodes_.size());
    if (count < 2 || pending.empty()) return;
    prepare_lagrange();
    std::vector<u32> found;
    for (size_t end = pending.size(); end; check_signals()) {
      const size_t size = std::min<size_t>(end, LANES), before = found.size();
      fit_batch(pending.data() + (end -= size), size, found);
      if (impatient && found.size() - before < size) break;
    }
    std::vector<u64> leads;
    for (u32 f : found) leads.push_back(denominators[f].back());
    field_.invert_all(leads.data(), leads.size(), std::vector<u64>(leads.size()).data());
    for (size_t i = 0; i < found.size(); ++i) {
      for (Coefficients* part : {&numerators[found[i]], &denominators[found[i]]})
        for (u64& x : *part) x = field_.mul(x, leads[i]);
      std::vector<double>().swap(values_[found[i]]);
    }
    auto is_found = [&](u32 f) { return !denominators[f].empty(); };
    pending.erase(std::remove_if(pending.begin(), pending.end(), is_found), pending.end());
    std::vector<double>().swap(lagrange_);
  }

  // For each denominator but 1, the function with the lowest numerator that has it. Low denominators first.
  std::vector<u32> simplest_by_denominator() const {
    std::vector<u32> order, found;
    for (u32 f = 0; f < denominators.size(); ++f)
      if (denominators[f].size() > 1) order.push_back(f);
    auto size = [&](u32 f) { return std::tuple(denominators[f].size(), numerators[f].size(), f); };
    std::sort(order.begin(), order.end(), [&](u32 f, u32 g) { return size(f) < size(g); });
    auto is_less = [&](u32 f, u32 g) { return denominators[f] < denominators[g]; };
    std::set<u32, decltype(is_less)> seen(is_less);
    for (u32 f : order)
      if (seen.insert(f).second) found.push_back(f);
    return found;
  }

  // Divides every function by the power of a monic factor that it holds, and returns the powers.
  std::vector<int> strip(const Coefficients& factor) {
    require(factor.size() >= 2 && factor.back() == 1, "the factor must be monic");
    const size_t degree = factor.size() - 1;
    // A multiple of the factor has no remainder. residues[i] is the constant term of the remainder of x^i.
    std::vector<u64> residues;
    Coefficients power(degree), quotient;
    for (power[0] = 1; residues.size() <= nodes_.size();) {
      residues.push_back(power[0]);
      const u64 top = power.back();
      for (size_t i = degree; i--;) power[i] = field_.sub(i ? power[i - 1] : 0, field_.mul(top, factor[i]));
    }
    const Divisibility is_multiple_of_prime(field_.p);
    auto divide_out = [&](Coefficients& part) {
      for (int times = 0;; ++times) {
        if (part.size() < factor.size()) return times;
        u128 sum = 0;
        for (size_t i = 0; i < part.size(); ++i) sum += u128(part[i]) * residues[i];
        if (!is_multiple_of_prime(sum)) return times;
        quotient = part;
        for (size_t k = part.size() - degree; k--;)
          for (size_t i = 0; i < degree; ++i)
            quotient[k + i] = field_.sub(quotient[k + i], field_.mul(quotient[k + degree], factor[i]));
        if (std::any_of(quotient.begin(), quotient.begin() + degree, [](u64 x) { return x; })) return times;
        part.assign(quotient.begin() + degree, quotient.end());
      }
    };
    std::vector<int> powers;
    for (size_t f = 0; f < numerators.size(); tick(++f)) {
      const int below = divide_out(denominators[f]);
      powers.push_back(below ? -below : divide_out(numerators[f]));
    }
    return powers;
  }

 private:
  Field field_;
  std::vector<u64> nodes_;
  std::vector<std::vector<double>> values_;
  std::vector<double> whole_;     // Π (x − node), from the highest power down, after LANES zeros
  std::vector<double> lagrange_;  // row i gives the coefficient of x^i from the values

  void prepare_lagrange() {
    const size_t count = nodes_.size();
    const double p = double(field_.p);
    std::vector<double> roots;
    for (u64 node : nodes_) roots.push_back(centred(field_, node));
    whole_.assign(LANES + count + 1, 0);
    routines()->from_roots(whole_.data() + LANES, roots.data(), int(count), p);
    lagrange_.resize(count * count);
    std::vector<Slot> basis(count);
    for (size_t start = 0; start < count; start += LANES, check_signals()) {
      Slot root, slope;
      for (size_t k = 0; k < LANES; ++k) root.lane[k] = roots[std::min(start + k, count - 1)];
      routines()->divide_by_root(basis.data(), slope, whole_.data() + LANES, root, int(count), p);
      invert_lanes(slope, p);
      routines()->scale(basis.data(), int(count), slope, p);
      for (size_t i = 0; i < count; ++i)
        std::copy_n(basis[i].lane, std::min<size_t>(LANES, count - start), &lagrange_[i * count + start]);
    }
  }

  // Euclid's algorithm on Π (x − node) and the polynomial through the values, with one function in each lane.
  // A function is remainder/cofactor where the degree of the remainder first drops by two.
  void fit_batch(const u32* functions, size_t size, std::vector<u32>& found) {
    const int count = int(nodes_.size()), length = count + 3;
    const double p = double(field_.p);
    std::vector<Slot> memory(5 * length);
    Slot *r0 = &memory[1], *r1 = r0 + length, *t0 = r1 + length, *t1 = t0 + length, *values = t1 + length;
    for (size_t k = 0; k < size; ++k)
      for (int i = 0; i < count; ++i) values[i].lane[k] = values_[functions[k]][i];
    for (int i = 0; i < count; ++i) routines()->weighted_sum(r1[i], values, &lagrange_[i * count], count, p);
    for (int i = 0; i <= count; ++i) std::fill_n(r0[i].lane, LANES, whole_[LANES + count - i]);
    std::fill_n(t1[0].lane, LANES, 1.0);
    auto read = [&](const Slot* from, int terms, size_t k, Coefficients& to) {
      while (terms && !from[terms - 1].lane[k]) --terms;
      to.resize(terms);
      for (int i = 0; i < terms; ++i) to[i] = residue(field_, from[i].lane[k]);
    };
    size_t left = size;
    for (int n = count, m = 1; n > 0; --n, ++m) {  // r1 has n terms and t1 has m
      for (size_t k = 0; k < size; ++k)
        if (const u32 f = functions[k]; !r1[n - 1].lane[k] && denominators[f].empty()) {
          read(r1, n, k, numerators[f]), read(t1, m, k, denominators[f]);
          found.push_back(f), --left;
        }
      if (!left) return;
      routines()->euclid_step(r0, r1, n, t0, t1, m, p);
      std::swap(r0, r1), std::swap(t0, t1);
    }
  }
};

}  // namespace exact

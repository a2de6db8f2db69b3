// Sparse polynomials in d and n invariants modulo a prime, from values at geometric sequences of points.
//
// At the points (y_1^j, …, y_n^j), j = 1, 2, …, the polynomial Σ c_m x^m has the values Σ c_m z_m^j with
// z_m = y^m. So if T monomials can occur, T values give their coefficients (Zippel, J. Symb. Comp. 9, 375).
// Which can occur is found one invariant after another, within the degrees that subsets of them have.
#pragma once
#include "vandermonde.hpp"

namespace exact {

// A list of monomials in the invariants has n + 1 of these for each: its total degree, then its exponents.
using Exponent = std::uint16_t;

// The values of monomials at one point.
class MonomialValues {
 public:
  MonomialValues(const Field& field, const std::vector<u64>& point) : field_(field) {
    for (u64 x : point) powers_.push_back({1, x % field.p});
  }
  u64 power(size_t variable, size_t exponent) {
    std::vector<u64>& known = powers_[variable];
    while (known.size() <= exponent) known.push_back(field_.mul(known.back(), known[1]));
    return known[exponent];
  }
  u64 operator()(const Exponent* exponents) {
    u64 value = 1;
    for (size_t i = 0; i < powers_.size(); ++i)
      if (exponents[i]) value = field_.mul(value, power(i, exponents[i]));
    return value;
  }

 private:
  Field field_;
  std::vector<std::vector<u64>> powers_;
};

// The total degrees that a polynomial's terms have in some subsets of the invariants.
// occurs[degree × subsets + s] tells whether a term has this degree in subset s.
class Subsets {
 public:
  explicit Subsets(std::vector<std::vector<u32>> members) : members_(std::move(members)) {
    for (auto& subset : members_)
      require(!subset.empty() && std::is_sorted(subset.begin(), subset.end()), "a subset must be sorted");
  }

  // samples[j × subsets + s] is the value where the invariants of subset s are multiplied by ratio^(j+1).
  std::vector<char> degrees(const Field& field, u64 ratio, Span<double> samples) const {
    const size_t subsets = members_.size(), count = subsets ? samples.size / subsets : 0;
    require(count && samples.size == count * subsets, "each subset needs as many samples");
    std::vector<double> nodes, values(samples.size);
    for (u64 node = 1; nodes.size() < count; node = field.mul(node, ratio))
      nodes.push_back(centred(field, node));
    for (size_t j = 0; j < count; ++j)
      for (size_t s = 0; s < subsets; ++s) values[s * count + j] = samples[j * subsets + s];
    std::vector<char> occurs(samples.size);
    solve_vandermonde(field, nodes, values.data(), int(subsets), [&](size_t start, const Slot* solutions) {
      for (size_t degree = start; degree < std::min(count, start + LANES); ++degree)
        for (size_t s = 0; s < subsets; ++s)
          occurs[degree * subsets + s] = solutions[s].lane[degree - start] != 0;
    });
    return occurs;
  }

  // Monomials in the invariants before `variable`, times each power of it that the degrees allow.
  std::vector<Exponent> extend(Span<Exponent> monomials, size_t invariants, u32 variable,
                               Span<char> occurs) const {
    const size_t subsets = members_.size(), count = occurs.size / std::max<size_t>(subsets, 1);
    require(variable < invariants && monomials.size % (invariants + 1) == 0, "these are no monomials");
    std::vector<Exponent> result;
    std::vector<std::pair<size_t, size_t>> tests;  // a subset, and the degree in its earlier members
    for (const Exponent* m = monomials.begin(); m != monomials.end(); m += invariants + 1, tick()) {
      tests.clear();
      for (size_t s = 0; s < subsets; ++s)
        if (members_[s].back() == variable) {
          tests.push_back({s, 0});
          for (u32 i : members_[s]) tests.back().second += m[1 + i];
        }
      for (size_t power = 0; m[0] + power < count; ++power) {
        auto allows = [&](auto test) { return occurs[(test.second + power) * subsets + test.first]; };
        if (!std::all_of(tests.begin(), tests.end(), allows)) continue;
        Exponent* added = &*result.insert(result.end(), m, m + invariants + 1);
        added[0] += Exponent(power), added[1 + variable] = Exponent(power);
      }
    }
    return result;
  }

 private:
  std::vector<std::vector<u32>> members_;
};

// Interpolation at the points whose invariants are the powers of `ratios`, with d = first, first + step, ….
class Interpolation {
 public:
  Interpolation(u64 prime, const std::vector<u64>& ratios, u64 first, i64 step)
      : field_(prime),
        width_(ratios.size() + 1),
        first_(first % prime),
        step_(field_.of(step)),
        at_ratios_(field_, ratios) {}

  // Of these monomials those that occur, given one value for each; and their coefficients.
  std::pair<std::vector<Exponent>, std::vector<double>> sift(Span<Exponent> monomials, Span<double> samples) {
    const std::vector<double> nodes = nodes_of(monomials);
    require(samples.size == nodes.size(), "each monomial needs a sample");
    std::vector<Exponent> kept;
    std::vector<double> coefficients;
    solve_vandermonde(field_, nodes, samples.data, 1, [&](size_t start, const Slot* solution) {
      for (size_t m = start; m < std::min(nodes.size(), start + LANES); ++m)
        if (const double c = solution->lane[m - start]) {
          kept.insert(kept.end(), &monomials[m * width_], &monomials[m * width_] + width_);
          coefficients.push_back(c);
        }
    });
    return {kept, coefficients};
  }

  // The coefficient of (d − centre)^k × monomial m, at [k × T + m].
  //
  // `samples` is a column of a replay at T points. `known`, unless it is empty, is what `sift` gave at the
  // value of d one step before the first.
  std::vector<u64> coefficients(Span<Exponent> monomials, Span<double> samples, Span<double> known,
                                i64 centre) {
    const std::vector<double> nodes = nodes_of(monomials);
    const size_t count = nodes.size(), sides = count ? samples.size / count : 0, before = known.size > 0;
    require(count && samples.size == sides * count && known.size == before * count && sides + before,
            "each monomial needs as many samples");
    const size_t terms = sides + before;
    std::vector<double> values(samples.size), ds;
    for (size_t start = 0; start < count; start += LANES)
      for (size_t r = 0, size = std::min<size_t>(LANES, count - start); r < sides; ++r)
        std::copy_n(&samples[start * sides + r * size], size, &values[r * count + start]);
    u64 d = field_.sub(field_.sub(first_, before * step_), field_.of(centre));
    for (; ds.size() < terms; d = field_.add(d, step_)) ds.push_back(centred(field_, d));
    while (weights_.size() < terms) {
      const u64 next = field_.inverse(field_.mul(step_, weights_.size()));
      weights_.push_back(centred(field_, field_.mul(residue(field_, weights_.back()), next)));
    }
    std::vector<u64> result(terms * count);
    std::vector<Slot> in_d(terms);
    auto take = [&](size_t start, const Slot* solutions) {
      const size_t size = std::min<size_t>(LANES, count - start);
      if (before) std::copy_n(&known[start], size, in_d[0].lane);
      std::copy_n(solutions, sides, in_d.begin() + before);
      routines()->newton(in_d.data(), ds.data(), weights_.data(), int(terms), double(field_.p));
      for (size_t k = 0; k < terms; ++k)
        for (size_t m = 0; m < size; ++m) result[k * count + start + m] = residue(field_, in_d[k].lane[m]);
    };
    solve_vandermonde(field_, nodes, values.data(), int(sides), take);
    return result;
  }

 private:
  Field field_;
  size_t width_;
  u64 first_, step_;
  MonomialValues at_ratios_;
  std::vector<double> weights_{1};

  std::vector<double> nodes_of(Span<Exponent> monomials) {
    require(monomials.size % width_ == 0, "these are no monomials");
    std::vector<double> nodes;
    for (const Exponent* m = monomials.begin(); m != monomials.end(); m += width_)
      nodes.push_back(centred(field_, at_ratios_(m + 1)));
    return nodes;
  }
};

}  // namespace exact

// Interpolation of many functions at once, modulo a prime. Samples are rows with one column per function.
#pragma once
#include <map>
#include <optional>
#include <tuple>

#include "modular.hpp"

using Coefficients = std::vector<u64>;  // from the power 0 on, with no leading zero

// Rational functions of one variable.
class Fractions {
 public:
  std::vector<Coefficients> numerators, denominators;

  // Nothing is returned unless the samples determine every function with one sample to spare.
  static std::optional<Fractions> fit(u64 prime, const std::vector<u64>& nodes, const u64* samples,
                                      size_t width, const std::vector<size_t>& columns) {
    Fractions result(prime);
    const Field& field = result.field_;
    const size_t count = nodes.size();
    Coefficients whole{1};
    for (u64 node : nodes) {
      whole.insert(whole.begin(), 0);
      for (size_t i = 0; i + 1 < whole.size(); ++i)
        whole[i] = field.sub(whole[i], field.mul(node, whole[i + 1]));
    }
    std::vector<u64> lagrange(count * count);
    for (size_t k = 0; k < count; ++k) {
      Coefficients basis(whole.begin() + 1, whole.end());  // whole / (x − node)
      for (size_t i = count - 1; i--;) basis[i] = field.add(basis[i], field.mul(basis[i + 1], nodes[k]));
      u64 value = 0;
      for (size_t i = count; i--;) value = field.add(field.mul(value, nodes[k]), basis[i]);
      value = field.inverse(value);
      for (size_t i = 0; i < count; ++i) lagrange[i * count + k] = field.mul(basis[i], value);
    }
    result.numerators.resize(columns.size());
    result.denominators.resize(columns.size());
    std::vector<u64> values(count);
    // The last functions tend to be the hardest, so a failure shows early.
    for (size_t f = columns.size(); f--; check_signals()) {
      for (size_t k = 0; k < count; ++k) values[k] = samples[k * width + columns[f]];
      Coefficients r0 = whole, r1(count), t0, t1{1};
      for (size_t i = 0; i < count; ++i) {
        u128 sum = 0;
        for (size_t k = 0; k < count; ++k) sum += u128(lagrange[i * count + k]) * values[k];
        r1[i] = field.reduce(sum);
      }
      while (!r1.empty() && !r1.back()) r1.pop_back();
      // Euclid's algorithm without divisions. The fraction is r1/t1 where the degree first drops by two.
      while (r0.size() == r1.size() + 1) {
        if (r1.empty()) return {};
        const size_t n = r1.size();
        const u64 lead = r1.back(), a = field.mul(lead, lead), b = field.sub(0, field.mul(r0[n], lead));
        const u64 c = field.sub(field.mul(r0[n], n > 1 ? r1[n - 2] : 0), field.mul(r0[n - 1], lead));
        auto step = [&](Coefficients& x, Coefficients& y, size_t size) {
          x.resize(size);
          for (size_t i = 0; i < size; ++i)
            x[i] = field.reduce(u128(a) * x[i] + u128(b) * (i ? y[i - 1] : 0) +
                                u128(c) * (i < y.size() ? y[i] : 0));
          while (!x.empty() && !x.back()) x.pop_back();
          x.swap(y);
        };
        step(r0, r1, n - 1);
        step(t0, t1, t1.size() + 1);
      }
      const u64 scale = field.inverse(t1.back());
      for (Coefficients* part : {&r1, &t1})
        for (u64& x : *part) x = field.mul(x, scale);
      result.numerators[f] = r1;
      result.denominators[f] = t1;
    }
    return result;
  }

  // Divides every function by the power of a monic factor that it holds, and returns the powers.
  std::vector<int> strip(const Coefficients& factor) {
    if (factor.size() < 2 || factor.back() != 1) throw std::invalid_argument("the factor must be monic");
    const size_t degree = factor.size() - 1;
    Coefficients quotient;
    auto count = [&](Coefficients& part) {
      for (int power = 0;; ++power) {
        if (part.size() < factor.size()) return power;
        quotient = part;
        for (size_t k = part.size() - degree; k--;)
          for (size_t i = 0; i < degree; ++i)
            quotient[k + i] = field_.sub(quotient[k + i], field_.mul(quotient[k + degree], factor[i]));
        if (std::any_of(quotient.begin(), quotient.begin() + degree, [](u64 x) { return x; })) return power;
        part.assign(quotient.begin() + degree, quotient.end());
      }
    };
    std::vector<int> powers;
    for (size_t f = 0; f < numerators.size(); ++f, tick()) {
      int below = count(denominators[f]);
      powers.push_back(below ? -below : count(numerators[f]));
    }
    return powers;
  }

 private:
  Field field_;
  explicit Fractions(u64 prime) : field_(prime) {}
};

// Polynomials in several variables, by Newton's method on a grid.
//
// Sample g lies at the point (nodes[a][grid[g][a]]), and with a point the grid has all those below it.
// A function is a product of known factors and a polynomial of bounded degree in the first variable and
// bounded total degree in the others. Its coefficients come in lexicographic order of the exponents.
class Grid {
 public:
  Grid(u64 prime, std::vector<std::vector<u64>> nodes, std::vector<std::vector<int>> grid,
       std::vector<std::vector<u64>> factors)
      : field_(prime), nodes_(std::move(nodes)), grid_(std::move(grid)), factors_(std::move(factors)) {
    for (auto& values : factors_)
      if (values.size() != grid_.size())
        throw std::invalid_argument("a factor needs one value for each sample");
  }
  size_t size() const { return grid_.size(); }

  Coefficients fit(const u64* samples, size_t width, std::pair<int, int> degrees,
                   const std::vector<int>& powers) {
    const Shape& shape = shape_of(degrees);
    Coefficients v;
    for (size_t g : shape.samples) v.push_back(samples[g * width]);
    for (size_t f = 0; f < powers.size(); ++f)
      if (powers[f]) {
        const auto& values = power(f, -powers[f]);
        for (size_t i = 0; i < v.size(); ++i) v[i] = field_.mul(v[i], values[shape.samples[i]]);
      }
    for (auto [to, from, by] : shape.differences) v[to] = field_.mul(field_.sub(v[to], v[from]), by);
    for (auto [to, from, by] : shape.expansions) v[to] = field_.sub(v[to], field_.mul(v[from], by));
    return v;
  }

 private:
  struct Shape {
    std::vector<size_t> samples;
    std::vector<std::tuple<u32, u32, u64>> differences, expansions;
  };
  Field field_;
  std::vector<std::vector<u64>> nodes_;
  std::vector<std::vector<int>> grid_;
  std::vector<std::vector<u64>> factors_;
  std::map<std::pair<int, int>, Shape> shapes_;
  std::map<std::pair<size_t, int>, std::vector<u64>> powers_;
  std::map<u64, u64> inverses_;

  const std::vector<u64>& power(size_t factor, int exponent) {
    auto& values = powers_[{factor, exponent}];
    if (!values.empty()) return values;
    const int sign = exponent > 0 ? 1 : -1;
    values = exponent == sign ? factors_.at(factor) : power(factor, exponent - sign);
    if (exponent == -1)
      field_.invert_all(values.data(), values.size(), std::vector<u64>(values.size()).data());
    if (exponent != sign) {
      const auto& base = power(factor, sign);
      for (size_t g = 0; g < values.size(); ++g) values[g] = field_.mul(values[g], base[g]);
    }
    return values;
  }

  const Shape& shape_of(std::pair<int, int> degrees) {
    if (auto known = shapes_.find(degrees); known != shapes_.end()) return known->second;
    Shape shape;
    std::map<std::vector<int>, u32> places;
    for (size_t g = 0; g < grid_.size(); ++g) {
      int total = 0;
      for (size_t a = 1; a < nodes_.size(); ++a) total += grid_[g].at(a);
      if (grid_[g].at(0) <= degrees.first && total <= degrees.second) places[grid_[g]] = u32(g);
    }
    for (auto& [point, place] : places) shape.samples.push_back(place), place = u32(shape.samples.size() - 1);
    for (size_t a = 0; a < nodes_.size(); ++a) {
      std::vector<std::tuple<u32, u32, int>> links;  // a point, the one below it along this axis, its height
      for (u32 i = 0; i < shape.samples.size(); ++i)
        if (auto below = grid_[shape.samples[i]]; below[a]-- > 0)
          links.push_back({i, places.at(below), below[a] + 1});
      const int top = a ? degrees.second : degrees.first;
      for (int k = 1; k <= top; ++k, check_signals())
        for (auto link = links.rbegin(); link != links.rend(); ++link)
          if (auto [i, below, height] = *link; height >= k) {
            const u64 gap = field_.sub(nodes_[a].at(height), nodes_[a][height - k]);
            u64& inverse = inverses_[gap];
            shape.differences.push_back({i, below, inverse ? inverse : inverse = field_.inverse(gap)});
          }
      for (int k = top; k--;)
        for (auto [i, below, height] : links)
          if (height > k) shape.expansions.push_back({below, i, nodes_[a][k]});
    }
    return shapes_[degrees] = std::move(shape);
  }
};

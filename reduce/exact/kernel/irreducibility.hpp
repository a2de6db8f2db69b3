// A quick proof that a polynomial has no factors, which spares nearly every large numerator FLINT's search.
//
// Let P have coprime coefficients, and let v be one of its variables. Suppose P = A B.
//  - Modulo a prime, put numbers for all variables but v. If P keeps its degree, then the degree of A in v is
//    a sum of degrees of the irreducible factors of this image. A few images rule out all but 0 and that of
//    P.
//  - So A, say, is free of v. For any other variable u, A divides the images in u at two values of v. If
//  these
//    are coprime and P keeps its degree in u, then A is free of u too. So A is 1.
#pragma once
#include "integer_polynomial.hpp"

namespace exact {

// Polynomials in one variable modulo a prime, from the power 0 on, with no leading zero.
struct Univariate {
  using Terms = std::vector<u64>;
  Field field;

  static void trim(Terms& x) {
    while (!x.empty() && !x.back()) x.pop_back();
  }
  // x becomes the remainder; returns the quotient.
  Terms divide(Terms& x, const Terms& y) const {
    if (x.size() < y.size()) return {};
    Terms quotient(x.size() - y.size() + 1);
    const u64 scale = field.inverse(y.back());
    for (size_t k = quotient.size(); k--; x.pop_back()) {
      const u64 q = quotient[k] = field.mul(x.back(), scale);
      for (size_t i = 0; i + 1 < y.size(); ++i) x[k + i] = field.sub(x[k + i], field.mul(q, y[i]));
    }
    return trim(x), quotient;
  }
  Terms gcd(Terms x, Terms y) const {
    while (!y.empty()) divide(x, y), x.swap(y);
    return x;
  }
  // x y modulo the monic f, for a prime so small that sums of products need no reducing.
  Terms multiply(const Terms& x, const Terms& y, const Terms& f) const {
    const u32 p = u32(field.p);
    Terms z(x.size() + y.size());
    for (size_t i = 0; i < x.size(); ++i)
      for (size_t j = 0; j < y.size(); ++j) z[i + j] += x[i] * y[j];
    for (; z.size() >= f.size(); z.pop_back()) {
      const u64 q = p - u32(z.back()) % p;
      for (size_t i = 0, k = z.size() - f.size(); i + 1 < f.size(); ++i) z[k + i] += q * f[i];
    }
    for (u64& term : z) term = u32(term) % p;
    return trim(z), z;
  }

  // Bit k tells whether f can have a factor of degree k. All are set if f has a repeated factor.
  u64 factor_degrees(Terms f) const {
    const u64 scale = field.inverse(f.back());
    for (u64& term : f) term = field.mul(term, scale);
    Terms slope;
    for (size_t i = 1; i < f.size(); ++i) slope.push_back(field.mul(f[i], i));
    trim(slope);
    if (gcd(f, slope).size() > 1) return UINT64_MAX;
    u64 degrees = 1;
    Terms rest = f, power{0, 1};
    // The irreducible factors of degree k divide x^(p^k) − x.
    for (size_t k = 1; 2 * k < rest.size(); ++k) {
      const Terms base = power;
      for (int bit = 62 - __builtin_clzll(field.p); bit >= 0; --bit) {
        power = multiply(power, power, f);
        if (field.p >> bit & 1) power = multiply(power, base, f);
      }
      Terms difference = power;
      difference.resize(std::max<size_t>(2, power.size()));
      difference[1] = field.sub(difference[1], 1);
      trim(difference);
      const Terms common = gcd(rest, difference);
      for (size_t found = 0; found + 1 < common.size(); found += k) degrees |= degrees << k;
      rest = divide(rest, common);
    }
    return degrees | degrees << (rest.size() - 1);
  }
};

class IrreducibilityProof {
 public:
  explicit IrreducibilityProof(const IntegerPolynomial& polynomial)
      : polynomial_(polynomial), count_(polynomial.count()), degrees_(polynomial.invariants + 1) {
    for (size_t k = 0, terms = polynomial.terms_in_d(); k < terms; ++k)
      for (size_t m = 0; m < count_; ++m)
        if (!is_zero(&polynomial.words[(k * count_ + m) * polynomial.width], polynomial.width))
          for (size_t u = 0; u < degrees_.size(); ++u) degrees_[u] = std::max(degrees_[u], exponent(u, k, m));
  }

  // False means only that no proof was found.
  bool succeeds() {
    size_t v = 0;
    for (size_t u = 0; u < degrees_.size(); ++u)
      if (degrees_[u] && (!degrees_[v] || degrees_[u] < degrees_[v])) v = u;
    if (!degrees_[v] || degrees_[v] > MAX_DEGREE || !has_no_factor_free_of(v)) return false;
    u64 possible = (u64(1) << degrees_[v]) - 2;
    for (u64 prime : {101, 103, 107, 109, 113, 127, 131, 137, 139, 149, 151, 157, 163, 167, 173, 179}) {
      if (!possible) break;
      const Univariate ring{Field(prime)};
      const Terms image = images(ring.field, random_point(ring.field), v, v + 1)[0];
      if (image.back()) possible &= ring.factor_degrees(image);
    }
    return !possible;
  }

 private:
  using Terms = Univariate::Terms;
  static constexpr size_t MAX_DEGREE = 62;  // the degrees of factors are the bits of one word
  const IntegerPolynomial& polynomial_;
  size_t count_;
  std::vector<size_t> degrees_;  // variable 0 is d
  u64 state_ = 1;

  size_t exponent(size_t u, size_t k, size_t m) const { return u ? polynomial_.exponents(m)[u - 1] : k; }

  std::vector<u64> random_point(const Field& field) {
    std::vector<u64> point(degrees_.size());
    for (u64& x : point) x = 1 + ((state_ = state_ * 6364136223846793005 + 1) >> 11) % (field.p - 1);
    return point;
  }

  // For each variable u from `begin` to `end`, the polynomial at the point with u multiplied by an unknown.
  std::vector<Terms> images(const Field& field, const std::vector<u64>& point, size_t begin,
                            size_t end) const {
    MonomialValues at_point(field, {point.begin() + 1, point.end()});
    std::vector<u64> values(count_);
    for (size_t m = 0; m < count_; ++m) values[m] = at_point(polynomial_.exponents(m));
    std::vector<u128> by_monomial(count_);
    std::vector<Terms> result;
    for (size_t u = begin; u < end; ++u) result.emplace_back(degrees_[u] + 1);
    const u64* x = polynomial_.words.data();
    for (size_t k = 0, power = 1; k <= degrees_[0]; ++k, power = field.mul(power, point[0])) {
      u128 sum = 0;
      for (size_t m = 0; m < count_; ++m, x += polynomial_.width) {
        const u64 c = residue_of(field, x, polynomial_.width);
        sum += u128(c) * values[m], by_monomial[m] += u128(c) * power;
      }
      if (!begin) result[0][k] = field.mul(field.reduce(sum), power);
    }
    for (size_t m = 0; m < count_ && end > 1; ++m)
      if (const u64 term = field.mul(field.reduce(by_monomial[m]), values[m]))
        for (size_t u = std::max<size_t>(begin, 1); u < end; ++u) {
          u64& total = result[u - begin][exponent(u, 0, m)];
          total = field.add(total, term);
        }
    return result;
  }

  bool has_no_factor_free_of(size_t v) {
    const Univariate ring{Field((u64(1) << 50) - 27)};
    std::vector<u64> point = random_point(ring.field);
    const std::vector<Terms> first = images(ring.field, point, 0, degrees_.size());
    point[v] = random_point(ring.field)[v];
    const std::vector<Terms> second = images(ring.field, point, 0, degrees_.size());
    for (size_t u = 0; u < degrees_.size(); ++u)
      if (u != v && degrees_[u] &&
          (!first[u].back() || !second[u].back() || ring.gcd(first[u], second[u]).size() > 1))
        return false;
    return true;
  }
};

}  // namespace exact

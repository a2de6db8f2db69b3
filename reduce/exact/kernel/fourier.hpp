// Products of long polynomials modulo a prime p, by the Fourier transform. A power of 2 must divide p − 1.
//
// x^n − 1 is split into factors x^LANES − w. A transform holds the remainders by these, one in each slot.
#pragma once
#include "vectors.hpp"

namespace exact {

class Fourier {
 public:
  using Values = std::vector<Slot>;
  const Field field;

  // The size of a transform that holds so many terms.
  static size_t size_for(size_t terms) {
    size_t size = 2 * LANES;
    while (size < terms) size *= 2;
    return size;
  }
  static bool is_possible(const Field& field, size_t size) { return (field.p - 1) % (size / LANES) == 0; }

  Fourier(const Field& field, size_t largest) : field(field), roots_{1}, inverse_roots_{1} {
    u64 generator = 2;  // no square, so its powers hold all roots of unity whose order is a power of 2
    while (power(generator, field.p / 2) == 1) ++generator;
    for (size_t known = 1; 2 * known < largest / LANES; known *= 2) {
      const u64 root = power(generator, (field.p - 1) / (4 * known)), inverse = field.inverse(root);
      for (size_t i = 0; i < known; ++i) {
        roots_.push_back(centred(field, field.mul(residue(field, roots_[i]), root)));
        inverse_roots_.push_back(centred(field, field.mul(residue(field, inverse_roots_[i]), inverse)));
      }
    }
  }

  Values transform(const double* terms, size_t count, size_t size) const {
    Values values(size / LANES);
    std::copy_n(terms, count, reinterpret_cast<double*>(values.data()));
    routines()->transform(values.data(), values.size(), roots_.data(), double(field.p));
    return values;
  }

  // Writes `count` terms of the product modulo x^size − 1, from the power `first` on.
  void product(const Values& a, const Values& b, size_t first, size_t count, double* terms) {
    check_signals();
    const u64 scale = field.p - (field.p - 1) / a.size();  // the inverse of the number of slots
    scratch_.resize(std::max(scratch_.size(), a.size()));
    routines()->multiply_transforms(scratch_.data(), a.data(), b.data(), a.size(), roots_.data(),
                                    inverse_roots_.data(), centred(field, scale), double(field.p));
    std::copy_n(reinterpret_cast<const double*>(scratch_.data()) + first, count, terms);
  }

  // The first terms of 1/series, by Newton's iteration. The series starts with 1.
  std::vector<double> inverse_series(const std::vector<double>& series, size_t count) {
    std::vector<double> inverse{1}, error;
    for (size_t known = 1; known < count; known *= 2) {
      const size_t size = size_for(2 * known);
      const Values guess = transform(inverse.data(), known, size);
      error.resize(known), inverse.resize(2 * known);
      product(guess, transform(series.data(), std::min(series.size(), 2 * known), size), known, known,
              error.data());
      for (double& term : error) term = -term;
      product(guess, transform(error.data(), known, size), 0, known, &inverse[known]);
    }
    return inverse;
  }

 private:
  // The factor number j at any level splits into x^n − roots[j] and x^n + roots[j], numbered 2 j and 2 j + 1.
  std::vector<double> roots_, inverse_roots_;
  Values scratch_;

  u64 power(u64 base, u64 exponent) const {
    u64 result = 1;
    for (; exponent; exponent /= 2, base = field.mul(base, base))
      if (exponent % 2) result = field.mul(result, base);
    return result;
  }
};

}  // namespace exact

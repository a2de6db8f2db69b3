// A polynomial over the integers: dense in d, with a list of monomials in the invariants.
#pragma once
#include <cstring>
#include <numeric>

#include "integers.hpp"
#include "interpolation.hpp"

namespace exact {

struct IntegerPolynomial {
  size_t invariants;
  std::vector<Exponent> monomials;
  size_t width = 1;  // words for each coefficient
  Words words;       // the coefficient of d^k × monomial m is number k × count() + m

  IntegerPolynomial(size_t invariants, Span<Exponent> monomials)
      : invariants(invariants), monomials(monomials.begin(), monomials.end()) {}

  size_t count() const { return monomials.size() / (invariants + 1); }
  size_t terms_in_d() const { return words.size() / width / count(); }
  const Exponent* exponents(size_t m) const { return &monomials[m * (invariants + 1) + 1]; }
  const u64* coefficient(size_t k, size_t m) const { return &words[(k * count() + m) * width]; }

  // As bytes: three words for `invariants`, `count()` and `width`; the coefficients; the monomials.
  std::string pack() const {
    const u64 head[] = {invariants, count(), width};
    std::string data(reinterpret_cast<const char*>(head), sizeof head);
    data.append(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(u64));
    return data.append(reinterpret_cast<const char*>(monomials.data()), monomials.size() * sizeof(Exponent));
  }
  static IntegerPolynomial unpack(Span<char> data) {
    u64 head[3];
    require(data.size > sizeof head, "this is no polynomial");
    std::memcpy(head, data.data, sizeof head);
    const size_t exponents = (head[0] + 1) * head[1], rest = data.size - sizeof head;
    require(exponents && head[2] && rest > exponents * sizeof(Exponent), "this is no polynomial");
    const size_t bytes = rest - exponents * sizeof(Exponent);
    require(bytes % (head[1] * head[2] * sizeof(u64)) == 0, "this is no polynomial");
    IntegerPolynomial result(head[0],
                             {reinterpret_cast<const Exponent*>(data.data + sizeof head + bytes), exponents});
    result.width = head[2];
    result.words.resize(bytes / sizeof(u64));
    std::memcpy(result.words.data(), data.data + sizeof head, bytes);
    return result;
  }

  // The greatest common divisor of the coefficients.
  Words content() const {
    Words common(width);
    for (size_t i = words.size(); i && bits_of(common) != 1; tick()) {
      const u64* x = &words[i -= width];
      if (width == 1)
        common[0] = std::gcd(common[0], u64(std::abs(i64(*x))) % (common[0] ? common[0] : UINT64_MAX));
      else if (!is_zero(x, width))
        common = greatest_common_divisor(magnitude(x, width), common);
    }
    return common;
  }

  // Replaces d by d + shift.
  void shift_d(i64 shift) {
    const size_t terms = terms_in_d();
    if (!shift || terms < 2) return;
    const u64 size = u64(std::abs(shift));
    set_width((most_bits() + size_t(double(terms) * std::log2(double(size) + 1)) + 2) / 64 + 1);
    const size_t row = count() * width;
    for (size_t done = 1; done < terms; ++done, check_signals())
      for (size_t k = terms - 1; k >= done; --k)
        for (u64 *x = &words[(k - 1) * row], *end = x + row; x != end; x += width)
          (shift > 0 ? add_multiple<1> : add_multiple<-1>)(x, x + row, width, size);
  }

  // Drops unused words, and makes the last coefficient positive. Returns whether the sign has changed.
  bool normalise() {
    set_width(most_bits() / 64 + 1);
    size_t last = words.size() - width;
    while (last && is_zero(&words[last], width)) last -= width;
    if (!is_negative(&words[last], width)) return false;
    for (size_t i = 0; i < words.size(); i += width) negate(&words[i], width);
    return true;
  }

  // `point` is d, then the invariants.
  u64 value(const Field& field, const std::vector<u64>& point) const {
    MonomialValues at_point(field, {point.begin() + 1, point.end()});
    std::vector<u64> values;
    for (size_t m = 0, size = count(); m < size; ++m) values.push_back(at_point(exponents(m)));
    u64 total = 0;
    for (size_t k = terms_in_d(); k--;) {
      u128 sum = u128(total) * (point[0] % field.p);
      const u64* x = coefficient(k, 0);
      for (size_t m = 0; m < values.size(); ++m, x += width)
        sum += u128(residue_of(field, x, width)) * values[m];
      total = field.reduce(sum);
    }
    return total;
  }

 private:
  // No coefficient exceeds 2 to this power less one, in size.
  size_t most_bits() const {
    Words all(width);
    for (size_t i = 0; i < words.size(); i += width) {
      const u64 sign = is_negative(&words[i], width) ? UINT64_MAX : 0;
      for (size_t j = 0; j < width; ++j) all[j] |= words[i + j] ^ sign;
    }
    return size_t(bits_of(all)) + 1;
  }
  void set_width(size_t other) {
    if (other == width) return;
    Words resized(words.size() / width * other);
    for (size_t i = 0, j = 0; i < words.size(); i += width, j += other) {
      std::fill_n(&resized[j], other, is_negative(&words[i], width) ? UINT64_MAX : 0);
      std::copy_n(&words[i], std::min(width, other), &resized[j]);
    }
    words.swap(resized), width = other;
  }
};

}  // namespace exact

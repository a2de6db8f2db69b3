// Integers of several 64-bit words, lowest first, in two's complement. The caller provides enough words.
//
// The kernel cannot link to the GMP inside python-flint's wheel, and needs only these few operations.
#pragma once
#include <charconv>
#include <cmath>
#include <string>

#include "modular.hpp"

namespace exact {

using Words = std::vector<u64>;

inline bool is_negative(const u64* x, size_t width) { return i64(x[width - 1]) < 0; }
inline bool is_zero(const u64* x, size_t width) {
  return std::none_of(x, x + width, [](u64 word) { return word; });
}
inline void negate(u64* x, size_t width) {
  for (size_t i = 0, carry = 1; i < width; ++i) x[i] = ~x[i] + carry, carry &= !x[i];
}

// x += factor × y, or x −= factor × y
template <int SIGN>
void add_multiple(u64* x, const u64* y, size_t width, u64 factor) {
  u64 carry = 0;
  for (size_t i = 0; i < width; ++i) {
    const u128 product = u128(y[i]) * factor + carry;
    const u64 before = x[i];
    x[i] = SIGN > 0 ? before + u64(product) : before - u64(product);
    carry = u64(product >> 64) + (SIGN > 0 ? x[i] < before : x[i] > before);
  }
}

// x = x × factor + term
inline void multiply_add(u64* x, size_t width, u64 factor, i64 term) {
  __int128 carry = term;
  for (size_t i = 0; i < width; ++i) {
    carry += u128(x[i]) * factor;  // a factor below 2^62 leaves room for the sign
    x[i] = u64(carry), carry >>= 64;
  }
}

inline u64 residue_of(const Field& field, const u64* x, size_t width) {
  u64 remainder = field.of(i64(x[width - 1]));
  for (size_t i = width - 1; i--;) remainder = field.reduce(u128(remainder) << 64 | x[i]);
  return remainder;
}

// The rest of this file is for numbers that are not negative.

inline int bits_of(const u64* x, size_t width) {
  while (width && !x[width - 1]) --width;
  return width ? int(64 * width) - __builtin_clzll(x[width - 1]) : 0;
}
inline int bits_of(const Words& x) { return bits_of(x.data(), x.size()); }

inline Words magnitude(const u64* x, size_t width) {
  Words result(x, x + width);
  if (is_negative(x, width)) negate(result.data(), width);
  return result;
}

// Divides x in place, and returns the remainder.
inline u64 divide(u64* x, size_t width, u64 divisor) {
  u64 remainder = 0;
  for (size_t i = width; i--;) {
    const u128 part = u128(remainder) << 64 | x[i];
    x[i] = u64(part / divisor), remainder = u64(part) - x[i] * divisor;
  }
  return remainder;
}

// x becomes x mod y, and if cofactors are given, u grows by quotient × v. All have one width.
inline void euclid_step(Words& x, const Words& y, Words* u = nullptr, const Words* v = nullptr) {
  auto leading = [](const Words& z, int bits) {  // z / 2^(64 × index of its highest word)
    const int top = (bits - 1) / 64;
    return double(z[top]) + (top ? double(z[top - 1]) * 0x1p-64 : 0);
  };
  const int y_bits = bits_of(y);
  for (int bits; (bits = bits_of(x)) >= y_bits;) {
    const int gap = bits - y_bits, words = (bits + 63) / 64;
    if (!gap && std::lexicographical_compare(x.rend() - words, x.rend(), y.rend() - words, y.rend())) return;
    size_t offset = (gap - 1) / 64;
    u64 factor = u64(1) << ((gap - 1) & 63);
    if (gap < 48) {
      const double ratio = leading(x, bits) / leading(y, y_bits) * (words > (y_bits + 63) / 64 ? 0x1p64 : 1);
      offset = 0, factor = std::max<u64>(1, u64(ratio * (1 - 0x1p-49)));
    }
    add_multiple<-1>(x.data() + offset, y.data(), words - offset, factor);
    if (u) add_multiple<1>(u->data() + offset, v->data(), u->size() - offset, factor);
  }
}

inline Words greatest_common_divisor(Words x, Words y) {
  while (bits_of(y)) euclid_step(x, y), x.swap(y);
  return x;
}

// The denominator of the simplest fraction that equals x modulo `modulus`: that before the largest quotient
// of Euclid's algorithm (Monagan, ISSAC 2004). Empty unless that quotient has more than `spare_bits`.
inline Words simplest_denominator(Words x, Words modulus, int spare_bits) {
  Words best, t0(x.size()), t1(x.size());
  t1[0] = 1;
  for (int above = bits_of(modulus), bits; (bits = bits_of(x)) && above > spare_bits; above = bits) {
    if (above - bits > spare_bits) spare_bits = above - bits, best = t1;
    euclid_step(modulus, x, &t0, &t1);
    modulus.swap(x), t0.swap(t1);
  }
  return best;
}

// Appends the decimal digits of x, which it destroys.
inline void append_decimal(std::string& text, u64* x, size_t width) {
  constexpr int DIGITS = 18;
  char digits[24];
  while (width > 1 && !x[width - 1]) --width;
  if (width == 1) return void(text.append(digits, std::to_chars(digits, digits + 24, x[0]).ptr - digits));
  const u64 low = divide(x, width, 1'000'000'000'000'000'000);
  append_decimal(text, x, width);
  const size_t length = std::to_chars(digits, digits + 24, low).ptr - digits;
  text.append(DIGITS - length, '0').append(digits, length);
}

}  // namespace exact

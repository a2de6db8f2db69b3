// Real and complex numbers for LANES points at once, with the elementary functions to a few last bits.
// Everything is local to the file that includes this, which is compiled for several instruction sets.
#pragma once

#include "plan.hpp"

#define INLINE inline __attribute__((always_inline))

namespace {

using Vector = double __attribute__((vector_size(VECTOR_BYTES), may_alias));
using Bits = unsigned long long __attribute__((vector_size(VECTOR_BYTES)));
constexpr int WIDTH = VECTOR_BYTES / 8, PARTS = LANES / WIDTH;
constexpr double PI = 3.14159265358979323846, LOG_2 = 0.69314718055994530942;
constexpr double ROUNDER = 0x1.8p52;  // adding this leaves the nearest integer in the last bits

#define EACH(expression)                                                                 \
  Real result;                                                                           \
  _Pragma("GCC unroll 8") for (int p = 0; p < PARTS; ++p) result.part[p] = (expression); \
  return result

struct Real {
  Vector part[PARTS];
  Real() = default;
  INLINE Real(double x) {
    for (int p = 0; p < PARTS; ++p) part[p] = x - Vector{};
  }
  INLINE void set(int lane, double x) { part[lane / WIDTH][lane % WIDTH] = x; }
  INLINE double total() const {
    double sum = 0;
    for (int lane = 0; lane < LANES; ++lane) sum += part[lane / WIDTH][lane % WIDTH];
    return sum;
  }
};

INLINE Real operator+(const Real& x, const Real& y) { EACH(x.part[p] + y.part[p]); }
INLINE Real operator-(const Real& x, const Real& y) { EACH(x.part[p] - y.part[p]); }
INLINE Real operator*(const Real& x, const Real& y) { EACH(x.part[p] * y.part[p]); }
INLINE Real operator/(const Real& x, const Real& y) { EACH(x.part[p] / y.part[p]); }
INLINE Real operator-(const Real& x) { EACH(-x.part[p]); }
INLINE Real abs(const Real& x) { EACH((Vector)((Bits)x.part[p] << 1 >> 1)); }

// x < y ? yes : no
INLINE Real if_less(const Real& x, const Real& y, const Real& yes, const Real& no) {
  EACH(x.part[p] < y.part[p] ? yes.part[p] : no.part[p]);
}

INLINE Real nearest_integer(const Real& x) { return (x + ROUNDER) - ROUNDER; }
INLINE Real power_of_two(const Real& n) { EACH((Vector)((Bits)(n.part[p] + (ROUNDER + 1023)) << 52)); }
INLINE Real binary_exponent(const Real& x) {
  EACH((Vector)((Bits)x.part[p] >> 52 | 0x4330000000000000) - (0x1p52 + 1023));
}

constexpr double inverse_factorial(int n) { return n ? inverse_factorial(n - 1) / n : 1; }

// Σ x^k/(FIRST + STEP k)! for k < COUNT
template <int FIRST, int STEP, int COUNT>
INLINE Real factorial_series(const Real& x) {
  constexpr double coefficient = inverse_factorial(FIRST);
  if constexpr (COUNT == 1)
    return coefficient;
  else
    return factorial_series<FIRST + STEP, STEP, COUNT - 1>(x) * x + coefficient;
}

// Σ x^k/(FIRST + 2k) for k < COUNT
template <int FIRST, int COUNT>
INLINE Real odd_series(const Real& x) {
  if constexpr (COUNT == 1)
    return 1.0 / FIRST;
  else
    return odd_series<FIRST + 2, COUNT - 1>(x) * x + 1.0 / FIRST;
}

// Not a number unless x is positive.
INLINE Real log(const Real& x) {
  Real n = binary_exponent(x * 1.4142135623730951), m = x * power_of_two(-n);
  Real s = (m - 1) / (m + 1);
  return if_less(0, x, n * LOG_2 + (s + s) * odd_series<1, 10>(s * s), __builtin_nan(""));
}

INLINE Real exp(const Real& argument) {
  Real x = if_less(argument, -700, -700, argument), n = nearest_integer(x * (1 / LOG_2));
  Real r = (x - n * 0x1.62e42feep-1) - n * 0x1.a39ef35793c76p-33;
  return if_less(700, x, __builtin_inf(), factorial_series<0, 1, 14>(r) * power_of_two(n));
}

struct Complex {
  Real re, im;
  Complex() = default;
  INLINE Complex(const Real& x, const Real& y) : re(x), im(y) {}
  INLINE explicit Complex(const Real& x) : re(x), im(0) {}
};

INLINE Complex operator+(const Complex& x, const Complex& y) { return {x.re + y.re, x.im + y.im}; }
INLINE Complex operator-(const Complex& x, const Complex& y) { return {x.re - y.re, x.im - y.im}; }
INLINE Complex operator*(const Complex& x, const Real& y) { return {x.re * y, x.im * y}; }
INLINE Complex operator*(const Complex& x, const Complex& y) {
  return {x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
}
INLINE Complex conjugate(const Complex& z) { return {z.re, -z.im}; }
INLINE Real norm(const Complex& z) { return z.re * z.re + z.im * z.im; }
INLINE Real abs(const Complex& z) { return abs(z.re) + abs(z.im); }  // within √2, which is enough here

// exp(i angle), as the fourth power of a small rotation.
INLINE Complex unit(const Real& angle) {
  Real x = (angle - nearest_integer(angle * (0.5 / PI)) * (2 * PI)) * 0.25, square = -(x * x);
  Complex z{factorial_series<0, 2, 9>(square), x * factorial_series<1, 2, 8>(square)};
  z = z * z;
  return z * z;
}

// The argument, from −π to π.
INLINE Real argument(const Complex& z) {
  Real x = abs(z.re), y = abs(z.im), low = if_less(y, x, y, x), high = if_less(y, x, x, y);
  Real far = if_less(low, high * 0.41421356237309503, 0, 1);  // then measure from π/4
  Real s = (low - far * high) / (high + far * low);
  Real angle = far * (PI / 4) + s * odd_series<1, 20>(-(s * s));
  angle = if_less(y, x, angle, PI / 2 - angle);
  angle = if_less(z.re, 0, PI - angle, angle);
  return if_less(z.im, 0, -angle, angle);
}

}  // namespace

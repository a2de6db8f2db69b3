// Sums of modular products in vector lanes, in doubles. With |a|, |b| ≤ 0.51 p and p < 2^50, the product
// a b − round(a b / p) p is exact and below 0.6 p, so twelve of them can be added before reducing.
#include "lanes.hpp"

#if defined(__AVX512F__) || defined(__AVX2__)
#include <immintrin.h>
#define FUSED
#endif

namespace {
#if defined(__AVX512F__)
using Vector = __m512d;
Vector all(double x) { return _mm512_set1_pd(x); }
Vector fused(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
#elif defined(__AVX2__)
using Vector = __m256d;
Vector all(double x) { return _mm256_set1_pd(x); }
Vector fused(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
#else
using Vector = double;
Vector all(double x) { return x; }
Vector fused(Vector a, Vector b, Vector c) { return a * b + c; }
#endif

constexpr int VECTORS = sizeof(Slot) / sizeof(Vector);

struct Modulus {
  Vector minus_p, reciprocal, rounder = all(6755399441055744.0);  // adding 1.5 × 2^52 rounds to an integer

  Vector quotient(Vector x) const { return fused(x, reciprocal, rounder) - rounder; }
  Vector reduce(Vector x) const { return fused(quotient(x), minus_p, x); }
  Vector product(Vector a, Vector b) const {
    Vector high = a * b;
#ifdef FUSED
    return reduce(high) + fused(a, b, -high);
#else
    auto word = [](double x) { return (unsigned long long)(long long)x; };
    return double((long long)(word(a) * word(b) + word(quotient(high)) * word(minus_p)));
#endif
  }
};
}  // namespace

#define EACH_VECTOR _Pragma("GCC unroll 16") for (int v = 0; v < VECTORS; ++v)

const unsigned* RUN_LANES(const unsigned* code, Slot* slots, const double* slow, double p, int budget) {
  const Modulus modulus{all(-p), all(1 / p)};
  auto at = [slots](unsigned slot) { return reinterpret_cast<Vector*>(slots + slot); };
  while (*code == DOT && budget-- > 0) {
    Vector* result = at(code[1]);
    unsigned products = code[2], scaled = code[3], plain = code[4], room = 12;
    code += 5;
    Vector sum[VECTORS];
    EACH_VECTOR sum[v] = all(0);
    for (unsigned i = 0; i < products + scaled + plain; ++i) {
      const Vector* a = at(*code++);
      if (i < products) {
        const Vector* b = at(*code++);
        EACH_VECTOR sum[v] += modulus.product(a[v], b[v]);
      } else if (i < products + scaled) {
        const Vector b = all(slow[*code++]);
        EACH_VECTOR sum[v] += modulus.product(a[v], b);
      } else {
        EACH_VECTOR sum[v] += a[v];
      }
      if (!--room) {
        EACH_VECTOR sum[v] = modulus.reduce(sum[v]);
        room = 12;
      }
    }
    EACH_VECTOR result[v] = modulus.reduce(sum[v]);
  }
  return code;
}

// Modular arithmetic in vector lanes, in doubles. Operands are integers below 0.51 p in size, and p < 2^50.
#include "lanes.hpp"

#if defined(__AVX512F__) || defined(__AVX2__)
#include <immintrin.h>
#define FUSED
#endif

#define EACH_VECTOR _Pragma("GCC unroll 16") for (int v = 0; v < VECTORS; ++v)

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

using Count = unsigned long;
constexpr int VECTORS = sizeof(Slot) / sizeof(Vector), WIDTH = LANES / VECTORS;

Vector* vectors(Slot& slot) { return reinterpret_cast<Vector*>(&slot); }
const Vector* vectors(const Slot& slot) { return reinterpret_cast<const Vector*>(&slot); }

struct Modulus {
  Vector minus_p, reciprocal, rounder = all(0x1.8p52);  // adding the last rounds to an integer

  explicit Modulus(double p) : minus_p(all(-p)), reciprocal(all(1 / p)) {}
  Vector quotient(Vector x) const { return fused(x, reciprocal, rounder) - rounder; }
  Vector reduce(Vector x) const { return fused(quotient(x), minus_p, x); }
  // a b − round(a b / p) p. It is exact, and below 0.8 p even if a is as large as 1.4 p.
  Vector product(Vector a, Vector b) const {
    Vector high = a * b;
#ifdef FUSED
    return reduce(high) + fused(a, b, -high);
#else
    auto word = [](double x) { return (unsigned long long)(long long)x; };
    return double((long long)(word(a) * word(b) + word(quotient(high)) * word(minus_p)));
#endif
  }
  Vector multiply(Vector a, Vector b) const { return reduce(product(a, b)); }
};

// A sum of products in every lane.
//
// `high` stays between 2^102 and 2^103, where doubles lie 2^50 apart, and `low` collects exactly what its
// roundings drop. That range holds seven products.
class Accumulator {
 public:
  explicit Accumulator(const Modulus& modulus) : modulus_(modulus) {
    EACH_VECTOR high_[v] = all(OFFSET), low_[v] = all(0);
  }
  void add(const Slot& a, const Slot& b) {
    make_room();
    EACH_VECTOR add(v, vectors(a)[v], vectors(b)[v]);
  }
  void add(const Slot& a, double b) {
    make_room();
    EACH_VECTOR add(v, vectors(a)[v], all(b));
  }
  void add_unaligned(const double* a, double b) {
    make_room();
    EACH_VECTOR {
      Vector loaded;
      __builtin_memcpy(&loaded, a + v * WIDTH, sizeof loaded);
      add(v, loaded, all(b));
    }
  }
  void store(Slot& result) {
    fold();
    EACH_VECTOR vectors(result)[v] = low_[v];
  }

 private:
  static constexpr double OFFSET = 0x1.8p102;
  static constexpr int ROOM = 7;
  const Modulus& modulus_;
  Vector high_[VECTORS], low_[VECTORS];
  int room_ = ROOM;

  void add(int v, Vector a, Vector b) {
#ifdef FUSED
    const Vector sum = fused(a, b, high_[v]);
    low_[v] += fused(a, b, high_[v] - sum);
    high_[v] = sum;
#else
    low_[v] += modulus_.product(a, b);
#endif
  }
  void fold() {
    EACH_VECTOR {
      low_[v] = modulus_.reduce(low_[v] + modulus_.reduce(high_[v] - all(OFFSET)));
      high_[v] = all(OFFSET);
    }
  }
  void make_room() {
    if (!room_--) fold(), room_ = ROOM - 1;
  }
};

void multiply(Slot& result, const Slot& a, const Slot& b, const Modulus& modulus) {
  EACH_VECTOR vectors(result)[v] = modulus.multiply(vectors(a)[v], vectors(b)[v]);
}

// Montgomery's trick: invert the product of all, and peel the factors off again.
void invert(const unsigned* pairs, unsigned count, Slot* slots, double p) {
  const Modulus modulus(p);
  Slot product = slots[pairs[1]];
  for (unsigned i = 1; i < count; ++i) {
    slots[pairs[2 * i]] = product;
    multiply(product, product, slots[pairs[2 * i + 1]], modulus);
  }
  invert_lanes(product, p);
  for (unsigned i = count; --i;) {
    multiply(slots[pairs[2 * i]], slots[pairs[2 * i]], product, modulus);
    multiply(product, product, slots[pairs[2 * i + 1]], modulus);
  }
  slots[pairs[0]] = product;
}

// The slots of a large program do not fit in the cache. Most words of the code number a slot, and fetching
// for one that does not is harmless. Unless this is inlined early, GCC takes it for a function that does
// nothing.
[[gnu::always_inline]] inline void fetch_ahead(const unsigned* code, const Slot* slots) {
  const Count a = Count(slots) + code[LOOK_AHEAD] * sizeof(Slot),
              b = Count(slots) + code[LOOK_AHEAD + 1] * sizeof(Slot);
  _Pragma("GCC unroll 4") for (unsigned offset = 0; offset < sizeof(Slot); offset += 64) {
    __builtin_prefetch(reinterpret_cast<void*>(a + offset));
    __builtin_prefetch(reinterpret_cast<void*>(b + offset));
  }
}

const unsigned* run(const unsigned* code, Slot* slots, const double* scalars, double p, int budget) {
  const Modulus modulus(p);
  for (; *code <= INVERT && budget > 0; --budget) {
    if (*code == INVERT) {
      invert(code + 2, code[1], slots, p);
      code += 2 + 2 * code[1];
      continue;
    }
    Slot& result = slots[code[1]];
    const unsigned *scaled = code + 4 + 2 * code[2], *end = scaled + 2 * code[3];
    Accumulator sum(modulus);
    fetch_ahead(code, slots), code += 2, fetch_ahead(code, slots), code += 2;
    for (; code != scaled; code += 2) fetch_ahead(code, slots), sum.add(slots[code[0]], slots[code[1]]);
    for (; code != end; code += 2) fetch_ahead(code, slots), sum.add(slots[code[0]], scalars[code[1]]);
    sum.store(result);
  }
  return code;
}

void weighted_sum(Slot& result, const Slot* slots, const double* weights, int count, double p) {
  const Modulus modulus(p);
  Accumulator sum(modulus);
  for (int i = 0; i < count; ++i) sum.add(slots[i], weights[i]);
  sum.store(result);
}

void scale(Slot* slots, int count, const Slot& factor, double p) {
  const Modulus modulus(p);
  for (int i = 0; i < count; ++i) multiply(slots[i], slots[i], factor, modulus);
}

void from_roots(double* product, const double* roots, int count, double p) {
  const Modulus modulus(p);
  product[0] = 1;
  for (int degree = 1; degree <= count; ++degree) {
    const Vector root = all(roots[degree - 1]);
    product[degree] = 0;
    for (int i = degree + 1 - WIDTH; i > -WIDTH; i -= WIDTH) {
      Vector own, higher;
      __builtin_memcpy(&own, product + i, sizeof own);
      __builtin_memcpy(&higher, product + i - 1, sizeof own);
      own = modulus.reduce(own - modulus.product(higher, root));
      __builtin_memcpy(product + i, &own, sizeof own);
    }
  }
}

void divide_by_root(Slot* quotient, Slot& slope, const double* product, const Slot& root, int count,
                    double p) {
  const Modulus modulus(p);
  Vector term[VECTORS], value[VECTORS];
  EACH_VECTOR term[v] = value[v] = all(0);
  for (int i = 0; i < count; ++i) EACH_VECTOR {
      term[v] = modulus.product(term[v], vectors(root)[v]) + all(product[i]);
      const Vector reduced = vectors(quotient[count - 1 - i])[v] = modulus.reduce(term[v]);
      value[v] = modulus.product(value[v], vectors(root)[v]) + reduced;
    }
  EACH_VECTOR vectors(slope)[v] = modulus.reduce(value[v]);
}

void newton(Slot* values, const double* nodes, const double* weights, int count, double p) {
  const Modulus modulus(p);
  auto at = [values](int i) { return vectors(values[i]); };
  for (int k = 1; k < count; ++k) {
    for (int i = count - 1; i >= k; --i) EACH_VECTOR at(i)[v] = modulus.reduce(at(i)[v] - at(i - 1)[v]);
  }
  for (int k = 1; k < count; ++k) EACH_VECTOR at(k)[v] = modulus.multiply(at(k)[v], all(weights[k]));
  for (int k = count - 2; k >= 0; --k)
    for (int i = k; i < count - 1; ++i)
      EACH_VECTOR at(i)[v] = modulus.reduce(at(i)[v] - modulus.product(at(i + 1)[v], all(nodes[k])));
}

void euclid_step(Slot* x, const Slot* y, int n, Slot* u, const Slot* w, int m, double p) {
  const Modulus modulus(p);
  Slot a, b, c;  // x becomes a x + (b z + c) y
  EACH_VECTOR {
    const Vector lead = vectors(y[n - 1])[v], top = vectors(x[n])[v];
    vectors(a)[v] = modulus.multiply(lead, lead);
    vectors(b)[v] = -modulus.multiply(top, lead);
    vectors(c)[v] = modulus.reduce(modulus.product(top, vectors(y[n - 2])[v]) -
                                   modulus.product(vectors(x[n - 1])[v], lead));
  }
  auto combine = [&](Slot* to, const Slot* from, int count) {
    for (int i = 0; i < count; ++i) {
      Accumulator sum(modulus);
      sum.add(to[i], a), sum.add(from[i - 1], b), sum.add(from[i], c);
      sum.store(to[i]);
    }
  };
  combine(x, y, n - 1);
  combine(u, w, m + 1);
}

void split(Slot* values, Count count, Count factor, const double* roots, const Modulus modulus) {
  const Count half = count / 2;
  const Vector root = all(roots[factor]);
  for (Count i = 0; i < half; ++i) EACH_VECTOR {
      const Vector low = vectors(values[i])[v], high = modulus.product(vectors(values[half + i])[v], root);
      vectors(values[i])[v] = modulus.reduce(low + high);
      vectors(values[half + i])[v] = modulus.reduce(low - high);
    }
  if (half == 1) return;
  split(values, half, 2 * factor, roots, modulus);
  split(values + half, half, 2 * factor + 1, roots, modulus);
}

void transform(Slot* values, Count count, const double* roots, double p) {
  split(values, count, 0, roots, Modulus(p));
}

void join(Slot* values, Count count, Count factor, const double* inverse_roots, const Modulus modulus) {
  const Count half = count / 2;
  if (half > 1) {
    join(values, half, 2 * factor, inverse_roots, modulus);
    join(values + half, half, 2 * factor + 1, inverse_roots, modulus);
  }
  const Vector inverse = all(inverse_roots[factor]);
  for (Count i = 0; i < half; ++i) EACH_VECTOR {
      const Vector plus = vectors(values[i])[v], minus = vectors(values[half + i])[v];
      vectors(values[i])[v] = modulus.reduce(plus + minus);
      vectors(values[half + i])[v] = modulus.multiply(plus - minus, inverse);
    }
}

void multiply_transforms(Slot* result, const Slot* a, const Slot* b, Count count, const double* roots,
                         const double* inverse_roots, double scale, double p) {
  const Modulus modulus(p);
  // Modulo x^LANES − w, the terms of x^k b are LANES consecutive ones of (w b, b). They are written one slot
  // ahead, as a load across two recent stores would have to wait for them.
  Slot windows[2][2];
  for (Count j = 0; j <= count; ++j) {
    if (j < count) EACH_VECTOR {
        const Vector scaled = modulus.multiply(vectors(b[j])[v], all(scale));
        vectors(windows[j % 2][0])[v] = modulus.multiply(scaled, all(j % 2 ? -roots[j / 2] : roots[j / 2]));
        vectors(windows[j % 2][1])[v] = scaled;
      }
    if (!j) continue;
    const double* window = reinterpret_cast<const double*>(windows[(j - 1) % 2]) + LANES;
    Accumulator sum(modulus);
    for (int k = 0; k < LANES; ++k) sum.add_unaligned(window - k, a[j - 1].lane[k]);
    sum.store(result[j - 1]);
  }
  join(result, count, 0, inverse_roots, modulus);
}
}  // namespace

const VectorRoutines ROUTINES{run,    weighted_sum, scale,     from_roots,         divide_by_root,
                              newton, euclid_step,  transform, multiply_transforms};

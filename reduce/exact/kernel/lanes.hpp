// Arithmetic modulo a prime on LANES numbers at once. lanes.cpp is compiled once for each instruction set.
//
// A residue is held here as a double: an integer of at most about p/2 in size, of either sign.
// This header is part of each of those compilations, so it must define no function.
#pragma once

constexpr int LANES = 16;

// One quantity at LANES samples.
struct alignas(64) Slot {
  double lane[LANES];
};

// The instructions of a replay are lists of 32-bit words; a, b and `result` number slots.
//
//   SUM result n m (a b)×n (a scalar)×m       the sum of these products
//   INVERT n (result a)×n                     n inverses for the price of one
//   READ result source column shift | READ_INVARIANT result position
//   WRITE a column | WRITE_SCALAR scalar column | STOP
enum Instruction : unsigned { SUM, INVERT, READ, READ_INVARIANT, WRITE, WRITE_SCALAR, STOP };

// So many words, and one more, must be readable after any instruction.
constexpr int LOOK_AHEAD = 128;

// Inverts each lane, and throws if one is zero.
void invert_lanes(Slot& slot, double p);

struct VectorRoutines {
  // Runs SUM and INVERT instructions, at most `budget`, and returns the first instruction that it did not
  // run.
  const unsigned* (*run)(const unsigned* code, Slot* slots, const double* scalars, double p, int budget);
  // result = Σ slots[i] × weights[i]
  void (*weighted_sum)(Slot& result, const Slot* slots, const double* weights, int count, double p);
  // slots[i] ×= factor
  void (*scale)(Slot* slots, int count, const Slot& factor, double p);
  // Π (z − root), from the highest power down. The LANES places before `product` must hold zeros.
  void (*from_roots)(double* product, const double* roots, int count, double p);
  // Divides that product by z − root. The quotient runs from the power 0 on; `slope` is its value at the
  // root.
  void (*divide_by_root)(Slot* quotient, Slot& slope, const double* product, const Slot& root, int count,
                         double p);
  // Turns the values at equally spaced nodes into the coefficients of their polynomial, from the power 0 on.
  // weights[k] is 1/(k! spacing^k).
  void (*newton)(Slot* values, const double* nodes, const double* weights, int count, double p);
  // One step of Euclid's algorithm without divisions: the leading terms of x, of degree n, and y, of degree
  // n − 1, cancel. The cofactors u and v, with m − 1 and m terms, follow. y[−1], v[−1] and v[m] must be zero.
  void (*euclid_step)(Slot* x, const Slot* y, int n, Slot* u, const Slot* v, int m, double p);
  // The Fourier transform of fourier.hpp, in place; and the terms of the product of two transforms.
  void (*transform)(Slot* values, unsigned long count, const double* roots, double p);
  void (*multiply_transforms)(Slot* result, const Slot* a, const Slot* b, unsigned long count,
                              const double* roots, const double* inverse_roots, double scale, double p);
};
extern const VectorRoutines lanes_portable, lanes_avx2, lanes_avx512;

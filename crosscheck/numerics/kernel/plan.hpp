// What the hot loop is told about one sector, ∫ Π dt_j t_j^(a_j−1) g(t) with g = N Π P_k^c_k.
//
// This header is compiled for several instruction sets, so it must define no function.
#pragma once

constexpr int LANES = 16;  // points that are evaluated together
constexpr int MAX_AXES = 12;
constexpr int MAX_SUBTRACTIONS = 8;

struct alignas(64) Storage {
  double lane[2 * LANES];
};

struct Product {
  int left, right;
};

struct Term {
  int slot;
  double coefficient;
};

struct Row {
  int slot, terms;
};

// Polynomials as sums of rows. A row is one monomial times a linear combination of other monomials.
// The slots hold 1, then the variables, then one monomial for each product of two earlier slots.
struct Program {
  int variables, product_count, polynomial_count;
  const Product* products;
  const int* row_counts;
  const Row* rows;
  const Term* terms;
};

// With m subtractions, g is interpolated at m nodes near 0 and the interpolant is integrated exactly.
// What is left, t^(a+m−1) times the divided difference g[nodes, t], is sampled.
struct Axis {
  double a;
  double density;   // t is drawn from t^(density−1)
  double cutoff;    // every t below this is replaced by
  double stand_in;  // their mean, which bounds the rounding of the divided difference
  int subtractions;
  double nodes[MAX_SUBTRACTIONS];
  double integrals[MAX_SUBTRACTIONS];    // of t^(a−1) times each node's Lagrange polynomial
  double barycentric[MAX_SUBTRACTIONS];  // 1/Π (this node − other node)
  long long generator;                   // of the lattice
  double shift;
};

enum Contour { REAL, ROTATED, DEFORMED };

// The deformation of contour.py. The first P is the F that changes sign.
struct Deformation {
  int terms;
  const Product* monomials;  // each term of F, as two slots
  const double* coefficients;
  const double* powers;  // terms × axes, in coordinates where the metric is 1
  const double* angles;  // axes × axes: from the gradient there to the angles of the t_j
  double strength;
};

// `inner` has the t as variables and gives the P, then the blocks of the numerator. If ROTATED it gives the
// real and the imaginary part of each in turn; if DEFORMED it ends with F₊, which is F with every sign +.
// `outer` has the t and the blocks as variables and gives N.
struct Plan {
  Contour contour;
  int dimension, factors;
  const double* exponents;
  Program inner, outer;
  Deformation deformation;
  Axis axes[MAX_AXES];
  long long lattice_size;
  bool smooth;  // make the integrand periodic by Korobov's map, and not by folding it
};

struct Sums {
  double real, imaginary;
  double size;                  // Σ |weight × g|, which sets the rounding
  double magnitude;             // Σ |f| over the points
  double logarithms[MAX_AXES];  // Σ |f| log t_j
  double faults;                // points at which the contour is not safely on the right side of F = 0
};

// Adds the lattice points from `first` to before `last`. `work` has room for all slots and values.
using SumPoints = void(const Plan& plan, long long first, long long last, Storage* work, Sums& sums);
SumPoints points_portable, points_avx2, points_avx512;

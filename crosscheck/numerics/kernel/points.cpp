// The hot loop: one sector's integrand, summed over the points of a shifted lattice.
#include "lanes.hpp"

namespace {

template <class Number>
void make_monomials(const Program& program, Number* slots) {
  slots[0] = Number(Real(1));
  Number* next = slots + 1 + program.variables;
  for (int k = 0; k < program.product_count; ++k)
    next[k] = slots[program.products[k].left] * slots[program.products[k].right];
}

// The variables are in their slots.
template <class Number>
void evaluate(const Program& program, Number* slots, Number* values) {
  make_monomials(program, slots);
  const Row* row = program.rows;
  const Term* term = program.terms;
  for (int k = 0; k < program.polynomial_count; ++k) {
    Number sum(Real(0));
    for (const Row* end = row + program.row_counts[k]; row != end; ++row) {
      const Term* last = term + row->terms;
      Number combination = slots[term->slot] * Real(term->coefficient);
      for (++term; term != last; ++term)
        combination = combination + slots[term->slot] * Real(term->coefficient);
      sum = sum + combination * slots[row->slot];
    }
    values[k] = sum;
  }
}

// 1 within 22° of the negative axis, where the principal branch of a power may have been left; else 0.
INLINE Real is_near_cut(const Complex& z) { return if_less(abs(z.im) * -2.5, z.re, 0, 1); }

// g(t) on each kind of contour.
class Integrand {
 public:
  Real faults = 0;

  Integrand(const Plan& plan, Storage* work)
      : plan_(plan),
        inner_(work),
        values_(inner_ + 1 + plan.inner.variables + plan.inner.product_count),
        outer_(values_ + plan.inner.polynomial_count) {}

  Real real(const Real* t) {
    const Real* values = inner_values(t);
    Real logarithm = 0;
    for (int k = 0; k < plan_.factors; ++k) logarithm = logarithm + log(values[k]) * plan_.exponents[k];
    return numerator(t, values) * exp(logarithm);
  }

  Complex rotated(const Real* t) {
    const Complex* values = reinterpret_cast<const Complex*>(inner_values(t));
    return numerator(t, values) * powers(values, 0);
  }

  Complex deformed(const Real* t) {
    Real gradient[MAX_AXES], phase = 0;
    Complex z[MAX_AXES], jacobian = gradient_and_jacobian(t, gradient);
    const int n = plan_.dimension;
    for (int j = 0; j < n; ++j) {
      Real angle = 0;
      for (int i = 0; i < n; ++i) angle = angle - gradient[i] * plan_.deformation.angles[j * n + i];
      z[j] = unit(angle) * t[j];
      phase = phase + angle * plan_.axes[j].a;
    }
    const Complex* values = inner_values(z);
    // F = F₊ × ratio. The ratio belongs in the lower half plane, so its cut is put on the upper axis.
    const Complex& positive = values[plan_.inner.polynomial_count - 1];
    Complex ratio = values[0] * conjugate(positive) * (1 / norm(positive));
    Real of_ratio = argument(ratio);
    of_ratio = if_less(PI / 2, of_ratio, of_ratio - 2 * PI, of_ratio);
    faults = faults + if_less(0, ratio.im, if_less(abs(ratio.re), 0.3 + ratio.im, 1, 0), 0);
    faults = faults + is_near_cut(positive);
    for (int k = 1; k < plan_.factors; ++k) faults = faults + is_near_cut(values[k]);
    phase = phase + (of_ratio + argument(positive) - argument(values[0])) * plan_.exponents[0];
    return numerator(z, values) * powers(values, phase) * jacobian;
  }

 private:
  const Plan& plan_;
  Storage *inner_, *values_, *outer_;

  template <class Number>
  const Number* inner_values(const Number* t) {
    Number *slots = reinterpret_cast<Number*>(inner_), *values = reinterpret_cast<Number*>(values_);
    for (int j = 0; j < plan_.dimension; ++j) slots[1 + j] = t[j];
    evaluate(plan_.inner, slots, values);
    return values;
  }

  template <class Variable, class Number>
  Number numerator(const Variable* t, const Number* values) {
    const int n = plan_.dimension;
    if (plan_.outer.variables == n + 1 && !plan_.outer.product_count && plan_.outer.row_counts[0] == 1 &&
        plan_.outer.rows[0].terms == 1 && plan_.outer.terms[0].slot == n + 1)
      return values[plan_.factors] * Real(plan_.outer.terms[0].coefficient);  // N is its only block
    Number *slots = reinterpret_cast<Number*>(outer_), value;
    for (int j = 0; j < n; ++j) slots[1 + j] = Number(t[j]);
    for (int j = n; j < plan_.outer.variables; ++j) slots[1 + j] = values[plan_.factors + j - n];
    evaluate(plan_.outer, slots, &value);
    return value;
  }

  // exp(i phase) Π P^c on the principal branch.
  Complex powers(const Complex* values, Real phase) const {
    Real logarithm = 0;
    for (int k = 0; k < plan_.factors; ++k) {
      logarithm = logarithm + log(norm(values[k])) * (plan_.exponents[k] / 2);
      phase = phase + argument(values[k]) * plan_.exponents[k];
    }
    return unit(phase) * exp(logarithm);
  }

  // θ = λ ∇φ/ρ and det(1 − i ∇θ), for φ = F/F₊ and ρ² = 1 + |∇φ|². ∇ differentiates by the logarithms.
  Complex gradient_and_jacobian(const Real* t, Real* gradient) {
    const Deformation& f = plan_.deformation;
    const int n = plan_.dimension;
    Real *slots = reinterpret_cast<Real*>(inner_), sum = 0, positive = 0;
    for (int j = 0; j < n; ++j) slots[1 + j] = t[j];
    make_monomials(plan_.inner, slots);
    Real* terms = reinterpret_cast<Real*>(outer_);  // each with the sign +
    for (int m = 0; m < f.terms; ++m) {
      terms[m] = slots[f.monomials[m].left] * slots[f.monomials[m].right] * __builtin_fabs(f.coefficients[m]);
      positive = positive + terms[m];
      sum = f.coefficients[m] < 0 ? sum - terms[m] : sum + terms[m];
    }
    Real inverse = 1 / positive, phi = sum * inverse, mean[MAX_AXES];
    for (int i = 0; i < n; ++i) {
      Real total = 0;
      for (int m = 0; m < f.terms; ++m) total = total + terms[m] * f.powers[m * n + i];
      mean[i] = total * inverse;
    }
    Real weights[2] = {(1 - phi) * inverse, (-1 - phi) * inverse};
    for (int m = 0; m < f.terms; ++m) terms[m] = terms[m] * weights[f.coefficients[m] < 0];
    Real hessian[MAX_AXES][MAX_AXES], square = 1;
    for (int i = 0; i < n; ++i) {
      Real total = 0;
      for (int m = 0; m < f.terms; ++m) total = total + terms[m] * f.powers[m * n + i];
      gradient[i] = total;
      square = square + total * total;
      for (int k = 0; k <= i; ++k) {
        Real second = -(mean[k] * gradient[i] + mean[i] * gradient[k]);
        for (int m = 0; m < f.terms; ++m)
          second = second + terms[m] * (f.powers[m * n + i] * f.powers[m * n + k]);
        hessian[i][k] = hessian[k][i] = second;
      }
    }
    // ∇θ = (λ/ρ) B² ∇∇φ with B = 1 − β ∇φ ∇φᵀ. The determinant is the same with B ∇∇φ B, which is symmetric.
    Real rho = exp(log(square) * 0.5), beta = 1 / (rho * (rho + 1)), scale = f.strength / rho;
    Real bent[MAX_AXES], curvature = 0;
    for (int i = 0; i < n; ++i) {
      bent[i] = 0;
      for (int k = 0; k < n; ++k) bent[i] = bent[i] + hessian[i][k] * gradient[k];
      curvature = curvature + bent[i] * gradient[i];
    }
    for (int i = 0; i < n; ++i) bent[i] = beta * (bent[i] - beta * curvature * gradient[i] * 0.5);
    Complex matrix[MAX_AXES][MAX_AXES];
    for (int i = 0; i < n; ++i)
      for (int k = 0; k <= i; ++k)
        matrix[i][k] = {i == k ? 1.0 : 0.0,
                        scale * (bent[i] * gradient[k] + gradient[i] * bent[k] - hessian[i][k])};
    for (int i = 0; i < n; ++i) gradient[i] = gradient[i] * scale;
    return determinant(matrix, n);
  }

  static Complex determinant(Complex (*matrix)[MAX_AXES], int n) {
    // The matrix is symmetric and its real part is 1, so no pivot can vanish.
    Complex determinant(Real(1));
    for (int k = 0; k < n; ++k) {
      determinant = determinant * matrix[k][k];
      Complex reciprocal = conjugate(matrix[k][k]) * (1 / norm(matrix[k][k]));
      for (int i = k + 1; i < n; ++i) {
        Complex factor = matrix[i][k] * reciprocal;
        for (int j = k + 1; j <= i; ++j) matrix[i][j] = matrix[i][j] - factor * matrix[j][k];
      }
    }
    return determinant;
  }
};

// The lattice points of one batch as values of t, with the weights of g at t and at the subtractions' nodes.
struct Batch {
  Real t[MAX_AXES], logarithm[MAX_AXES], common, weights[MAX_AXES][MAX_SUBTRACTIONS + 1];

  void place(const Plan& plan, const Real* positions) {
    Real exponent = 0;
    common = 1;
    for (int j = 0; j < plan.dimension; ++j) {
      const Axis& axis = plan.axes[j];
      Real u = positions[j] * (1.0 / plan.lattice_size) + axis.shift, v, weight = 1 / axis.density;
      u = if_less(u, 1, u, u - 1);
      if (plan.smooth) {
        Real both = u * (1 - u);
        v = u * u * u * (10 + u * (u * 6 - 15));
        weight = weight * both * both * 30;
      } else {
        v = abs(u + u - 1);
      }
      logarithm[j] = log(v + 1e-100) * (1 / axis.density);
      t[j] = exp(logarithm[j]);
      t[j] = if_less(t[j], axis.cutoff, axis.stand_in, t[j]);
      Real excess = logarithm[j] * (axis.a + axis.subtractions - axis.density);
      if (axis.subtractions) {
        subtract(axis, t[j], weight * exp(excess), weights[j]);
      } else {
        exponent = exponent + excess;
        common = common * weight;
      }
    }
    common = common * exp(exponent);
  }

  // The weight of g(t) comes first, then those of the nodes.
  static void subtract(const Axis& axis, const Real& t, const Real& weight, Real* weights) {
    Real product = 1;
    for (int k = 0; k < axis.subtractions; ++k) {
      product = product * (t - axis.nodes[k]);
      weights[k + 1] = axis.integrals[k] - weight * axis.barycentric[k] / (t - axis.nodes[k]);
    }
    weights[0] = weight / product;
  }
};

INLINE void add_to(Sums& sums, const Real& x) { sums.real += x.total(); }
INLINE void add_to(Sums& sums, const Complex& z) {
  sums.real += z.re.total();
  sums.imaginary += z.im.total();
}

template <class Number, Number (Integrand::*G)(const Real*)>
void sum_points(const Plan& plan, long long first, long long last, Storage* work, Sums& sums) {
  const int n = plan.dimension;
  const long long size = plan.lattice_size;
  Integrand integrand(plan, work);
  Batch batch;
  Real positions[MAX_AXES], logarithms[MAX_AXES], numbers = 0, sizes = 0, magnitudes = 0;
  Number total(Real(0));
  int subtracted[MAX_AXES], count = 0;
  double steps[MAX_AXES];
  for (int lane = 0; lane < LANES; ++lane) numbers.set(lane, first + lane);
  for (int j = 0; j < n; ++j) {
    const long long generator = plan.axes[j].generator;
    long long position = first * generator % size;
    positions[j] = logarithms[j] = 0;
    for (int lane = 0; lane < LANES; ++lane) {
      positions[j].set(lane, position);
      if ((position += generator) >= size) position -= size;
    }
    steps[j] = LANES * generator % size;
    if (plan.axes[j].subtractions) subtracted[count++] = j;
  }
  for (long long start = first; start < last; start += LANES, numbers = numbers + LANES) {
    batch.place(plan, positions);
    Real t[MAX_AXES], common = if_less(numbers, last, batch.common, 0);
    for (int j = 0; j < n; ++j) {
      t[j] = batch.t[j];
      positions[j] = positions[j] + steps[j];
      positions[j] = if_less(positions[j], size, positions[j], positions[j] - size);
    }
    Number f(Real(0));
    int choice[MAX_AXES] = {};  // on each subtracted axis: 0 for t, or the number of a node
    for (int carry = -1; carry < count;) {
      Real weight = common;
      for (int k = 0; k < count; ++k) weight = weight * batch.weights[subtracted[k]][choice[k]];
      Number term = (integrand.*G)(t)*weight;
      f = f + term;
      sizes = sizes + abs(term);
      for (carry = 0; carry < count; ++carry) {
        const int j = subtracted[carry],
                  next = choice[carry] = (choice[carry] + 1) % (plan.axes[j].subtractions + 1);
        t[j] = next ? Real(plan.axes[j].nodes[next - 1]) : batch.t[j];
        if (next) break;
      }
    }
    total = total + f;
    magnitudes = magnitudes + abs(f);
    for (int j = 0; j < n; ++j) logarithms[j] = logarithms[j] + abs(f) * batch.logarithm[j];
  }
  add_to(sums, total);
  sums.size += sizes.total();
  sums.magnitude += magnitudes.total();
  sums.faults += integrand.faults.total();
  for (int j = 0; j < n; ++j) sums.logarithms[j] += logarithms[j].total();
}

}  // namespace

void SUM_POINTS(const Plan& plan, long long first, long long last, Storage* work, Sums& sums) {
  if (plan.contour == REAL) sum_points<Real, &Integrand::real>(plan, first, last, work, sums);
  if (plan.contour == ROTATED) sum_points<Complex, &Integrand::rotated>(plan, first, last, work, sums);
  if (plan.contour == DEFORMED) sum_points<Complex, &Integrand::deformed>(plan, first, last, work, sums);
}

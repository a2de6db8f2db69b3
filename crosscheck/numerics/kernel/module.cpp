// The Python module crosscheck.numerics._sampler. Its stub, _sampler.pyi, describes the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <stdexcept>

#include "programs.hpp"

namespace nb = nanobind;

namespace {

template <class Number, int RANK>
using Array = nb::ndarray<Number, nb::ndim<RANK>, nb::c_contig, nb::device::cpu>;
using Powers = Array<const int64_t, 2>;
using Numbers = Array<const double, 1>;
using Table = Array<const double, 2>;

constexpr long long POINTS_BETWEEN_SIGNALS = 1024;

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

struct InstructionSet {
  std::string name;
  SumPoints* sum_points;
};

// Those that this processor has, the fastest first.
std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#ifdef X86_POINTS
  if (__builtin_cpu_supports("avx512f")) sets.push_back({"avx512", points_avx512});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.push_back({"avx2", points_avx2});
#endif
  sets.push_back({"portable", points_portable});
  return sets;
}

// The power of each ray's t in each term of a polynomial, once the lowest power has been taken out.
struct RayPowers {
  int terms;
  std::vector<int> powers, lowest;  // rays × terms; rays

  // `weights` has a row for each ray, with the power of its t in each of the polynomial's variables.
  RayPowers(const Powers& monomials, const int64_t* weights, int rays) : terms(monomials.shape(0)) {
    const int variables = monomials.shape(1);
    require(terms > 0, "a polynomial has no terms");
    powers.resize(size_t(rays) * terms);
    for (int r = 0; r < rays; ++r) {
      int* row = &powers[size_t(r) * terms];
      for (int m = 0; m < terms; ++m)
        for (int i = 0; i < variables; ++i) row[m] += monomials(m, i) * weights[r * variables + i];
      lowest.push_back(*std::min_element(row, row + terms));
      for (int m = 0; m < terms; ++m) row[m] -= lowest[r];
    }
  }

  void in_sector(int term, const int64_t* cone, int dimension, int* found) const {
    for (int j = 0; j < dimension; ++j) found[j] = powers[cone[j] * terms + term];
  }
};

// The nodes lie around 0 and below the stand-in, so that a sampled t never meets one.
void place_nodes(Axis& axis) {
  const int m = axis.subtractions;
  axis.stand_in = axis.cutoff * (axis.a + m) / (axis.a + m + 1);
  for (int k = 0; k < m; ++k) axis.nodes[k] = m > 1 ? axis.stand_in * (k / (m - 1.0) - 0.5) : 0;
  for (int k = 0; k < m; ++k) {
    long double coefficients[MAX_SUBTRACTIONS + 1] = {1}, denominator = 1, integral = 0;
    for (int other = 0; other < m; ++other) {
      if (other == k) continue;
      denominator *= (long double)axis.nodes[k] - axis.nodes[other];
      for (int p = m; p >= 0; --p)
        coefficients[p] = (p ? coefficients[p - 1] : 0) - axis.nodes[other] * coefficients[p];
    }
    for (int p = 0; p < m; ++p) integral += coefficients[p] / ((long double)axis.a + p);
    axis.barycentric[k] = 1 / denominator;
    axis.integrals[k] = integral / denominator;
  }
}

class Sampler {
 public:
  Sampler(std::vector<Powers> monomials, std::vector<Table> coefficients, Numbers exponents,
          Powers outer_monomials, Numbers outer_coefficients, Powers rays, Numbers a,
          Array<const int64_t, 1> subtractions, Table unit_powers, double strength, bool smooth,
          const std::string& instruction_set)
      : coefficients_(std::move(coefficients)),
        exponents_(exponents),
        outer_monomials_(outer_monomials),
        outer_coefficients_(outer_coefficients),
        a_(a),
        subtractions_(subtractions),
        unit_powers_(unit_powers) {
    const size_t ray_count = rays.shape(0), dimension = rays.shape(1), blocks = outer_monomials.shape(1);
    require(0 < dimension && dimension <= MAX_AXES, "there are too many axes");
    require(monomials.size() == exponents.size() + blocks && monomials.size() == coefficients_.size() &&
                exponents.size() && outer_coefficients.size() == outer_monomials.shape(0) &&
                a.size() == ray_count && subtractions.size() == ray_count,
            "the lengths of the arguments do not fit");
    const size_t parts = coefficients_[0].shape(0);
    require(parts == 1 || (parts == 2 && !strength), "a contour is real, rotated or deformed");
    for (size_t k = 0; k < monomials.size(); ++k) {
      require(monomials[k].shape(1) == dimension && coefficients_[k].shape(0) == parts &&
                  coefficients_[k].shape(1) == monomials[k].shape(0),
              "a polynomial's shape does not fit");
      inner_.emplace_back(monomials[k], rays.data(), ray_count);
    }
    require(!strength || (unit_powers.shape(0) == monomials[0].shape(0) && unit_powers.shape(1) == dimension),
            "the deformation's shape does not fit");
    std::vector<int64_t> lowest;
    for (size_t r = 0; r < ray_count; ++r)
      for (size_t b = 0; b < blocks; ++b) lowest.push_back(inner_[exponents.size() + b].lowest[r]);
    outer_.emplace_back(outer_monomials, lowest.data(), ray_count);
    for (const InstructionSet& set : instruction_sets())
      if (!sum_points_ && (instruction_set.empty() || set.name == instruction_set))
        sum_points_ = set.sum_points;
    require(sum_points_, "this processor lacks that instruction set");
    plan_.contour = strength ? DEFORMED : parts == 2 ? ROTATED : REAL;
    plan_.dimension = dimension;
    plan_.factors = exponents.size();
    plan_.exponents = exponents.data();
    plan_.deformation.strength = strength;
    plan_.smooth = smooth;
  }

  void sample(Array<const int64_t, 1> cone, Numbers densities, Numbers cutoffs, Table angles, long long size,
              Array<const int64_t, 1> generators, uint64_t seed, Array<double, 2> results) {
    const size_t n = plan_.dimension;
    require(cone.size() == n && densities.size() == n && cutoffs.size() == n && generators.size() == n &&
                angles.size() == n * n && results.shape(1) == 5 + n && size > 0,
            "the shapes of a sector's arguments do not fit");
    for (size_t j = 0; j < n; ++j)
      require(size_t(cone(j)) < a_.size() && size_t(subtractions_(cone(j))) <= MAX_SUBTRACTIONS,
              "a ray is unfit");
    ProgramBuilder inner(n, (n + 1) / 2), outer(n + outer_monomials_.shape(1), n);
    const std::vector<Product> of_f = build_inner(cone.data(), inner);
    build_outer(cone.data(), outer);
    plan_.inner = inner.program();
    plan_.outer = outer.program();
    plan_.deformation = {int(of_f.size()),    of_f.data(),   coefficients_[0].data(),
                         unit_powers_.data(), angles.data(), plan_.deformation.strength};
    plan_.lattice_size = size;
    work_.resize(inner.slot_count() + plan_.inner.polynomial_count + outer.slot_count() + of_f.size());
    for (size_t shift = 0; shift < results.shape(0); ++shift) {
      for (size_t j = 0; j < n; ++j) {
        Axis& axis = plan_.axes[j];
        axis.a = a_(cone(j));
        axis.subtractions = subtractions_(cone(j));
        axis.density = densities(j);
        axis.cutoff = cutoffs(j) / (1 + shift % 2);
        axis.generator = generators(j);
        axis.shift = (scrambled(scrambled(seed) + shift * MAX_AXES + j) >> 11) * 0x1p-53;
        place_nodes(axis);
      }
      write_means(&results(shift, 0));
    }
  }

 private:
  std::vector<Table> coefficients_;
  Numbers exponents_;
  Powers outer_monomials_;
  Numbers outer_coefficients_, a_;
  Array<const int64_t, 1> subtractions_;
  Table unit_powers_;
  std::vector<RayPowers> inner_, outer_;
  std::vector<Storage> work_;
  SumPoints* sum_points_ = nullptr;
  Plan plan_{};

  // Returns the monomials of the first polynomial.
  std::vector<Product> build_inner(const int64_t* cone, ProgramBuilder& builder) const {
    std::vector<Product> first;
    for (size_t k = 0; k < inner_.size(); ++k) {
      std::vector<Product> monomials;
      int powers[MAX_AXES];
      for (int m = 0; m < inner_[k].terms; ++m) {
        inner_[k].in_sector(m, cone, plan_.dimension, powers);
        monomials.push_back(builder.monomial(powers));
      }
      for (size_t part = 0; part < coefficients_[k].shape(0); ++part)
        builder.add_polynomial(monomials, &coefficients_[k](part, 0));
      if (!k) first = std::move(monomials);
    }
    if (plan_.contour == DEFORMED) {
      std::vector<double> sizes;
      for (size_t m = 0; m < first.size(); ++m) sizes.push_back(std::abs(coefficients_[0](0, m)));
      builder.add_polynomial(first, sizes.data());
    }
    return first;
  }

  void build_outer(const int64_t* cone, ProgramBuilder& builder) const {
    const int n = plan_.dimension, blocks = outer_monomials_.shape(1);
    std::vector<Product> monomials;
    std::vector<int> powers(n + blocks);
    for (int m = 0; m < outer_[0].terms; ++m) {
      outer_[0].in_sector(m, cone, n, powers.data());
      for (int b = 0; b < blocks; ++b) powers[n + b] = outer_monomials_(m, b);
      monomials.push_back(builder.monomial(powers.data()));
    }
    builder.add_polynomial(monomials, outer_coefficients_.data());
  }

  void write_means(double* row) {
    const long long size = plan_.lattice_size;
    Sums sums{};
    for (long long first = 0; first < size; first += POINTS_BETWEEN_SIGNALS) {
      sum_points_(plan_, first, std::min(first + POINTS_BETWEEN_SIGNALS, size), work_.data(), sums);
      if (PyErr_CheckSignals()) throw nb::python_error();
    }
    for (double sum : {sums.real, sums.imaginary, sums.size, sums.faults, sums.magnitude})
      *row++ = sum / size;
    for (int j = 0; j < plan_.dimension; ++j) *row++ = sums.logarithms[j] / size;
  }
};

}  // namespace

NB_MODULE(_sampler, module) {
  using namespace nb::literals;
  module.attr("MAX_SUBTRACTIONS") = MAX_SUBTRACTIONS;
  module.def("instruction_sets", [] {
    std::vector<std::string> names;
    for (const InstructionSet& set : instruction_sets()) names.push_back(set.name);
    return names;
  });
  nb::class_<Sampler>(module, "Sampler")
      .def(nb::init<std::vector<Powers>, std::vector<Table>, Numbers, Powers, Numbers, Powers, Numbers,
                    Array<const int64_t, 1>, Table, double, bool, const std::string&>(),
           "monomials"_a, "coefficients"_a, "exponents"_a, "outer_monomials"_a, "outer_coefficients"_a,
           "rays"_a, "a"_a, "subtractions"_a, "unit_powers"_a, "strength"_a, "smooth"_a,
           "instruction_set"_a = "")
      .def("sample", &Sampler::sample, "cone"_a, "densities"_a, "cutoffs"_a, "angles"_a, "size"_a,
           "generators"_a, "seed"_a, "results"_a.noconvert());
}

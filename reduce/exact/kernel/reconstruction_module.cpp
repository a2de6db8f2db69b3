// The Python face of the reconstruction; reduce/exact/_reconstruction.pyi documents it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bytes.hpp"
#include "fractions.hpp"
#include "irreducibility.hpp"
#include "lifting.hpp"
#include "products.hpp"
#include "threads.hpp"

namespace nb = nanobind;
using namespace exact;

namespace {
using List = std::vector<nb::bytes>;  // one entry for each function
using Table = std::vector<std::vector<u64>>;

Table solve_geometric(u64 prime, const std::vector<u64>& nodes, const Table& values) {
  const Field field(prime);
  std::vector<double> roots, sides;
  for (u64 node : nodes) roots.push_back(centred(field, node % prime));
  for (auto& side : values) {
    require(side.size() == nodes.size(), "each node needs a value");
    for (u64 value : side) sides.push_back(centred(field, value % prime));
  }
  Table result(values.size());
  solve_vandermonde(field, roots, sides.data(), int(values.size()), [&](size_t start, const Slot* solutions) {
    for (size_t r = 0; r < values.size(); ++r)
      for (size_t m = start; m < std::min(nodes.size(), start + LANES); ++m)
        result[r].push_back(residue(field, solutions[r].lane[m - start]));
  });
  return result;
}

void bind_fractions(nb::module_& m) {
  nb::class_<Fractions>(m, "Fractions")
      .def(nb::init<u64, u32>())
      .def("add", [](Fractions& f, const std::vector<u64>& nodes,
                     const std::vector<nb::bytes>& samples) { f.add(nodes, views<double>(samples)); })
      .def("fit", &Fractions::fit)
      .def_ro("pending", &Fractions::pending)
      .def("numerator", [](const Fractions& f, size_t i) { return f.numerators.at(i); })
      .def("denominator", [](const Fractions& f, size_t i) { return f.denominators.at(i); })
      .def("degrees",
           [](const Fractions& f) {
             std::vector<std::pair<int, int>> degrees;
             for (size_t i = 0; i < f.numerators.size(); ++i)
               degrees.push_back({int(f.numerators[i].size()) - 1, int(f.denominators[i].size()) - 1});
             return degrees;
           })
      .def("simplest_by_denominator", &Fractions::simplest_by_denominator)
      .def("strip", &Fractions::strip);
}

template <class... Lists>
size_t common_size(const List& first, const Lists&... others) {
  require(((others.size() == first.size()) && ...), "the lists differ in length");
  return first.size();
}

List degrees_in_subsets(const Subsets& subsets, u64 prime, u64 ratio, const List& columns) {
  const auto samples = views<double>(columns);
  return bytes_of_each(unlocked_for_each(
      columns.size(), [&](size_t f) { return subsets.degrees(Field(prime), ratio, samples[f]); }));
}

List extend(const Subsets& subsets, const List& monomials, size_t invariants, u32 variable,
            const List& degrees) {
  const auto exponents = views<Exponent>(monomials);
  const auto occurs = views<char>(degrees);
  return bytes_of_each(unlocked_for_each(common_size(monomials, degrees), [&](size_t f) {
    return subsets.extend(exponents[f], invariants, variable, occurs[f]);
  }));
}

std::pair<List, List> sift(Interpolation& at, const List& monomials, const List& columns) {
  const auto exponents = views<Exponent>(monomials);
  const auto samples = views<double>(columns);
  const auto sifted = unlocked_for_each(common_size(monomials, columns),
                                        [&](size_t f) { return at.sift(exponents[f], samples[f]); });
  std::pair<List, List> result;
  for (auto& [kept, coefficients] : sifted)
    result.first.push_back(bytes_of(kept)), result.second.push_back(bytes_of(coefficients));
  return result;
}

List coefficients(Interpolation& at, const List& monomials, const List& columns, const List& known,
                  const std::vector<i64>& centres) {
  const auto exponents = views<Exponent>(monomials);
  const auto samples = views<double>(columns), earlier = views<double>(known);
  return bytes_of_each(unlocked_for_each(common_size(monomials, columns, known, centres), [&](size_t f) {
    return at.coefficients(exponents[f], samples[f], earlier[f], centres[f]);
  }));
}

nb::list lift(Lifting& lifting, const List& monomials, const std::vector<List>& images,
              const std::vector<i64>& centres, const std::vector<u64>& expected) {
  const auto exponents = views<Exponent>(monomials);
  std::vector<std::vector<Span<u64>>> residues;
  for (const List& own : images) residues.push_back(views<u64>(own));
  using Packed = std::tuple<Words, Words, std::string>;
  auto lift_one = [&](size_t f) -> std::optional<Packed> {
    auto lifted = lifting.lift(exponents[f], residues[f], centres[f], expected[f]);
    if (!lifted) return {};
    if (lifted->is_negative) negate(lifted->numerator.data(), lifted->numerator.size());
    return Packed{lifted->numerator, lifted->denominator, lifted->polynomial.pack()};
  };
  nb::list result;
  for (auto& found : unlocked_for_each(common_size(monomials, images, centres, expected), lift_one)) {
    auto as_tuple = [](const auto&... parts) { return nb::make_tuple(bytes_of(parts)...); };
    result.append(found ? nb::object(std::apply(as_tuple, *found)) : nb::none());
  }
  return result;
}

using SharedFactor = std::tuple<std::string, bool, std::vector<int>>;
using CoefficientFields = std::tuple<std::string, std::string, std::vector<int>, std::vector<int>>;

// Each coefficient's text; and its polynomial's, unless that is 1 or surely irreducible.
std::vector<std::pair<std::string, std::string>> print(const Printer& printer,
                                                       const std::vector<SharedFactor>& factors,
                                                       const std::vector<CoefficientFields>& coefficients,
                                                       const List& packed) {
  std::vector<Printed> shared;
  for (auto& [word, is_negated, weights] : factors) shared.push_back({word, is_negated, weights});
  const ProductPrinter products(std::move(shared), printer.scales());
  const auto data = views<char>(packed);
  return unlocked_for_each(common_size(packed, coefficients), [&](size_t f) {
    const IntegerPolynomial polynomial = IntegerPolynomial::unpack(data[f]);
    const Printed printed = printer.print(polynomial);
    const auto& [numerator, denominator, powers, weights] = coefficients[f];
    const bool is_done = printed.word == "1" || IrreducibilityProof(polynomial).succeeds();
    return std::pair(products.print({numerator, denominator, powers, weights}, printed),
                     is_done ? "" : printed.word);
  });
}

void bind_interpolation(nb::module_& m) {
  m.def("solve_geometric", solve_geometric);
  nb::class_<Subsets>(m, "Subsets")
      .def(nb::init<std::vector<std::vector<u32>>>())
      .def("degrees", degrees_in_subsets)
      .def("extend", extend);
  nb::class_<Interpolation>(m, "Interpolation")
      .def(nb::init<u64, std::vector<u64>, u64, i64>())
      .def("sift", sift)
      .def("coefficients", coefficients);
}

void bind_integer_polynomials(nb::module_& m) {
  nb::class_<Lifting>(m, "Lifting")
      .def(nb::init<std::vector<u64>, u64, std::vector<u64>>())
      .def("lift", lift);
  nb::class_<Printer>(m, "Printer")
      .def(nb::init<std::vector<std::string>, std::vector<size_t>, std::vector<std::vector<int>>>())
      .def("print", print);
}
}  // namespace

void bind_reconstruction(nb::module_& m) {
  bind_fractions(m);
  bind_interpolation(m);
  bind_integer_polynomials(m);
}

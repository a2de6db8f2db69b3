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
#include "printing.hpp"

namespace nb = nanobind;
using namespace exact;

namespace {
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
      .def("strip", &Fractions::strip);
}

void bind_interpolation(nb::module_& m) {
  m.def("solve_geometric", solve_geometric);
  nb::class_<Subsets>(m, "Subsets")
      .def(nb::init<std::vector<std::vector<u32>>>())
      .def("degrees",
           [](const Subsets& subsets, u64 prime, u64 ratio, const nb::bytes& samples) {
             return bytes_of(subsets.degrees(Field(prime), ratio, view<double>(samples)));
           })
      .def("extend", [](const Subsets& subsets, const nb::bytes& monomials, size_t invariants, u32 variable,
                        const nb::bytes& degrees) {
        return bytes_of(subsets.extend(view<Exponent>(monomials), invariants, variable, view<char>(degrees)));
      });
  nb::class_<Interpolation>(m, "Interpolation")
      .def(nb::init<u64, std::vector<u64>, u64, i64>())
      .def("sift",
           [](Interpolation& at, const nb::bytes& monomials, const nb::bytes& samples) {
             auto [kept, coefficients] = at.sift(view<Exponent>(monomials), view<double>(samples));
             return std::pair(bytes_of(kept), bytes_of(coefficients));
           })
      .def("coefficients", [](Interpolation& at, const nb::bytes& monomials, const nb::bytes& samples,
                              const nb::bytes& known, i64 centre) {
        return bytes_of(
            at.coefficients(view<Exponent>(monomials), view<double>(samples), view<double>(known), centre));
      });
}

void bind_integer_polynomials(nb::module_& m) {
  nb::class_<Lifting>(m, "Lifting")
      .def(nb::init<std::vector<u64>, u64, std::vector<u64>>())
      .def("lift",
           [](Lifting& lifting, const nb::bytes& monomials, const std::vector<nb::bytes>& images, i64 centre,
              u64 expected) -> std::optional<std::tuple<nb::bytes, nb::bytes, nb::bytes>> {
             auto lifted = lifting.lift(view<Exponent>(monomials), views<u64>(images), centre, expected);
             if (!lifted) return {};
             if (lifted->is_negative) negate(lifted->numerator.data(), lifted->numerator.size());
             return {{bytes_of(lifted->numerator), bytes_of(lifted->denominator),
                      bytes_of(lifted->polynomial.pack())}};
           });
  nb::class_<Printer>(m, "Printer")
      .def(nb::init<std::vector<std::string>, std::vector<size_t>, std::vector<std::vector<int>>>())
      .def("print", [](const Printer& printer, const nb::bytes& packed) {
        Printed printed = printer.print(IntegerPolynomial::unpack(view<char>(packed)));
        return std::tuple(std::move(printed.text), printed.is_negated, printed.weights);
      });
  m.def("is_surely_irreducible", [](const nb::bytes& packed) {
    const IntegerPolynomial polynomial = IntegerPolynomial::unpack(view<char>(packed));
    return IrreducibilityProof(polynomial).succeeds();
  });
}
}  // namespace

void bind_reconstruction(nb::module_& m) {
  bind_fractions(m);
  bind_interpolation(m);
  bind_integer_polynomials(m);
}

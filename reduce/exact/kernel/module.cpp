// The Python face of the kernel; reduce/exact/_kernel.pyi documents it.
#include <nanobind/nanobind.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "interpolation.hpp"
#include "polynomial.hpp"
#include "replay.hpp"

namespace nb = nanobind;
using namespace nb::literals;

void bind_solver(nb::module_& m);

void check_signals() {
  if (PyErr_CheckSignals()) throw nb::python_error();
}

namespace {
const u64* residues(const nb::bytes& data) { return static_cast<const u64*>(data.data()); }

size_t width_of(const nb::bytes& data, size_t rows) {
  if (!rows || data.size() % (rows * sizeof(u64)))
    throw std::invalid_argument("the samples do not fill whole rows");
  return data.size() / sizeof(u64) / rows;
}

nb::bytes replay(const nb::bytes& program, u64 prime, const std::vector<std::vector<u64>>& points,
                 const std::vector<std::pair<nb::bytes, size_t>>& sources, size_t count,
                 const std::string& lanes) {
  const u32* code = static_cast<const u32*>(program.data());
  const size_t words = program.size() / sizeof(u32);
  if (words < 4 || code[words - 1] != END) throw std::invalid_argument("this is no program");
  std::vector<Source> inputs;
  for (auto& [data, rows] : sources)
    inputs.push_back({residues(data), rows, width_of(data, rows * points.size())});
  auto result = nb::steal<nb::bytes>(
      PyBytes_FromStringAndSize(nullptr, Py_ssize_t(points.size() * count * code[0] * sizeof(u64))));
  if (!result.is_valid()) throw nb::python_error();
  Replay machine(code, prime, instruction_sets().at(lanes));
  for (size_t i = 0; i < points.size(); ++i)
    machine.run(points[i], i, inputs, count, const_cast<u64*>(residues(result)) + i * count * code[0]);
  return result;
}

// The product of two sparse matrices.
std::vector<SparseRow> multiply_rows(Tape& tape, const std::vector<SparseRow>& left,
                                     const std::vector<SparseRow>& right) {
  std::vector<SparseRow> result(left.size());
  std::map<u32, std::vector<Product>> sums;
  for (size_t i = 0; i < left.size(); ++i, sums.clear(), tick()) {
    for (auto [k, a] : left[i])
      for (auto [j, b] : right.at(k)) sums[j].push_back({tape.checked(a), tape.checked(b)});
    for (auto& [j, products] : sums)
      if (Handle value = tape.dot(products)) result[i].push_back({j, value});
  }
  return result;
}
}  // namespace

NB_MODULE(_kernel, m) {
  nb::exception<Singular>(m, "SingularError", PyExc_ZeroDivisionError);
  nb::exception<TooLarge>(m, "TooLargeError", PyExc_OverflowError);
  m.attr("LANES") = LANES;
  m.def("replay", replay);
  m.def("instruction_sets", [] {
    std::vector<std::string> names;
    for (auto& set : instruction_sets()) names.push_back(set.first);
    return names;
  });

  nb::class_<Polynomial>(m, "Polynomial").def("__len__", [](const Polynomial& p) {
    return p.coefficients.size();
  });

  nb::class_<Tape>(m, "Tape")
      .def(nb::init<u64, bool>(), "prime"_a, "recording"_a)
      .def_prop_ro("prime", [](const Tape& tape) { return tape.field.p; })
      .def_ro("recording", &Tape::recording)
      .def("value", [](const Tape& tape, Handle h) { return tape.value(tape.checked(h)); })
      .def("constant", &Tape::constant)
      .def("slow_input", &Tape::slow_input)
      .def("fast_input", &Tape::fast_input)
      .def("inverse", [](Tape& tape, Handle h) { return tape.inverse(tape.checked(h)); })
      .def("multiply",
           [](Tape& tape, Handle a, Handle b) { return tape.multiply(tape.checked(a), tape.checked(b)); })
      .def("dot",
           [](Tape& tape, std::vector<Product> products) {
             for (auto [a, b] : products) tape.checked(a), tape.checked(b);
             return tape.dot(products);
           })
      .def("evaluate",
           [](Tape& tape, std::string_view text, const std::map<std::string, Handle, std::less<>>& values) {
             auto coefficients = read_polynomial(tape, text, {}, values, "")[0].coefficients;
             return coefficients.empty() ? ZERO : coefficients[0];
           })
      .def("polynomials", read_polynomial)
      .def("multiply_rows", multiply_rows)
      .def("eliminate", eliminate)
      .def("compile", [](const Tape& tape, const std::vector<Handle>& outputs) {
        std::vector<u32> program = tape.compile(outputs);
        return nb::bytes(program.data(), program.size() * sizeof(u32));
      });

  bind_solver(m);

  nb::class_<Fractions>(m, "Fractions")
      .def_static("fit",
                  [](u64 prime, const std::vector<u64>& nodes, const nb::bytes& samples,
                     const std::vector<size_t>& columns) {
                    const size_t width = width_of(samples, nodes.size());
                    for (size_t column : columns)
                      if (column >= width) throw std::invalid_argument("no such column");
                    return Fractions::fit(prime, nodes, residues(samples), width, columns);
                  })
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

  nb::class_<Grid>(m, "Grid")
      .def(nb::init<u64, std::vector<std::vector<u64>>, std::vector<std::vector<int>>,
                    std::vector<std::vector<u64>>>())
      .def("fit", [](Grid& grid, const nb::bytes& samples, size_t column, std::pair<int, int> degrees,
                     const std::vector<int>& powers) {
        const size_t width = width_of(samples, grid.size());
        if (column >= width) throw std::invalid_argument("no such column");
        return grid.fit(residues(samples) + column, width, degrees, powers);
      });
}

// The Python face of the solver of recurrences.
#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "lattice.hpp"

namespace nb = nanobind;
using namespace nb::literals;

void bind_solver(nb::module_& m) {
  nb::class_<Syzygies>(m, "Syzygies")
      .def(nb::init<Tape&, const Polynomial&>(), nb::keep_alive<1, 2>())
      .def("next", &Syzygies::next);

  nb::class_<Lattice>(m, "Lattice")
      .def(nb::init<Tape&, int, const std::vector<std::vector<Lattice::RawTerm>>&>(), nb::keep_alive<1, 2>())
      .def("restrict_to", &Lattice::restrict_to)
      .def("want", &Lattice::want, "indices"_a, "polynomial"_a = nb::none())
      .def("insist", &Lattice::insist)
      .def("next_sector", &Lattice::next_sector)
      .def("open", &Lattice::open)
      .def("seed", &Lattice::seed, "levels"_a, "caps"_a = nb::none())
      .def("leftover", &Lattice::leftover)
      .def("close", &Lattice::close)
      .def("solve", &Lattice::solve)
      .def_ro("fruitful", &Lattice::fruitful);
}

// Arrays travel between Python and the kernel as bytes objects.
#pragma once
#include <nanobind/nanobind.h>

#include "vectors.hpp"

namespace exact {

template <class T>
Span<T> view(const nanobind::bytes& data) {
  require(data.size() % sizeof(T) == 0, "the bytes do not fill whole entries");
  return {static_cast<const T*>(data.data()), data.size() / sizeof(T)};
}

template <class T>
std::vector<Span<T>> views(const std::vector<nanobind::bytes>& list) {
  std::vector<Span<T>> result;
  for (auto& data : list) result.push_back(view<T>(data));
  return result;
}

template <class Array>
nanobind::bytes bytes_of(const Array& array) {
  return nanobind::bytes(array.data(), array.size() * sizeof(array[0]));
}

template <class Array>
std::vector<nanobind::bytes> bytes_of_each(const std::vector<Array>& arrays) {
  std::vector<nanobind::bytes> result;
  for (auto& array : arrays) result.push_back(bytes_of(array));
  return result;
}

// Room for `count` entries, to be filled through `entries` before Python sees it.
template <class T>
nanobind::bytes blank_bytes(size_t count, T*& entries) {
  auto result = nanobind::steal<nanobind::bytes>(PyBytes_FromStringAndSize(nullptr, count * sizeof(T)));
  if (!result.is_valid()) throw nanobind::python_error();
  entries = static_cast<T*>(const_cast<void*>(result.data()));
  return result;
}

}  // namespace exact

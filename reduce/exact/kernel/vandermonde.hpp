// The coefficients of a sum of geometric sequences with known ratios, from its first terms:
//
//   Σ_m c[m] z[m]^(j+1) = value[j],  j < T.
//
// Read the values as a linear map on polynomials, L(z^j) = value[j]. It sends Π_(k≠m) (z − z[k]) to c[m]
// times a known number. For few nodes that is computed as it stands, in O(T²) steps. Many nodes are halved
// again and again: the map f → L(f × Π of one half) knows only the other half (Bostan, Lecerf and Schost,
// ISSAC 2003).
#pragma once
#include <memory>

#include "fourier.hpp"

namespace exact {

template <class Take>
void solve_few(const Field& field, const double* nodes, int count, const double* values, int sides,
               Take take) {
  const double p = double(field.p);
  std::vector<double> product(LANES + count + 1);
  routines()->from_roots(product.data() + LANES, nodes, count, p);
  std::vector<Slot> quotient(count), solutions(sides);
  for (int start = 0; start < count; start += LANES, check_signals()) {
    Slot root, slope;
    for (int k = 0; k < LANES; ++k) root.lane[k] = nodes[std::min(start + k, count - 1)];
    routines()->divide_by_root(quotient.data(), slope, product.data() + LANES, root, count, p);
    routines()->scale(&slope, 1, root, p);
    invert_lanes(slope, p);
    for (int r = 0; r < sides; ++r)
      routines()->weighted_sum(solutions[r], quotient.data(), values + size_t(r) * count, count, p);
    routines()->scale(solutions.data(), sides, slope, p);
    take(start, solutions.data());
  }
}

class NodeTree {
 public:
  static constexpr size_t LEAF = 128;

  NodeTree(Fourier& fourier, const double* nodes, size_t count)
      : fourier_(fourier), nodes_(nodes), count_(count) {
    if (count <= LEAF) {
      product_.resize(LANES + count + 1);
      routines()->from_roots(product_.data() + LANES, nodes, int(count), double(fourier.field.p));
      product_.erase(product_.begin(), product_.begin() + LANES);
      return;
    }
    const size_t size = Fourier::size_for(count);
    halves_[0] = std::make_unique<NodeTree>(fourier, nodes, size / 2);
    halves_[1] = std::make_unique<NodeTree>(fourier, nodes + size / 2, count - size / 2);
    product_.resize(count + 1);
    fourier.product(halves_[0]->transform(size), halves_[1]->transform(size), 0, count + (count < size),
                    product_.data());
    if (count == size) {  // the last term has wrapped around onto the first, which is 1
      product_[count] = centred(fourier.field, fourier.field.sub(residue(fourier.field, product_[0]), 1));
      product_[0] = 1;
    }
  }

  // The values for c = 1: Σ_m z[m]^(j+1), from the logarithmic derivative of the product.
  void write_power_sums(double* sums) const {
    const Field& field = fourier_.field;
    std::vector<double> slope(count_);
    for (size_t i = 0; i < count_; ++i)
      slope[i] = -centred(field, field.mul(residue(field, product_[i + 1]), i + 1));
    const std::vector<double> inverse = fourier_.inverse_series(product_, count_);
    const size_t size = Fourier::size_for(2 * count_);
    fourier_.product(fourier_.transform(slope.data(), count_, size),
                     fourier_.transform(inverse.data(), count_, size), 0, count_, sums);
  }

  // The last of the `sides` holds the power sums, by which the others are divided in the end.
  template <class Take>
  void solve(std::vector<double> values, int sides, size_t skipped, Take& take) const {
    const double p = double(fourier_.field.p);
    if (count_ <= LEAF)
      return solve_few(fourier_.field, nodes_, int(count_), values.data(), sides, [&](int start, Slot* c) {
        invert_lanes(c[sides - 1], p);
        routines()->scale(c, sides - 1, c[sides - 1], p);
        take(skipped + start, c);
      });
    std::vector<double> parts[2];
    {
      const size_t size = Fourier::size_for(count_);
      const Fourier::Values others[] = {halves_[1]->transform(size), halves_[0]->transform(size)};
      for (int h : {0, 1}) parts[h].resize(sides * halves_[h]->count_);
      for (int r = 0; r < sides; ++r) {
        const Fourier::Values map = fourier_.transform(&values[r * count_], count_, size);
        for (int h : {0, 1})
          fourier_.product(map, others[h], halves_[!h]->count_, halves_[h]->count_,
                           &parts[h][r * halves_[h]->count_]);
      }
      std::vector<double>().swap(values);
    }
    halves_[0]->solve(std::move(parts[0]), sides, skipped, take);
    halves_[1]->solve(std::move(parts[1]), sides, skipped + halves_[0]->count_, take);
  }

 private:
  Fourier& fourier_;
  const double* nodes_;
  size_t count_;
  std::vector<double> product_;  // Π (1 − z[m] x), from the power 0 on
  std::unique_ptr<NodeTree> halves_[2];

  Fourier::Values transform(size_t size) const {
    return fourier_.transform(product_.data(), count_ + 1, size);
  }
};

// Solves for `sides` lists of values, one after another in `values`.
// Calls take(m, c) for m = 0, LANES, …, where c[r] holds the solutions for the nodes from m on.
template <class Take>
void solve_vandermonde(const Field& field, const std::vector<double>& nodes, const double* values, int sides,
                       Take take) {
  constexpr size_t FEW = 700;  // about here the two methods cost the same
  const size_t count = nodes.size();
  if (count <= FEW || !Fourier::is_possible(field, Fourier::size_for(2 * count)))
    return solve_few(field, nodes.data(), int(count), values, sides, take);
  Fourier fourier(field, Fourier::size_for(2 * count));
  const NodeTree tree(fourier, nodes.data(), count);
  std::vector<double> all(values, values + sides * count);
  all.resize(all.size() + count);
  tree.write_power_sums(&all[sides * count]);
  tree.solve(std::move(all), sides + 1, 0, take);
}

}  // namespace exact

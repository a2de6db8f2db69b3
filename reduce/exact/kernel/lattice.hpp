// Solves linear recurrences on the lattice in two passes.
//
// The first goes down the sectors. In each it finds the equations that the wanted points need, and passes
// their terms in subsectors on as wanted. The second solves just those equations, from the bottom up.
#pragma once
#include <deque>
#include <optional>
#include <set>

#include "polynomial.hpp"
#include "sector.hpp"

class Lattice {
 public:
  using Indices = std::vector<int>;
  using Level = std::pair<int, int>;                           // dots, rank
  using RawTerm = std::tuple<Indices, Handle, int, int, int>;  // shift, value, a, b, j: value × (a + b n_j)
  using Solution = std::pair<std::vector<Indices>, std::vector<SparseRow>>;

  Lattice(Tape& tape, int size, const std::vector<std::vector<RawTerm>>& templates)
      : tape_(tape), packing_(size), nonzero_(size_t(1) << size, true) {
    for (auto& raw : templates) {
      std::map<Point, std::map<int, std::vector<Product>>> sums;
      for (auto& [shift, value, a, b, j] : raw) {
        auto& sum = sums[packing_.point(shift)];
        if (b && (j < 0 || j >= size)) throw std::invalid_argument("no such index in a template");
        for (int i = 0; i < size; ++i)
          if (shift[i] > 1 || (shift[i] == 1 && (a || i != j)))
            throw std::invalid_argument("a term may raise index j only by one, and only with the factor n_j");
        if (a) sum[-1].push_back({tape.checked(value), tape.constant(a)});
        if (b) sum[j].push_back({tape.checked(value), tape.constant(b)});
      }
      Template terms;
      for (auto& [shift, sum] : sums) {
        Term term{shift, {}};
        for (auto& [j, products] : sum)
          if (Handle slope = tape.dot(products)) term.slopes.push_back({j, slope});
        if (!term.slopes.empty()) terms.push_back(term);
      }
      if (!terms.empty()) templates_.push_back(terms);
    }
  }

  // Declares every other sector zero.
  void restrict_to(const std::vector<u32>& sectors) {
    nonzero_.assign(nonzero_.size(), false);
    for (u32 sector : sectors) nonzero_.at(sector) = true;
  }

  // Asks for Σ c F(indices − m) over the terms c y^m of the polynomial, or for F(indices) without one.
  void want(const Indices& indices, const Polynomial* polynomial) {
    const Point n = packing_.point(indices);
    if (polynomial && int(polynomial->variables) != packing_.size)
      throw std::invalid_argument("wrong number of variables");
    for (size_t term = 0; term < (polynomial ? polynomial->coefficients.size() : 1); ++term) {
      Point m = n;
      for (int j = 0; polynomial && j < packing_.size; ++j) m[j] -= polynomial->monomial(term)[j];
      if (u32 sector = packing_.sector(m); nonzero_[sector])
        requested_.push_back({pend(packing_.weight(sector, packing_.key(m))),
                              polynomial ? polynomial->coefficients[term] : ONE});
    }
    request_ends_.push_back(requested_.size());
  }

  // Has the second pass solve every equation of the sector whose seed has dots + rank ≤ degree.
  void insist(u32 sector, int degree) {
    if (!nonzero_.at(sector)) return;
    const SectorTemplates& templates = plain_.emplace_back(tape_, packing_, sector, templates_, false);
    for (int dots = 0; dots <= degree; ++dots)
      for (int rank = 0; dots + rank <= degree; ++rank)
        packing_.each(sector, dots, rank, [&](u128 seed) {
          for (u32 index = 0; index < templates.steps.size(); ++index) {
            for (auto& step : templates.steps[index])
              if (packing_.stays(seed, step.step)) pend(packing_.weight(sector, seed + step.step));
            insisted_.push_back({seed, &templates, index});
            pend_below(insisted_.back());
          }
        });
  }

  // The highest sector that still has wanted points.
  std::optional<u32> next_sector() const {
    if (pending_.empty()) return {};
    return Packing::sector(pending_.rbegin()->first);
  }

  // Starts a search in a sector, for its wanted points or, if `probes` are given, for all points of these
  // levels.
  void open(u32 sector, bool presolve, const std::vector<Level>& probes) {
    if (sector >= nonzero_.size()) throw std::invalid_argument("no such sector");
    search_.emplace(tape_, packing_,
                    std::make_shared<SectorTemplates>(tape_, packing_, sector, templates_, presolve));
    for (auto [dots, rank] : probes) packing_.each(sector, dots, rank, [&](u128 key) { search_->want(key); });
    if (probes.empty())
      for (u32 column : pending_.at(Packing::major(sector)))
        search_->want(packing_.key(points_.weight(column)));
  }
  void seed(const std::vector<Level>& levels, const std::optional<Indices>& caps) {
    const Point limits = caps ? packing_.point(*caps) : Point{};
    for (auto [dots, rank] : levels) search_.value().seed(dots, rank, caps ? &limits : nullptr);
  }
  std::vector<Indices> leftover() {
    std::vector<Indices> points;
    for (Weight weight : search_.value().leftover()) points.push_back(packing_.indices(weight));
    return points;
  }
  // Keeps the equations that the search needs.
  void close() {
    pending_.erase(Packing::major(search_.value().templates->sector));
    selected_.push_back({search_->templates, search_->needed()});
    for (const Equation& equation : selected_.back().second) pend_below(equation);
    search_.reset();
  }

  // The second pass: the points left unreduced, and each request as (place in that list, coefficient).
  Solution solve() { return tape_.recording ? solve_with<Recorded>() : solve_with<Residues>(); }

  // The sectors in which an equation of `insist` gave something new.
  std::set<u32> fruitful;

 private:
  Tape& tape_;
  Packing packing_;
  std::vector<Template> templates_;
  std::vector<bool> nonzero_;
  Eliminator<Residues> points_{tape_};  // only numbers the wanted points
  u32 point_count_ = 0;
  std::map<u32, std::vector<u32>> pending_;
  std::vector<std::pair<u32, Handle>> requested_;
  std::vector<size_t> request_ends_;
  std::optional<SectorSearch> search_;
  std::deque<SectorTemplates> plain_;
  std::vector<Equation> insisted_;
  std::vector<std::pair<std::shared_ptr<SectorTemplates>, std::vector<Equation>>> selected_;

  u32 pend(Weight weight) {
    const u32 column = points_.column(weight);
    if (column == point_count_) ++point_count_, pending_[weight.major].push_back(column);
    return column;
  }
  void pend_below(const Equation& equation) {
    tick();
    System<Residues>::each_below(packing_, nonzero_, equation,
                                 [&](Weight weight, const Term& term, const Point& n) {
                                   if (SectorTemplates::coefficient(points_.arithmetic, term, n))
                                     pend(weight);
                                 });
  }

  template <class Arithmetic>
  Solution solve_with() {
    System<Arithmetic> system(tape_, packing_, nonzero_);
    auto& eliminator = system.eliminator;
    bool is_generic;
    for (auto sector = selected_.rbegin(); sector != selected_.rend(); ++sector)
      for (const Equation& equation : std::exchange(sector->second, {})) system.add(equation, is_generic);
    for (const Equation& equation : insisted_)
      if (system.add(equation, is_generic) != NONE) fruitful.insert(equation.templates->sector);

    Solution solution;
    std::unordered_map<u32, u32> places;
    typename System<Arithmetic>::Row row;
    size_t at = 0;
    for (size_t end : request_ends_) {
      for (row.clear(); at < end; ++at)
        row.push_back({eliminator.column(points_.weight(requested_[at].first)),
                       eliminator.arithmetic.load(requested_[at].second)});
      eliminator.reduce(row);
      SparseRow& result = solution.second.emplace_back();
      for (auto entry : row) {
        auto [place, is_new] = places.try_emplace(entry.column, u32(places.size()));
        if (is_new) solution.first.push_back(packing_.indices(eliminator.weight(entry.column)));
        result.push_back({place->second, eliminator.arithmetic.store(entry.value)});
      }
    }
    return solution;
  }
};

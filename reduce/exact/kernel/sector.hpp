// Linear recurrences on the lattice, within one sector.
//
// A template says, for every seed n, that Σ (constant + Σ_j slope_j n_j) F(n + shift) = 0.
#pragma once
#include <map>
#include <memory>
#include <optional>
#include <set>

#include "packing.hpp"

struct Term {
  Point shift;
  std::vector<std::pair<int, Handle>> slopes;  // j = −1 is the constant
};
using Template = std::vector<Term>;

class SectorTemplates;

// One template at one seed.
struct Equation {
  u128 seed;
  const SectorTemplates* templates;
  u32 index;
};

// The templates as one sector sees them: the terms of each in falling order.
class SectorTemplates {
 public:
  struct Step {
    u128 step;  // what the shift adds to a key
    int dots, rank;
    const Term* term;
  };
  const u32 sector;
  std::vector<std::vector<Step>> steps;

  // With `presolve`, the templates are first combined so that their leading terms differ.
  SectorTemplates(Tape& tape, const Packing& packing, u32 sector, const std::vector<Template>& templates,
                  bool presolve)
      : sector(sector), packing_(packing) {
    if (presolve) own_ = presolved(tape, templates);
    for (const Template& terms : presolve ? own_ : templates) {
      steps.emplace_back();
      for (const Term& term : terms) steps.back().push_back(step(term));
      std::sort(steps.back().begin(), steps.back().end(),
                [&](const Step& a, const Step& b) { return order(a) > order(b); });
    }
    std::stable_sort(steps.begin(), steps.end(), [](auto& a, auto& b) { return a.size() < b.size(); });
  }

  // The first equation that has this point as its template's first term.
  std::optional<Equation> direct(const Residues& residues, u128 key) const {
    for (u32 index = 0; index < steps.size(); ++index)
      if (const Step& lead = steps[index][0]; packing_.stays(key, -lead.step)) {
        packing_.require(std::max(packing_.dots(key) - lead.dots, packing_.rank(key) - lead.rank));
        if (coefficient(residues, *lead.term, packing_.point(sector, key - lead.step)))
          return {{key - lead.step, this, index}};
      }
    return {};
  }

  template <class Arithmetic>
  static typename Arithmetic::Value coefficient(const Arithmetic& arithmetic, const Term& term,
                                                const Point& n) {
    static thread_local typename Arithmetic::Sum sum;
    if (term.slopes.size() == 1 && term.slopes[0].first < 0) return arithmetic.load(term.slopes[0].second);
    for (auto [j, slope] : term.slopes)
      Arithmetic::add(sum, arithmetic.load(slope), arithmetic.integer(j < 0 ? 1 : n[j]));
    return arithmetic.take(sum);
  }

 private:
  const Packing& packing_;
  std::vector<Template> own_;

  Step step(const Term& term) const {
    Step result{0, 0, 0, &term};
    for (int j = 0; j < packing_.size; ++j) {
      const bool is_line = sector >> j & 1;
      const int change = is_line ? term.shift[j] : -term.shift[j];
      (is_line ? result.dots : result.rank) += change;
      result.step += u128(__int128(change)) * packing_.unit(sector, j);
    }
    return result;
  }
  // The order of the packing, on shifts.
  u128 order(const Step& s) const {
    const u128 totals = u128((__int128(s.dots) * 2 * packing_.limit) + s.rank)
                        << packing_.bits * packing_.size;
    return 2 * totals - s.step + (u128(1) << 127);
  }

  std::vector<Template> presolved(Tape& tape, const std::vector<Template>& templates) const {
    std::map<std::pair<u128, int>, std::pair<u32, const Term*>> unknowns;
    for (const Template& terms : templates)
      for (const Term& term : terms)
        for (auto [j, slope] : term.slopes) unknowns[{order(step(term)), j}] = {0, &term};
    std::vector<std::pair<const Term*, int>> meaning;
    for (auto& [key, entry] : unknowns)
      entry.first = u32(meaning.size()), meaning.push_back({entry.second, key.second});
    std::vector<SparseRow> equations;
    for (const Template& terms : templates) {
      equations.emplace_back();
      for (const Term& term : terms)
        for (auto [j, slope] : term.slopes)
          equations.back().push_back({unknowns[{order(step(term)), j}].first, slope});
    }
    std::vector<Template> result;
    for (auto& [pivot, rule] : eliminate(tape, equations)) {
      rule.push_back({pivot, tape.constant(-1)});
      std::sort(rule.begin(), rule.end());
      Template& terms = result.emplace_back();
      for (auto [unknown, slope] : rule) {
        auto [term, j] = meaning[unknown];
        if (terms.empty() || terms.back().shift != term->shift) terms.push_back({term->shift, {}});
        terms.back().slopes.push_back({j, slope});
      }
    }
    return result;
  }
};

// Turns equations into rows and feeds them to an eliminator.
template <class Arithmetic>
class System {
 public:
  using Row = typename Eliminator<Arithmetic>::Row;
  Eliminator<Arithmetic> eliminator;
  std::vector<Equation> equations;
  std::vector<bool> is_direct;

  // For all sectors: terms below an equation's own are kept if `nonzero` lists their sector.
  System(Tape& tape, const Packing& packing, const std::vector<bool>& nonzero)
      : System(tape, packing, &nonzero, nullptr) {}
  // For one sector: those terms are dropped, and each point gets its direct equation when it first appears.
  System(Tape& tape, const Packing& packing, const SectorTemplates& own)
      : System(tape, packing, nullptr, &own) {}
  System(const System&) = delete;

  u32 column(u32 sector, u128 key) {
    const u32 unused = eliminator.size(), column = eliminator.column(packing_.weight(sector, key));
    if (own_ && column == unused)
      if (auto equation = own_->direct(residues_, key))
        eliminator.promise(column, number(*equation, true), true);
    return column;
  }

  // Returns the pivot of the equation, or NONE. Sets `is_generic` if the template's first term is present.
  u32 add(const Equation& equation, bool& is_generic) {
    const u32 sector = equation.templates->sector;
    const Point n = packing_.point(sector, equation.seed);
    is_generic = true;
    for (auto& step : equation.templates->steps[equation.index]) {
      if (packing_.stays(equation.seed, step.step) &&
          SectorTemplates::coefficient(residues_, *step.term, n)) {
        const u32 head = column(sector, equation.seed, step);
        if (eliminator.is_pivot(head)) break;
        return eliminator.promise(head, number(equation, false)), head;
      }
      is_generic = false;
    }
    build(equation, row_);
    return eliminator.add(row_, number(equation, false));
  }

  // Calls visit(weight, term, seed) for each term of the equation that lies in a non-zero subsector.
  template <class Visit>
  static void each_below(const Packing& packing, const std::vector<bool>& nonzero, const Equation& equation,
                         Visit&& visit) {
    const u32 own = equation.templates->sector;
    const Point n = packing.point(own, equation.seed);
    for (auto& step : equation.templates->steps[equation.index]) {
      if (packing.stays(equation.seed, step.step)) continue;
      Point m;
      for (int j = 0; j < packing.size; ++j) m[j] = n[j] + step.term->shift[j];
      // A term in a higher sector has the coefficient zero; the lattice checks the templates for that.
      if (u32 sector = packing.sector(m); !(sector & ~own) && nonzero[sector])
        visit(packing.weight(sector, packing.key(m)), *step.term, n);
    }
  }

 private:
  const Packing& packing_;
  const std::vector<bool>* nonzero_;
  const SectorTemplates* own_;
  Residues residues_;
  Row row_;

  System(Tape& tape, const Packing& packing, const std::vector<bool>* nonzero, const SectorTemplates* own)
      : eliminator(tape, own), packing_(packing), nonzero_(nonzero), own_(own), residues_{tape} {
    eliminator.generate = [this](u32 number, Row& row) { build(equations[number], row); };
  }

  u32 number(const Equation& equation, bool direct) {
    equations.push_back(equation);
    is_direct.push_back(direct);
    return u32(equations.size() - 1);
  }

  u32 column(u32 sector, u128 seed, const SectorTemplates::Step& step) {
    packing_.require(std::max(packing_.dots(seed) + step.dots, packing_.rank(seed) + step.rank));
    return column(sector, seed + step.step);
  }

  void build(const Equation equation, Row& row) {
    const u32 sector = equation.templates->sector;
    const Point n = packing_.point(sector, equation.seed);
    row.clear();
    for (auto& step : equation.templates->steps[equation.index])
      if (packing_.stays(equation.seed, step.step))
        if (auto value = SectorTemplates::coefficient(eliminator.arithmetic, *step.term, n))
          row.push_back({column(sector, equation.seed, step), value});
    if (nonzero_)
      each_below(packing_, *nonzero_, equation, [&](Weight weight, const Term& term, const Point&) {
        if (auto value = SectorTemplates::coefficient(eliminator.arithmetic, term, n))
          row.push_back({eliminator.column(weight), value});
      });
  }
};

// Finds the equations that reduce some points of a sector, with all subsectors set to zero.
class SectorSearch {
 public:
  const std::shared_ptr<SectorTemplates> templates;

  SectorSearch(Tape& tape, const Packing& packing, std::shared_ptr<SectorTemplates> own)
      : templates(own),
        packing_(packing),
        residues_{tape},
        system_(tape, packing, *own),
        redundant_(own->steps.size()) {}

  void want(u128 key) { wanted_.push_back(system_.column(templates->sector, key)); }

  // Adds the equations whose leading term has these dots and this rank, unless it has them already.
  // With `caps` it is thrifty: it takes only seeds whose exponents stay within them, and passes over a
  // template at every seed beyond one where it gave nothing new.
  void seed(int dots, int rank, const Point* caps) {
    struct Candidate {
      u128 head, seed;
      u32 index;
    };
    std::vector<Candidate> candidates;
    for (u32 index = 0; index < templates->steps.size(); ++index) {
      const auto& lead = templates->steps[index][0];
      auto consider = [&](u128 seed) {
        tick();
        if (caps && is_beyond_redundant(index, seed)) return;
        if (packing_.stays(seed, lead.step))
          if (auto direct = templates->direct(residues_, seed + lead.step); direct && direct->index == index)
            return;
        if (done_.insert({index, seed}).second) candidates.push_back({-(seed + lead.step), seed, index});
      };
      packing_.each(templates->sector, dots - lead.dots, rank - lead.rank, consider, caps);
    }
    std::stable_sort(candidates.begin(), candidates.end(),
                     [](auto& a, auto& b) { return __int128(a.head - b.head) < 0; });
    for (const Candidate& candidate : candidates) {
      bool is_generic;
      if (system_.add({candidate.seed, templates.get(), candidate.index}, is_generic) != NONE) continue;
      if (is_generic && !is_beyond_redundant(candidate.index, candidate.seed))
        redundant_[candidate.index].push_back(candidate.seed);
    }
  }

  // The points to which the wanted ones reduce so far.
  std::vector<Weight> leftover() {
    auto& eliminator = system_.eliminator;
    std::vector<u32> columns;
    std::vector<bool> seen;
    auto note = [&](u32 column) {
      if (seen.size() <= column) seen.resize(2 * column + 1);
      if (!seen[column]) seen[column] = true, columns.push_back(column);
    };
    for (u32 column : wanted_)
      if (!eliminator.is_pivot(column))
        note(column);
      else
        for (auto entry : eliminator.rule(column)) note(entry.column);
    std::vector<Weight> weights;
    for (u32 column : columns) weights.push_back(eliminator.weight(column));
    std::sort(weights.begin(), weights.end(), [](Weight a, Weight b) { return a.minor < b.minor; });
    return weights;
  }

  std::vector<Equation> needed() {
    std::vector<Equation> equations;
    const std::vector<u32> numbers = system_.eliminator.sources(wanted_);
    for (bool direct : {true, false})
      for (u32 number : numbers)
        if (system_.is_direct[number] == direct) equations.push_back(system_.equations[number]);
    return equations;
  }

 private:
  const Packing& packing_;
  Residues residues_;
  System<Residues> system_;
  std::vector<u32> wanted_;
  std::vector<std::vector<u128>> redundant_;
  std::set<std::pair<u32, u128>> done_;

  bool is_beyond_redundant(u32 index, u128 seed) const {
    for (u128 corner : redundant_[index])
      if (packing_.stays(seed, -corner)) return true;
    return false;
  }
};

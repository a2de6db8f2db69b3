// Sparse polynomials whose coefficients are values on a tape, and their syzygies.
#pragma once
#include <cctype>
#include <map>
#include <string>
#include <string_view>

#include "packing.hpp"

struct Polynomial {
  size_t variables;
  std::vector<short> exponents;  // term after term
  std::vector<Handle> coefficients;

  const short* monomial(size_t term) const { return exponents.data() + term * variables; }
};

// Reads a polynomial over the integers as FLINT prints it. The names in `values` go into the coefficients.
// Returns its coefficients in the name `split`, from the power 0 on.
inline std::vector<Polynomial> read_polynomial(Tape& tape, std::string_view text,
                                               const std::vector<std::string>& variables,
                                               const std::map<std::string, Handle, std::less<>>& values,
                                               const std::string& split) {
  const size_t size = variables.size();
  std::map<std::vector<short>, std::vector<Product>> terms;
  std::map<Product, Handle> products;
  size_t at = 0;
  auto span = [&](auto accepts, size_t longest) {
    size_t start = at;
    while (at < text.size() && at - start < longest && accepts(static_cast<unsigned char>(text[at]))) ++at;
    return text.substr(start, at - start);
  };
  auto digits = [&](i64& scale) {
    i64 number = 0;
    scale = 1;
    for (char digit : span([](int c) { return std::isdigit(c); }, 18))
      number = 10 * number + (digit - '0'), scale *= 10;
    return number;
  };
  while (at < text.size()) {
    tick();
    const i64 sign =
        span([](int c) { return c == ' ' || c == '+' || c == '-'; }, 3).find('-') == text.npos ? 1 : -1;
    i64 scale, chunk = digits(scale);
    Handle number = tape.constant(sign * (scale > 1 ? chunk : 1)), factor = ONE;
    while (chunk = digits(scale), scale > 1) {
      Product parts[] = {{number, tape.constant(scale)}, {tape.constant(sign * chunk), ONE}};
      number = tape.dot(parts, parts + 2);
    }
    std::vector<short> monomial(size + 1, 0);
    while (at < text.size() && text[at] != ' ') {
      at += text[at] == '*';
      std::string_view name = span([](int c) { return std::isalnum(c) || c == '_'; }, text.size());
      i64 power = at < text.size() && text[at] == '^' ? (++at, digits(scale)) : 1;
      size_t position = std::find(variables.begin(), variables.end(), name) - variables.begin();
      if (power > INT16_MAX) throw TooLarge("a power is too high");
      if (position < size || (name == split && !name.empty())) {
        monomial[position] = short(power);
      } else if (auto value = values.find(name); value != values.end()) {
        while (power--) {
          Handle& known = products[{factor, tape.checked(value->second)}];
          factor = known ? known : known = tape.multiply(factor, value->second);
        }
      } else {
        throw std::invalid_argument("unknown name in a polynomial");
      }
    }
    terms[monomial].push_back({number, factor});
  }
  std::vector<Polynomial> parts(1, {size, {}, {}});
  for (auto& [monomial, sum] : terms)
    if (Handle coefficient = tape.dot(sum)) {
      if (parts.size() <= size_t(monomial[size])) parts.resize(monomial[size] + 1, {size, {}, {}});
      Polynomial& part = parts[monomial[size]];
      part.exponents.insert(part.exponents.end(), monomial.begin(), monomial.end() - 1);
      part.coefficients.push_back(coefficient);
    }
  return parts;
}

// The relations Σ a_j ∂_j P + a_last P = 0, degree by degree, with a_last one degree lower than the others.
// A relation whose leading term is a multiple of an earlier one's is never formed.
class Syzygies {
 public:
  using Term = std::tuple<int, std::vector<int>, Handle>;  // j, exponents, coefficient

  Syzygies(Tape& tape, const Polynomial& polynomial)
      : packing_(int(polynomial.variables)),
        eliminator_(tape),
        parts_(packing_.size + 1),
        leading_(packing_.size + 1) {
    for (size_t term = 0; term < polynomial.coefficients.size(); ++term) {
      Point n{};
      for (int j = 0; j < packing_.size; ++j) n[j] = -polynomial.monomial(term)[j];
      const u128 key = packing_.key(n);
      const Handle coefficient = polynomial.coefficients[term];
      height_ = std::max(height_, packing_.rank(key));
      parts_.back().push_back({key, coefficient});
      for (int j = 0; j < packing_.size; ++j)
        if (n[j])
          parts_[j].push_back({key - packing_.unit(0, j), tape.multiply(coefficient, tape.constant(-n[j]))});
    }
  }

  // The new relations of the next degree, from 0 on.
  std::vector<std::vector<Term>> next() {
    std::vector<std::vector<Term>> found;
    const int degree = degree_++;
    packing_.require(degree + height_);
    Eliminator<Recorded>::Row row;
    // Each row is m × part_j + a tag for (j, m). Tags are the simplest unknowns, in the order of the rows.
    auto add = [&](int j, u128 monomial) {
      for (u128 lead : leading_[j])
        if (packing_.stays(monomial, -lead)) return;
      row.assign(1, {eliminator_.column({0, tags_.size()}), ONE});
      tags_.push_back({j, monomial});
      for (auto [key, value] : parts_[j])
        row.push_back({eliminator_.column({1, packing_.weight(0, key + monomial).minor}), value});
      const u32 pivot = eliminator_.add(row);
      if (eliminator_.weight(pivot).major) return;
      leading_[j].push_back(monomial);
      found.push_back({term(pivot, eliminator_.arithmetic.integer(-1))});
      for (auto entry : eliminator_.rule(pivot)) found.back().push_back(term(entry.column, entry.value));
    };
    packing_.each(0, 0, degree - 1, [&](u128 monomial) { add(packing_.size, monomial); });
    packing_.each(0, 0, degree, [&](u128 monomial) {
      for (int j = 0; j < packing_.size; ++j) add(j, monomial);
    });
    return found;
  }

 private:
  Packing packing_;
  Eliminator<Recorded> eliminator_;
  std::vector<std::vector<std::pair<u128, Handle>>> parts_;
  std::vector<std::vector<u128>> leading_;
  std::vector<std::pair<int, u128>> tags_;
  int degree_ = 0, height_ = 0;

  Term term(u32 column, Handle value) const {
    auto [j, monomial] = tags_[size_t(eliminator_.weight(column).minor)];
    std::vector<int> exponents = packing_.indices(packing_.weight(0, monomial));
    for (int& e : exponents) e = -e;
    return {j, exponents, value};
  }
};

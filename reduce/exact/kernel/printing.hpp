// A polynomial as text, with the scales restored that were set to 1.
#pragma once
#include "integer_polynomial.hpp"

namespace exact {

struct Printed {
  // As FLINT prints it, without spaces, and in brackets if it is a sum. The first term is positive.
  std::string word;
  bool is_negated;
  std::vector<int> weights;  // the polynomial's dimension in each scale
};

class Printer {
 public:
  // `names` are those of d, the invariants and the scales; `order` lists all but d as they are printed.
  // Invariant i has the dimension of scale s to the power units[s][i].
  Printer(std::vector<std::string> names, std::vector<size_t> order, std::vector<std::vector<int>> units)
      : names_(std::move(names)), order_(std::move(order)), units_(std::move(units)) {
    require(order_.size() + 1 == names_.size(), "each name needs a place");
    for (size_t i : order_) require(i && i < names_.size(), "each name needs a place");
    for (auto& unit : units_)
      require(1 + unit.size() + units_.size() == names_.size(), "each invariant needs a dimension");
  }

  std::vector<std::string> scales() const { return {names_.end() - units_.size(), names_.end()}; }

  Printed print(const IntegerPolynomial& polynomial) const {
    const size_t invariants = polynomial.invariants, size = order_.size(), terms = polynomial.terms_in_d();
    require(invariants + units_.size() == size, "each variable needs a name");
    std::vector<size_t> used;
    for (size_t m = 0, count = polynomial.count(); m < count; ++m)
      for (size_t k = 0; k < terms; ++k)
        if (!is_zero(polynomial.coefficient(k, m), polynomial.width)) {
          used.push_back(m);
          break;
        }
    auto weight = [&](size_t scale, size_t m) {
      return std::inner_product(units_[scale].begin(), units_[scale].end(), polynomial.exponents(m), 0);
    };
    Printed result{{}, false, std::vector<int>(units_.size(), INT32_MIN)};
    for (size_t s = 0; s < units_.size(); ++s)
      for (size_t m : used) result.weights[s] = std::max(result.weights[s], weight(s, m));

    std::vector<int> exponents(polynomial.count() * size);
    for (size_t m : used)
      for (size_t place = 0; place < size; ++place) {
        const size_t i = order_[place] - 1, s = i - invariants;
        exponents[m * size + place] =
            i < invariants ? polynomial.exponents(m)[i] : result.weights[s] - weight(s, m);
      }
    std::sort(used.begin(), used.end(), [&](size_t a, size_t b) {
      const int *x = exponents.data() + a * size, *y = exponents.data() + b * size;
      return std::lexicographical_compare(y, y + size, x, x + size);
    });
    std::string words;
    std::vector<size_t> starts{0};
    for (size_t m : used) {
      for (size_t place = 0; place < size; ++place)
        append_power(words, names_[order_[place]], exponents[m * size + place]);
      starts.push_back(words.size());
    }

    std::string& text = result.word;
    bool is_sum = false;
    const size_t width = polynomial.width;
    Words number(width);
    for (size_t k = terms; k--; check_signals()) {
      std::string in_d;
      append_power(in_d, names_[0], int(k));
      const u64* row = polynomial.coefficient(k, 0);
      for (size_t i = 0; i < used.size(); ++i) {
        const u64* x = row + used[i] * width;
        if (is_zero(x, width)) continue;
        const bool is_below = is_negative(x, width);
        if (text.empty()) {
          result.is_negated = is_below;
        } else {
          if (!std::exchange(is_sum, true)) text.insert(0, 1, '(');
          text += is_below == result.is_negated ? '+' : '-';
        }
        std::copy_n(x, width, number.begin());
        if (is_below) negate(number.data(), width);
        const size_t start = text.size();
        const bool is_one = bits_of(number) == 1;
        append_decimal(text, number.data(), width);
        text.append(in_d).append(words, starts[i], starts[i + 1] - starts[i]);
        if (is_one && text.size() > start + 1) text.erase(start, 2);
      }
    }
    if (is_sum) text += ')';
    return result;
  }

 private:
  std::vector<std::string> names_;
  std::vector<size_t> order_;
  std::vector<std::vector<int>> units_;

  static void append_power(std::string& text, const std::string& name, int power) {
    if (power) text.append(1, '*').append(name);
    if (power > 1) text.append(1, '^').append(std::to_string(power));
  }
};

}  // namespace exact

// Divides text into rows of fields. Quoting follows RFC 4180, except that a quote which encloses
// no cell is an ordinary character, so that a stray one cannot swallow the rows below it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace doublehoyt {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

class RowReader {
 public:
  static constexpr std::ptrdiff_t kLongestQuotedCell = 4096;

  // `text` must end with a line end. A space as `separator` stands for any run of spaces and tabs.
  // `width` is the number of fields in a row of data.
  RowReader(std::string_view text, char separator, int width)
      : at_(text.data()), end_(text.data() + text.size()), separator_(separator), width_(width) {
    for (char c : {'\n', '\r', separator, separator == ' ' ? '\t' : '\n'}) {
      ends_field_[static_cast<unsigned char>(c)] = true;
    }
  }

  // Moves to the next row, or returns false at the end of the text.
  bool next() {
    if (at_ == end_) return false;
    const char* start = at_;
    fields_.clear();
    line_ = line_count_;
    while (true) {
      while (is_padding(*at_)) ++at_;
      if (separator_ == ' ' && is_line_end(*at_)) break;
      if (*at_ != '"' || !take_quoted_field()) take_plain_field();
      if (is_line_end(*at_)) break;
      ++at_;
    }
    row_ = {start, static_cast<std::size_t>(at_ - start)};
    if (*at_++ == '\r' && at_ != end_ && *at_ == '\n') ++at_;
    ++line_count_;
    return true;
  }

  // Without their padding and their enclosing quotes.
  const std::vector<std::string_view>& fields() const { return fields_; }
  std::string_view text() const { return row_; }
  std::int64_t line() const { return line_; }
  std::int64_t line_count() const { return line_count_; }

  // A lone "" is not blank: it is how a missing value is written in a single column.
  bool is_blank() const {
    if (width_ == 1 && trimmed(row_) == "\"\"") return false;
    return std::all_of(fields_.begin(), fields_.end(), [](auto field) { return field.empty(); });
  }

 private:
  bool is_padding(char c) const { return c == ' ' || (c == '\t' && separator_ != '\t'); }
  bool ends_field(char c) const { return ends_field_[static_cast<unsigned char>(c)]; }

  void take_plain_field() {
    const char* stop = at_;
    while (!ends_field(*stop)) ++stop;
    add_field(at_, stop);
    at_ = stop;
  }

  bool take_quoted_field() {
    const char* limit = at_ + std::min(end_ - at_, kLongestQuotedCell);
    const char* close = at_ + 1;
    std::int64_t breaks = 0;
    int separators = 0;  // in the current line of the cell
    bool has_digit = false;
    for (; close < limit && (*close != '"' || close[1] == '"'); ++close) {
      if (*close == '"') {
        ++close;
      } else if (is_line_end(*close)) {
        if (*close == '\n' || close + 1 == end_ || close[1] != '\n') ++breaks;
        separators = 0;
        has_digit = false;
      } else if (breaks > 0) {
        separators += ends_field(*close);
        has_digit |= is_digit(*close);
        if (has_digit && separators >= width_ - 1) return false;  // this line is a row of data
      }
    }
    if (close >= limit) return false;
    const char* after = close + 1;
    while (is_padding(*after) && !ends_field(*after)) ++after;
    if (!ends_field(*after)) return false;
    add_field(at_ + 1, close);
    at_ = after;
    line_count_ += breaks;
    return true;
  }

  void add_field(const char* first, const char* last) {
    const auto field = trimmed({first, static_cast<std::size_t>(last - first)});
    fields_.emplace_back(field.data(), field.size());
  }

  const char* at_;
  const char* end_;
  char separator_;
  int width_;
  std::array<bool, 256> ends_field_{};
  std::vector<std::string_view> fields_;
  std::string_view row_;
  std::int64_t line_ = 0;
  std::int64_t line_count_ = 0;
};

}  // namespace doublehoyt

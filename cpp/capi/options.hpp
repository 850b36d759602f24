// A function's optional arguments. Whatever it does not ask for is an error, so that a misspelt
// option cannot go unnoticed.
#pragma once

#include <map>
#include <string_view>

#include "capi/boundary.hpp"
#include "capi/result.hpp"
#include "masscal/names.hpp"

struct masscal_options {
  std::map<std::string, masscal::Field, std::less<>> values;
};

namespace masscal::capi {

inline Names solvers() { return {"qr", "svd"}; }

// Each read() leaves `target` as it is unless the option is given, and says whether it was.
class OptionReader {
 public:
  explicit OptionReader(const masscal_options* options) : options_(options) {}

  bool read(const char* name, double& target);
  bool read(const char* name, int& target);
  bool read(const char* name, bool& target);
  bool read(const char* name, Matrix& target);
  bool read(const char* name, Vector& target);
  bool read(const char* name, std::vector<double>& target);
  bool read(const char* name, std::vector<int>& target);

  // An enumeration is chosen by name. For a bool, give the names of false and of true.
  template <class Choice>
  void choose(const char* name, Choice& target, const Names& names = names_of(Choice{})) {
    if (const Field* given = find(name, true)) {
      target = static_cast<Choice>(position_in(names, given->texts[0], name));
    }
  }

  void refuse_others() const;

 private:
  const Field* find(const char* name, bool text);

  const masscal_options* options_;
  std::vector<std::string_view> known_;
};

}  // namespace masscal::capi

// Reads gridded values, such as u(t, x), from HDF5 or netCDF-4, as a table with a row per point.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5_hl.h>

#include "thalweg/io/hdf5.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/table.hpp"

namespace thalweg {
namespace {

struct GridVariable {
  std::string name;
  std::string quantity;  // empty if it is unknown
  Hdf5Id id;
  std::vector<hsize_t> shape;
};

std::vector<std::string> root_names(hid_t file) {
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t* link, void* out) -> herr_t {
    if (link->type == H5L_TYPE_HARD)
      static_cast<std::vector<std::string>*>(out)->emplace_back(name);
    return 0;
  };
  hdf5_check(H5Literate(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

/// The numeric datasets of the root group, and those that the deck names by their paths.
std::vector<GridVariable> list_variables(hid_t file, const TableFormat& format) {
  std::vector<std::string> names = root_names(file);
  for (const auto& named : format.named) {
    if (named.first.find('/') != std::string::npos) names.push_back(named.first);
  }
  std::vector<GridVariable> variables;
  for (const std::string& name : names) {
    const hid_t id = H5Dopen2(file, name.c_str(), H5P_DEFAULT);
    if (id < 0) continue;
    GridVariable variable{name, "", Hdf5Id{id}, {}};
    const H5T_class_t type = H5Tget_class(Hdf5Id{H5Dget_type(id)});
    const bool is_bare_dimension =
        hdf5_text_attribute(id, "NAME").starts_with("This is a netCDF dimension");
    if ((type != H5T_INTEGER && type != H5T_FLOAT) || is_bare_dimension) continue;
    const Hdf5Id space{H5Dget_space(id)};
    variable.shape.resize(hdf5_check(H5Sget_simple_extent_ndims(space)));
    H5Sget_simple_extent_dims(space, variable.shape.data(), nullptr);
    const Heading heading{name};
    if (heading.quantity != nullptr && !heading.is_error)
      variable.quantity = heading.quantity->name;
    for (const auto& [title, quantity] : format.named) {
      if (variable.quantity == quantity) variable.quantity.clear();
    }
    for (const auto& [title, quantity] : format.named) {
      if (heading.is_called(title)) variable.quantity = quantity;
    }
    // MATLAB stores an axis as a matrix of one row or column.
    if (is_one_of(variable.quantity, "x t") && variable.shape.size() > 1)
      std::erase(variable.shape, 1);
    variables.push_back(std::move(variable));
  }
  return variables;
}

/// Unpacked by the conventions of netCDF.
Vector read_unpacked(hid_t id, std::size_t count) {
  Vector values(count);
  hdf5_check(H5Dread(id, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  Vector fills = hdf5_number_attribute(id, "_FillValue");
  for (const double fill : hdf5_number_attribute(id, "missing_value")) fills.push_back(fill);
  const Hdf5Id creation{H5Dget_create_plist(id)};
  H5D_fill_value_t defined{};
  if (double fill = 0; H5Pfill_value_defined(creation, &defined) >= 0 &&
                       defined == H5D_FILL_VALUE_USER_DEFINED &&
                       H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &fill) >= 0 && fill != 0)
    fills.push_back(fill);
  // An attribute in double precision can stand for a fill value in single.
  if (const Hdf5Id type{H5Dget_type(id)};
      H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == 4) {
    for (double& fill : fills) fill = std::abs(fill) < 3e38 ? static_cast<float>(fill) : fill;
  }
  const auto attribute = [&](const char* name, std::size_t index, double otherwise) {
    const Vector numbers = hdf5_number_attribute(id, name);
    return index < numbers.size() ? numbers[index] : otherwise;
  };
  const double least = attribute("valid_min", 0, attribute("valid_range", 0, -HUGE_VAL));
  const double most = attribute("valid_max", 0, attribute("valid_range", 1, HUGE_VAL));
  const double scale = attribute("scale_factor", 0, 1);
  const double offset = attribute("add_offset", 0, 0);
  for (double& value : values) {
    const bool is_valid = value >= least && value <= most && std::ranges::count(fills, value) == 0;
    value = is_valid ? value * scale + offset : NAN;
  }
  return values;
}

class GridTable {
 public:
  GridTable(std::string file, std::vector<GridVariable> variables)
      : file_{std::move(file)}, variables_{std::move(variables)} {
    for (const GridVariable& variable : variables_) {
      if (variable.shape.size() > 1) continue;
      if (variable.quantity == "t") t_ = &variable;
      if (variable.quantity == "x" && (x_ == nullptr || x_->name != "gauge_x")) x_ = &variable;
      if (variable.name == "gauge_x") x_ = &variable;  // Thalweg's own results have both.
    }
    const bool has_field = std::ranges::any_of(variables_, [](const GridVariable& variable) {
      return variable.shape.size() == 2 && !variable.quantity.empty();
    });
    if (has_field && (t_ == nullptr || x_ == nullptr))
      throw InputError({file_}, "there are no coordinates named x and t",
                       "give `x = NAME` and `t = NAME` " + in_table_section(file_));
    times_ = length_of(t_);
    places_ = length_of(x_);
    is_list_ = !has_field && times_ == places_;
    if (static_cast<double>(times_) * (is_list_ ? 1 : static_cast<double>(places_)) > limits::rows)
      throw InputError({file_}, fmt::format("the grid has more than {:.0f} points", limits::rows),
                       "thin it out");
  }

  Table read() const {
    Table table{
        .file = file_,
        .dialect = is_list_ ? "HDF5" : fmt::format("HDF5, {} times by {} places", times_, places_),
        .rows = is_list_ ? times_ : times_ * places_};
    if (table.rows == 0) throw InputError({file_}, "the grid is empty", "give it values");
    for (const GridVariable& variable : variables_) {
      if (variable.quantity == "x" && x_ != nullptr && x_->name == "gauge_x" && &variable != x_)
        continue;
      Column& column = table.columns.emplace_back(
          Column{&variable == x_ && variable.name == "gauge_x" ? "x" : variable.name,
                 hdf5_text_attribute(variable.id, "units")});
      try {
        fill(column, variable);
      } catch (const InputError& error) {
        column.problem = error.what();
      }
    }
    return table;
  }

 private:
  static std::size_t length_of(const GridVariable* axis) {
    return axis == nullptr || axis->shape.empty() ? 1 : axis->shape[0];
  }

  /// By its length, or where that cannot tell, by the scales that are attached to it.
  bool starts_with_x(const GridVariable& variable) const {
    if (times_ != places_) return !variable.shape.empty() && variable.shape[0] == places_;
    const auto is_along = [&](const GridVariable* axis, unsigned index) {
      return axis != nullptr && index < variable.shape.size() && H5DSis_scale(axis->id) > 0 &&
             H5DSis_attached(variable.id, axis->id, index) > 0;
    };
    return &variable == x_ || is_along(x_, 0) || is_along(t_, 1) || variable.quantity == "bed" ||
           variable.quantity == "width";
  }

  void fill(Column& column, const GridVariable& variable) const {
    const std::string calendar = lower(hdf5_text_attribute(variable.id, "calendar"));
    if (!calendar.empty() && !is_one_of(calendar, "standard gregorian proleptic_gregorian"))
      throw InputError({file_}, "the calendar " + excerpt(calendar) + " is not supported",
                       "use the standard one");
    const bool by_x = starts_with_x(variable);
    const std::vector<hsize_t> grid{by_x ? places_ : times_, by_x ? times_ : places_};
    if (variable.shape.size() < 2 && (variable.shape.empty() || variable.shape[0] == grid[0])) {
      column.values = read_unpacked(variable.id, length_of(&variable));
      column.repeat = by_x || is_list_ ? 1 : places_;
      return;
    }
    if (variable.shape != grid || (variable.quantity.empty() && !Heading{variable.name}.is_error)) {
      throw InputError(
          {file_},
          fmt::format("{} has the shape ({}), but (t, x) has ({}, {})", excerpt(variable.name),
                      fmt::join(variable.shape, ", "), times_, places_),
          "store it over t and x alone, and name it " + in_table_section(file_));
    }
    column.values = read_unpacked(variable.id, times_ * places_);
    if (!by_x) return;
    const Vector by_place = column.values;
    for (std::size_t i = 0; i < by_place.size(); ++i)
      column.values[i % times_ * places_ + i / times_] = by_place[i];
  }

  std::string file_;
  std::vector<GridVariable> variables_;
  const GridVariable* t_ = nullptr;
  const GridVariable* x_ = nullptr;
  std::size_t times_;
  std::size_t places_;
  bool is_list_;  // of points, each with its own x and t
};

}  // namespace

Table read_grid_table(const fs::path& path, const TableFormat& format) {
  try {
    const Hdf5Id file{H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5_file_access())};
    return GridTable{path.string(), list_variables(file, format)}.read();
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError({path.string()}, error.what(),
                     "the file seems damaged; write or copy it again");
  }
}

}  // namespace thalweg

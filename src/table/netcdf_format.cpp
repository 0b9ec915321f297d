// Reads gridded values, such as u(t, x), from netCDF or HDF5, as a table with a row per point.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"
#include "thalweg/table/column.hpp"
#include "thalweg/table/formats.hpp"
#include "thalweg/table/heading.hpp"
#include "thalweg/table/netcdf_file.hpp"

namespace thalweg {
namespace {

using Dimensions = std::vector<NetcdfDimension>;

struct GridVariable : NetcdfVariable {
  std::string title;
  std::string quantity;    // empty if it is unknown
  bool is_wanted = false;  // if it is known, named, or says something of values
  std::vector<std::size_t> stations =
      {};                       // of a ragged array: the one of each sample, if it is theirs
  Dimensions of_stations = {};  // and then, those that it is stored over

  bool is_its_dimension() const { return dimensions.size() == 1 && dimensions[0].name == name; }
  bool is_axis() const { return is_one_of(quantity, "x t across"); }
  bool is_data() const { return !quantity.empty() && !is_axis(); }
};

std::string about_variable(const NetcdfVariable& variable) {
  return fmt::format(
      "{}; {}; {}", variable.text("long_name"), variable.text("standard_name"),
      variable.text("cell_methods").find("time: mean") != std::string::npos ? "mean" : "");
}

/// The deck names a variable by its name, or by its path.
GridVariable classify(const NetcdfVariable& variable, const TableFormat& format) {
  GridVariable own{variable, variable.name};
  const Heading heading{variable.name};
  const Quantity* known = heading.quantity != nullptr ? heading.quantity : heading.implied;
  if (const std::string standard = variable.text("standard_name");
      known == nullptr && standard.starts_with("water_"))
    known = quantity_of_parameter(standard);
  if (known != nullptr && !heading.is_error) own.quantity = known->name;
  for (const auto& [title, quantity] : format.named) {
    if (own.quantity == quantity) own.quantity.clear();
  }
  const std::string path = variable.group + "/" + variable.name;
  for (const auto& [title, quantity] : format.named) {
    if (title == path || title == "/" + path) own.title = title;
    if (own.title == title || heading.is_called(title)) own.quantity = quantity;
  }
  own.is_wanted = !own.quantity.empty() || heading.is_error || heading.role != Role::none ||
                  !variable.text("flag_meanings").empty();
  return own;
}

/// The root, and the groups that the deck names; or else the one group that holds data.
std::vector<GridVariable> choose_variables(const NetcdfFile& netcdf, const std::string& file,
                                           const TableFormat& format) {
  std::vector<GridVariable> variables;
  std::vector<std::string> chosen;
  std::vector<std::string> with_data;
  for (const NetcdfVariable& variable : netcdf.variables()) {
    const GridVariable& own = variables.emplace_back(classify(variable, format));
    if (own.title != own.name || (own.group == format.sheet && !own.group.empty()))
      chosen.push_back(own.group);
    if (own.is_data() && std::ranges::count(with_data, own.group) == 0)
      with_data.push_back(own.group);
  }
  if (chosen.empty() && std::ranges::count(with_data, "") == 0) {
    if (with_data.size() > 1)
      throw InputError({file}, "the table could be in any of the groups " + listed(with_data),
                       fmt::format("pick one, as with {} {}", setting_text("sheet", with_data[0]),
                                   in_table_section(file)));
    chosen = with_data;
  }
  std::vector<std::string> inner;
  std::erase_if(variables, [&](const GridVariable& own) {
    return !own.group.empty() && std::ranges::count(chosen, own.group) == 0;
  });
  for (const GridVariable& own : variables) {
    if (!own.group.empty()) inner.push_back(own.name);
  }
  // A group's names hide the root's; and in Thalweg's own results, the gauges' x hides the cells'.
  for (GridVariable& own : variables) {
    if (own.name != "gauge_x") continue;
    own.title = own.quantity = "x";
    inner.emplace_back("x");
  }
  std::erase_if(variables, [&](const GridVariable& own) {
    return own.group.empty() && std::ranges::count(inner, own.name) > 0;
  });
  return variables;
}

/// Without a variable named for it, the CF attributes show an axis.
void find_axes_by_attributes(std::vector<GridVariable>& variables) {
  if (std::ranges::count(variables, "t", &GridVariable::quantity) > 0) return;
  for (GridVariable& own : variables) {
    if (own.text("axis") != "T" && own.text("standard_name") != "time") continue;
    own.title = own.quantity = "t";
    return;
  }
}

/// A depth that is a coordinate says where a sensor hangs, and is no observation.
void drop_vertical_coordinates(std::vector<GridVariable>& variables, const TableFormat& format) {
  std::string coordinates;
  for (const GridVariable& own : variables) coordinates += own.text("coordinates") + " ";
  const auto is_one = [&](const GridVariable& own) {
    return own.quantity == "depth" &&
           (own.text("axis") == "Z" || is_one_of(own.name, coordinates) ||
            own.is_its_dimension()) &&
           std::ranges::none_of(format.named,
                                [&](const auto& name) { return name.first == own.title; });
  };
  std::erase_if(variables,
                [&](const GridVariable& own) { return is_one(own) && !own.is_its_dimension(); });
  for (GridVariable& own : variables) {
    if (is_one(own)) own.quantity.clear();
  }
}

/// In CF's ragged arrays (its section 9.3), each sample has the index of its station, or each
/// station the count of its samples. What belongs to the stations is given to their samples.
void follow_ragged_arrays(std::vector<GridVariable>& variables) {
  for (const GridVariable& link : std::vector{variables}) {
    const bool is_indexed = !link.text("instance_dimension").empty();
    if ((!is_indexed && link.text("sample_dimension").empty()) || link.dimensions.size() != 1 ||
        link.is_text)
      continue;
    const std::string other = link.text(is_indexed ? "instance_dimension" : "sample_dimension");
    const auto holder = std::ranges::find_if(variables, [&](const GridVariable& own) {
      return own.dimensions.size() == 1 && own.dimensions[0].name == other;
    });
    if (holder == variables.end()) continue;
    const NetcdfDimension of_stations = (is_indexed ? *holder : link).dimensions[0];
    const NetcdfDimension of_samples = (is_indexed ? link : *holder).dimensions[0];
    const auto require = [](bool holds) {
      if (!holds) throw std::runtime_error("its ragged array does not match its stations");
    };
    require(static_cast<double>(std::max(of_stations.length, of_samples.length)) <= limits::rows);
    std::vector<std::size_t> stations;
    std::size_t station = 0;
    for (const double number : link.read_numbers()) {
      require(number >= 0 &&
              number < static_cast<double>(is_indexed ? of_stations.length
                                                      : of_samples.length + 1 - stations.size()));
      const auto whole = static_cast<std::size_t>(number);
      stations.insert(stations.end(), is_indexed ? 1 : whole, is_indexed ? whole : station++);
    }
    require(stations.size() == of_samples.length);
    std::erase_if(variables, [&](const GridVariable& own) { return own.name == link.name; });
    for (GridVariable& own : variables) {
      if (own.dimensions != Dimensions{of_stations}) continue;
      own.of_stations = std::exchange(own.dimensions, {of_samples});
      own.stations = stations;
    }
  }
}

/// Plain HDF5 does not say which dimension is which. Lengths tell, or else the order (t, x) or
/// (t, y, x).
void name_bare_dimensions(std::vector<GridVariable>& variables) {
  const auto length_of = [&](const char* quantity) {
    const auto axis = std::ranges::find(variables, quantity, &GridVariable::quantity);
    return axis == variables.end() || axis->dimensions.empty() ? 1 : axis->dimensions[0].length;
  };
  const NetcdfDimension t{"t", length_of("t")};
  const bool has_field = std::ranges::any_of(variables, [](const GridVariable& own) {
    return own.is_data() && own.dimensions.size() > 1;
  });
  const NetcdfDimension x{!has_field && t.length == length_of("x") ? "t" : "x", length_of("x")};
  for (GridVariable& own : variables) {
    Dimensions& all = own.dimensions;
    if (all.empty() || !all[0].name.starts_with("phony_dim")) continue;
    const bool is_along_x = is_one_of(own.quantity, "x bed width") || all[0].length != t.length;
    Dimensions named = is_along_x ? Dimensions{x, t} : Dimensions{t, x};
    if (all.size() == 3) named = {t, {"y", all[1].length}, x};
    if (own.quantity == "across" || own.name == "y") named = {{"y", all[0].length}};
    named.resize(std::min(named.size(), all.size()));
    if (std::ranges::equal(all, named, {}, &NetcdfDimension::length, &NetcdfDimension::length))
      all = named;
  }
}

class GridTable {
 public:
  GridTable(const std::string& file, std::vector<GridVariable> variables, const TableFormat& format)
      : file_{file}, variables_{std::move(variables)}, format_{format} {
    find_axes_by_attributes(variables_);
    drop_vertical_coordinates(variables_, format);
    follow_ragged_arrays(variables_);
    name_bare_dimensions(variables_);
    // The rows run through the times, and at each through the places.
    for (const char* quantity : {"t", "x"}) {
      const auto axis = std::ranges::find(variables_, quantity, &GridVariable::quantity);
      if (axis != variables_.end()) span(*axis);
    }
    const std::size_t of_axes = frame_.size();
    const bool has_data = std::ranges::any_of(variables_, &GridVariable::is_data);
    const auto widest = std::ranges::max_element(variables_, {}, [&](const GridVariable& own) {
      return own.is_data() == has_data && !own.is_text ? own.dimensions.size() : 0;
    });
    if (widest != variables_.end()) span(*widest);
    further_.assign(frame_.begin() + static_cast<long>(of_axes), frame_.end());
    double points = 1;
    for (const NetcdfDimension& dimension : frame_) points *= static_cast<double>(dimension.length);
    if (points > limits::rows)
      throw InputError({file_}, fmt::format("the grid has more than {:.0f} points", limits::rows),
                       "thin it out");
    if (points == 0 || variables_.empty())
      throw InputError({file_}, "the grid is empty", "give it values");
    rows_ = static_cast<std::size_t>(points);
  }

  Table read() const {
    Table table{
        .file = file_, .dialect = "netCDF or HDF5, over " + shape_text(frame_), .rows = rows_};
    for (const GridVariable& variable : variables_) {
      Column& column = table.columns.emplace_back(
          Column{variable.title, variable.text("units"), about_variable(variable)});
      try {
        fill(column, variable);
      } catch (const InputError& error) {
        column.problem = error.what();
      }
    }
    for (const NetcdfDimension& dimension : further_) label(dimension, table);
    return table;
  }

 private:
  static std::string shape_text(const Dimensions& dimensions) {
    std::vector<std::string> parts;
    for (const NetcdfDimension& own : dimensions)
      parts.push_back(fmt::format("{} = {}", own.name, own.length));
    return fmt::format("({})", fmt::join(parts, ", "));
  }

  void span(const GridVariable& variable) {
    for (const NetcdfDimension& dimension : variable.dimensions) {
      if (std::ranges::count(frame_, dimension) == 0) frame_.push_back(dimension);
    }
  }

  /// The rows between two neighbours along a dimension.
  std::size_t stride(const NetcdfDimension& dimension) const {
    std::size_t rows = 1;
    for (auto inner = frame_.rbegin(); *inner != dimension; ++inner) rows *= inner->length;
    return rows;
  }

  /// A dimension that is neither t nor x runs across the river, or through stations.
  void label(const NetcdfDimension& dimension, Table& table) const {
    auto own = std::ranges::find_if(variables_, [&](const GridVariable& variable) {
      return variable.dimensions == Dimensions{dimension} &&
             (variable.quantity == "across" || variable.name == dimension.name ||
              variable.text("cf_role") == "timeseries_id" ||
              Heading{variable.name}.role == Role::station);
    });
    if (own == variables_.end()) {
      Column& index = table.columns.emplace_back(
          Column{.title = dimension.name, .about = "index", .repeat = stride(dimension)});
      for (std::size_t k = 0; k < dimension.length; ++k)
        index.values.push_back(static_cast<double>(k));
    }
    Column& column =
        own == variables_.end() ? table.columns.back() : table.columns[own - variables_.begin()];
    column.role = is_one_of(lower(dimension.name), "y across") ||
                          (own != variables_.end() && own->quantity == "across")
                      ? Role::across
                      : Role::station;
  }

  void fill(Column& column, const GridVariable& variable) const {
    const Dimensions& own = variable.dimensions;
    if (!std::ranges::all_of(
            own, [&](const auto& one) { return std::ranges::count(frame_, one) > 0; }) ||
        variable.size > (variable.is_text || !variable.stations.empty()
                             ? limits::unpacked_bytes
                             : static_cast<double>(rows_)))
      throw InputError({file_},
                       fmt::format("{} lies over {}, but the table over {}",
                                   excerpt(variable.title), shape_text(own), shape_text(frame_)),
                       "name it, and its x and t, " + in_table_section(file_));
    if (own.size() > 1 && !variable.is_wanted)
      throw InputError({file_}, excerpt(variable.title) + " was not read",
                       "name it, as with " + setting_text("velocity", variable.title) + " " +
                           in_table_section(file_));
    if (variable.is_text) {
      ColumnBuilder builder{std::move(column), format_};
      NetcdfVariable stored = variable;
      if (!variable.stations.empty()) stored.dimensions = variable.of_stations;
      for (const std::string& cell : stored.read_texts()) builder.add(trim(cell), {file_});
      column = builder.finish({}, ',');
    } else {
      column.values = variable.read_numbers();
      if (variable.quantity == "t") adjust_times(column, variable);
      name_flags(column, variable);
    }
    if (!variable.stations.empty() && column.values.size() > 1)
      column.values = pick(column.values, variable.stations);
    if (!variable.stations.empty() && variable.text("cf_role") == "timeseries_id" &&
        Heading{column.title}.role != Role::station)
      column.title = "station_name";
    if (own.size() == 1) column.repeat = stride(own[0]);
    if (own.size() > 1 && own != frame_ && column.values.size() > 1) spread(column.values, own);
  }

  /// From a variable's own order to a value for each row.
  void spread(Vector& values, const Dimensions& own) const {
    std::vector<std::size_t> strides;
    for (const NetcdfDimension& dimension : own) strides.push_back(stride(dimension));
    Vector by_row(rows_);
    for (std::size_t row = 0; row < rows_; ++row) {
      std::size_t index = 0;
      for (std::size_t k = 0; k < own.size(); ++k)
        index = index * own[k].length + row / strides[k] % own[k].length;
      by_row[row] = values[index];
    }
    values = std::move(by_row);
  }

  /// Means stand in the middle of their bounds, and the standard calendar is Julian before 1582.
  void adjust_times(Column& column, const GridVariable& variable) const {
    const std::string calendar = lower(variable.text("calendar"));
    if (!calendar.empty() && !is_one_of(calendar, "standard gregorian proleptic_gregorian"))
      throw InputError({file_}, "the calendar " + excerpt(calendar) + " is not supported",
                       "use the standard one");
    const auto bounds = std::ranges::find(variables_, variable.text("bounds"), &GridVariable::name);
    if (bounds != variables_.end() && !bounds->is_text && bounds->size == 2 * variable.size &&
        std::ranges::none_of(variables_, [](const GridVariable& own) {
          return own.is_data() && own.text("cell_methods").find("time: point") != std::string::npos;
        })) {
      const Vector ends = bounds->read_numbers();
      for (std::size_t k = 0; k < column.values.size(); ++k)
        column.values[k] = (ends[2 * k] + ends[2 * k + 1]) / 2;
      column.about += ", the middle of each interval";
    }
    const auto count = parse_time_count(column.unit);
    const double lag = count && calendar != "proleptic_gregorian" ? julian_lag(count->origin) : 0;
    if (lag == 0) return;
    for (double& value : column.values) value += lag / count->unit.to_si(1);
  }

  /// Flags become their meanings. Those of bit masks stay numbers.
  static void name_flags(Column& column, const GridVariable& variable) {
    const Vector codes = variable.numbers("flag_values");
    const std::string meanings = variable.text("flag_meanings");
    std::vector<std::string> words = split_outside_brackets(trim(meanings), ' ');
    std::erase(words, "");
    if (codes.empty() || codes.size() != words.size() || !variable.numbers("flag_masks").empty() ||
        !has_word(meanings, "good bad suspect invalid fail missing"))
      return;
    for (double& value : column.values) {
      const auto code = std::ranges::find(codes, value);
      value = code == codes.end() ? NAN : static_cast<double>(code - codes.begin());
    }
    column.words = std::move(words);
    column.role = Role::flag;
  }

  const std::string& file_;
  std::vector<GridVariable> variables_;
  const TableFormat& format_;
  Dimensions frame_;    // of the rows, outermost first
  Dimensions further_;  // those of them that neither t nor x has
  std::size_t rows_;
};

}  // namespace

bool is_netcdf(std::string_view bytes) {
  constexpr std::string_view hdf5 = "\211HDF\r\n\032\n";
  return bytes.starts_with("CDF\1") || bytes.starts_with("CDF\2") || bytes.starts_with("CDF\5") ||
         bytes.starts_with(hdf5) || (bytes.size() > 512 && bytes.substr(512).starts_with(hdf5));
}

Table read_netcdf(std::string bytes, const std::string& file, const TableFormat& format) {
  try {
    const NetcdfFile netcdf{std::move(bytes)};
    return GridTable{file, choose_variables(netcdf, file, format), format}.read();
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError({file}, error.what(), "the file seems damaged; write or copy it again");
  }
}

}  // namespace thalweg

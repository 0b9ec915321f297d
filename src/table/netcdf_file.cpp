#include "thalweg/table/netcdf_file.hpp"

#include <hdf5_hl.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <cerrno>
#include <stdexcept>
#include <utility>

#include "thalweg/io/hdf5.hpp"
#include "thalweg/io/limits.hpp"
#include "thalweg/io/text.hpp"

namespace thalweg {
namespace {

using NetcdfName = std::array<char, NC_MAX_NAME + 1>;

void netcdf_check(int status) {
  // From memory, reading past the end is "not permitted".
  if (status != NC_NOERR)
    throw std::runtime_error(status == EPERM ? "the file ends too soon" : nc_strerror(status));
}

/// The library's own, or the one that plain HDF5 keeps outside the attributes.
template <class Stored>
double stored_fill(const NetcdfVariable& variable) {
  Stored fill{};
  netcdf_check(nc_inq_var_fill(variable.group_id, variable.id, nullptr, &fill));
  return fill == 0 ? NAN : static_cast<double>(fill);
}

double default_fill(const NetcdfVariable& variable) {
  switch (variable.type) {
    case NC_SHORT:
      return stored_fill<short>(variable);
    case NC_USHORT:
      return stored_fill<unsigned short>(variable);
    case NC_INT:
      return stored_fill<int>(variable);
    case NC_UINT:
      return stored_fill<unsigned>(variable);
    case NC_INT64:
      return stored_fill<long long>(variable);
    case NC_FLOAT:
      return stored_fill<float>(variable);
    case NC_DOUBLE:
      return stored_fill<double>(variable);
    default:  // Bytes have none.
      return NAN;
  }
}

void list_group(int group_id, const std::string& path, int depth,
                std::vector<NetcdfVariable>& variables) {
  if (depth > limits::nesting) throw std::runtime_error("its groups are nested too deeply");
  NetcdfName name{};
  int count = 0;
  netcdf_check(nc_inq_nvars(group_id, &count));
  for (int id = 0; id < count; ++id) {
    NetcdfVariable variable{.group = path, .group_id = group_id, .id = id};
    int rank = 0;
    netcdf_check(nc_inq_var(group_id, id, name.data(), &variable.type, &rank, nullptr, nullptr));
    if (variable.type > NC_MAX_ATOMIC_TYPE) continue;
    variable.name = name.data();
    variable.is_text = variable.type == NC_CHAR || variable.type == NC_STRING;
    std::vector<int> dimensions(rank);
    netcdf_check(nc_inq_vardimid(group_id, id, dimensions.data()));
    for (int k = 0; k < rank; ++k) {
      std::size_t length = 0;
      netcdf_check(nc_inq_dim(group_id, dimensions[k], name.data(), &length));
      variable.size *= static_cast<double>(length);
      if (length != 1 && (variable.type != NC_CHAR || k + 1 < rank))
        variable.dimensions.push_back({name.data(), length});
    }
    variables.push_back(std::move(variable));
  }
  netcdf_check(nc_inq_grps(group_id, &count, nullptr));
  std::vector<int> groups(count);
  if (count > 0) netcdf_check(nc_inq_grps(group_id, nullptr, groups.data()));
  for (const int group : groups) {
    netcdf_check(nc_inq_grpname(group, name.data()));
    list_group(group, (path.empty() ? "" : path + "/") + name.data(), depth + 1, variables);
  }
}

std::vector<std::string> take_strings(std::vector<char*> strings) {
  std::vector<std::string> texts;
  texts.reserve(strings.size());
  for (const char* text : strings) texts.emplace_back(text == nullptr ? "" : text);
  nc_free_string(strings.size(), strings.data());
  return texts;
}

/// netCDF gives up on an HDF5 file with a link that leads nowhere. One that is damaged stays as it
/// is.
void remove_dangling_links(std::string& bytes) {
  hdf5_start();
  try {
    const Hdf5Id file{H5LTopen_file_image(bytes.data(), bytes.size(), H5LT_FILE_IMAGE_OPEN_RW)};
    for (const H5L_type_t type : {H5L_TYPE_EXTERNAL, H5L_TYPE_SOFT}) {
      std::pair<H5L_type_t, std::vector<std::string>> links{type, {}};
      const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* data) {
        auto& [sought, names] = *static_cast<decltype(links)*>(data);
        if (link->type == sought) names.emplace_back(name);
        return herr_t{0};
      };
      hdf5_check(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, collect, &links));
      for (const std::string& name : links.second) {
        if (type == H5L_TYPE_EXTERNAL || H5Oexists_by_name(file, name.c_str(), H5P_DEFAULT) <= 0)
          hdf5_check(H5Ldelete(file, name.c_str(), H5P_DEFAULT));
      }
    }
    hdf5_check(H5Fflush(file, H5F_SCOPE_GLOBAL));
    std::string image(static_cast<std::size_t>(hdf5_check(H5Fget_file_image(file, nullptr, 0))), 0);
    hdf5_check(H5Fget_file_image(file, image.data(), image.size()));
    bytes = std::move(image);
  } catch (const std::runtime_error&) {  // netCDF says what is wrong with it.
  }
}

}  // namespace

std::string NetcdfVariable::text(const char* attribute) const {
  int kind = 0;
  std::size_t length = 0;
  if (nc_inq_att(group_id, id, attribute, &kind, &length) != NC_NOERR || length == 0) return "";
  if (kind == NC_STRING) {
    std::vector<char*> strings(length);
    netcdf_check(nc_get_att_string(group_id, id, attribute, strings.data()));
    return take_strings(std::move(strings))[0];
  }
  std::string letters(kind == NC_CHAR ? length : 0, '\0');
  if (kind == NC_CHAR) netcdf_check(nc_get_att_text(group_id, id, attribute, letters.data()));
  return letters.substr(0, letters.find('\0'));
}

Vector NetcdfVariable::numbers(const char* attribute) const {
  std::size_t length = 0;
  if (nc_inq_attlen(group_id, id, attribute, &length) != NC_NOERR || length == 0) return {};
  Vector values(length);
  if (nc_get_att_double(group_id, id, attribute, values.data()) == NC_NOERR) return values;
  const auto written = parse_number(trim(text(attribute)));
  return written ? Vector{*written} : Vector{};
}

Vector NetcdfVariable::read_numbers() const {
  Vector values(static_cast<std::size_t>(size));
  netcdf_check(nc_get_var_double(group_id, id, values.data()));
  // Classic files have no unsigned types, and mark signed ones instead.
  const double wrap = lower(text("_Unsigned")) != "true" ? 0
                      : type == NC_BYTE                  ? 0x1p8
                      : type == NC_SHORT                 ? 0x1p16
                      : type == NC_INT                   ? 0x1p32
                                                         : 0;
  // An attribute in double precision can stand for a value in single.
  const auto as_stored = [&](double value) {
    if (type == NC_FLOAT && std::abs(value) < 3e38) return double{static_cast<float>(value)};
    return value < 0 ? value + wrap : value;
  };
  const auto first_of = [&](const char* attribute, std::size_t index, double otherwise) {
    const Vector given = numbers(attribute);
    return index < given.size() ? given[index] : otherwise;
  };
  Vector fills = numbers("missing_value");
  fills.push_back(numbers("_FillValue").empty() ? (wrap > 0 ? NAN : default_fill(*this))
                                                : numbers("_FillValue")[0]);
  std::ranges::transform(fills, fills.begin(), as_stored);
  const double least = as_stored(first_of("valid_min", 0, first_of("valid_range", 0, -HUGE_VAL)));
  const double most = as_stored(first_of("valid_max", 0, first_of("valid_range", 1, HUGE_VAL)));
  const double scale = first_of("scale_factor", 0, 1);
  const double offset = first_of("add_offset", 0, 0);
  for (double& value : values) {
    value = as_stored(value);
    const bool is_valid = value >= least && value <= most && std::ranges::count(fills, value) == 0;
    value = is_valid ? value * scale + offset : NAN;
  }
  return values;
}

std::vector<std::string> NetcdfVariable::read_texts() const {
  const auto count = static_cast<std::size_t>(size);
  if (type == NC_STRING) {
    std::vector<char*> strings(count);
    netcdf_check(nc_get_var_string(group_id, id, strings.data()));
    return take_strings(std::move(strings));
  }
  std::size_t rows = 1;
  for (const NetcdfDimension& dimension : dimensions) rows *= dimension.length;
  std::string letters(count, '\0');
  netcdf_check(nc_get_var_text(group_id, id, letters.data()));
  std::vector<std::string> texts;
  for (std::size_t row = 0; row < rows; ++row)
    texts.emplace_back(letters.substr(row * (count / rows), count / rows).c_str());
  return texts;
}

// From memory, the library takes no locks, which many cluster file systems refuse, takes no name
// for a URL, and notices a classic file that is cut short.
NetcdfFile::NetcdfFile(std::string bytes) : bytes_{std::move(bytes)} {
  // MATLAB puts a block of its own first.
  if (!bytes_.starts_with("CDF") && !bytes_.starts_with("\211HDF")) bytes_.erase(0, 512);
  const auto open = [&] {
    return nc_open_mem("table", NC_NOWRITE, bytes_.size(), bytes_.data(), &id_);
  };
  if (open() == NC_NOERR) return;
  // It reads a header in blocks, and so beyond the end of a file that is mostly header.
  if (bytes_.starts_with("CDF")) bytes_.append(bytes_.size() + 4096, '\xFF');
  if (!bytes_.starts_with("CDF")) remove_dangling_links(bytes_);
  netcdf_check(open());
}

NetcdfFile::~NetcdfFile() { nc_close(id_); }

std::vector<NetcdfVariable> NetcdfFile::variables() const {
  std::vector<NetcdfVariable> variables;
  list_group(id_, "", 0, variables);
  return variables;
}

}  // namespace thalweg

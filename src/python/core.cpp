// The part of the Python package that works in the process. thalweg/problem.py documents it.
#include <fmt/format.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <mutex>

#include "thalweg/core/petsc.hpp"
#include "thalweg/infer/migration.hpp"
#include "thalweg/invert/log_posterior.hpp"
#include "thalweg/io/hdf5.hpp"
#include "thalweg/job/stored_fit.hpp"
#include "thalweg/setup/read_problem.hpp"

namespace thalweg {
namespace {

namespace py = pybind11;
// NumPy is reached through Python and the buffer protocol alone. pybind11's own arrays rely on
// NumPy's layout in memory, and before 2.12 they misread that of NumPy 2 without a word.
using Array = py::object;

Array to_array(const Vector& values) {
  py::buffer array = py::module_::import("numpy").attr("empty")(values.size(), "float64");
  std::ranges::copy(values, static_cast<double*>(array.request(true).ptr));
  return array;
}

/// Taking the GIL can mean a wait, so it is done only now and then.
void obey_signals() {
  using Clock = std::chrono::steady_clock;
  thread_local Clock::time_point last;
  if (Clock::now() - last < std::chrono::milliseconds{100}) return;
  const py::gil_scoped_acquire held;
  last = Clock::now();
  if (PyErr_CheckSignals() != 0) throw py::error_already_set{};
}

struct Session {
  Session(const std::string& path, const std::vector<Override>& overrides) {
    const py::gil_scoped_release released;
    {
      static std::mutex one_at_a_time;  // HDF5 and netCDF know no threads.
      const std::lock_guard lock{one_at_a_time};
      deck = Deck::read(path, overrides);
      if (deck.is_ensemble())
        throw InputError({path}, "a Problem is one inversion, but the deck has [sweep]",
                         "leave that out, and set its keys for each problem");
      problem = read_problem(deck, sources, Task::invert);
    }
    if (!problem.contradiction.empty()) sources.warnings.insert(problem.contradiction);
    problem.model.heartbeat = obey_signals;
    posterior.emplace(problem);
  }

  void adopt_fit(const std::string& folder) {
    const std::optional<Result> fit = read_stored_fit(folder, deck, Sweep{deck, ""}, sources);
    if (!fit || fit->state.arrays.empty())
      throw InputError(
          {deck.path().string()},
          "a fit by descent, or by the first release, does not keep its errors and prior",
          "fit anew with another inversion.optimizer, or give tune=False");
    if (!has_centres(posterior->problem.model.mesh, fit->x))
      throw InputError({folder}, "the fit here has other cells than this release chooses",
                       "fit anew in another folder");
    posterior.emplace(problem, fit->state);
  }

  Vector checked(const Array& x) const {
    const std::size_t count = posterior->space.columns.without_latents(posterior->centre).size();
    const py::buffer array = py::module_::import("numpy").attr("require")(x, "float64", "CA");
    const py::buffer_info given = array.request();
    if (given.ndim != 1 || given.size != static_cast<py::ssize_t>(count))
      throw py::value_error(
          fmt::format("the unknowns must be a vector of {} numbers, like first_guess", count));
    const auto* first = static_cast<const double*>(given.ptr);
    Vector values(first, first + count);
    if (!std::isfinite(sum(values))) throw py::value_error("the unknowns must be finite");
    return values;
  }

  /// Without the GIL.
  template <auto member>
  auto call(const Array& x) {
    const Vector values = checked(x);
    const py::gil_scoped_release released;
    const std::lock_guard lock{turn};
    return ((*posterior).*member)(values);
  }

  Array shown(View whole) const {
    return to_array(posterior->space.columns.without_latents(whole));
  }
  /// A checked vector, with zeros for the latent terms.
  Vector padded(const Array& x) const {
    return posterior->space.columns.with_latents(checked(x), Vector(posterior->centre.size()));
  }

  Problem problem;
  Deck deck;
  Sources sources;
  std::optional<LogPosterior> posterior;
  std::mutex turn;
};

void translate(std::exception_ptr failure) {
  const auto raise = [](const char* name, std::string_view message) {
    const auto text = py::reinterpret_steal<py::object>(
        PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
    PyErr_SetObject(py::module_::import("thalweg.errors").attr(name).ptr(), text.ptr());
  };
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const InputError& error) {
    raise("InputError", error.what());
  } catch (const SolveError& error) {
    raise("SolveError", error.what());
  }
}

void define(py::module_& module) {
  do_without_petsc();  // It would start MPI, which is the host's to start.
  hdf5_start();
  py::register_local_exception_translator(translate);
  py::class_<Session>(module, "Problem")
      .def(py::init<const std::string&, const std::vector<Override>&>())
      .def("adopt_fit", &Session::adopt_fit)
      .def("warnings", [](Session& own) { return own.sources.warnings; })
      .def("first_guess", [](Session& own) { return own.shown(own.posterior->space.first_guess); })
      .def("fit", [](Session& own) { return own.shown(own.posterior->centre); })
      .def("centres",
           [](Session& own) { return to_array(own.posterior->problem.model.mesh.centres()); })
      .def("reaches",
           [](Session& own) {
             const Mesh& mesh = own.posterior->problem.model.mesh;
             py::list of_cells;
             py::list of_rows;
             for (const Place place : mesh.places())
               of_cells.append(mesh.reaches[place.reach].name);
             for (const int reach : own.posterior->experiment.fitted->reach)
               of_rows.append(mesh.reaches[reach].name);
             return py::make_tuple(of_cells, of_rows);
           })
      .def("bounds",
           [](Session& own) {
             const Box& bounds = own.posterior->space.domain.bounds;
             return py::make_tuple(own.shown(bounds.lower), own.shown(bounds.upper));
           })
      .def("parts",
           [](Session& own) {
             py::list parts;
             int first = 0;
             for (const Unknown& unknown : own.posterior->space.unknowns) {
               if (unknown.parameter.latent) continue;
               const int count = unknown.parameter.part.count;
               parts.append(py::make_tuple(unknown.prior.name, first, first + count));
               first += count;
             }
             return parts;
           })
      .def("observations",
           [](Session& own) {
             const Observations& data = *own.posterior->experiment.fitted;
             py::list names;
             for (const Kind kind : data.kind) names.append(kinds[index_of(kind)].name);
             return py::make_tuple(names, to_array(data.x), to_array(data.t), to_array(data.value));
           })
      .def("predict", [](Session& own,
                         const Array& x) { return to_array(own.call<&LogPosterior::predict>(x)); })
      .def("jacobian",
           [](Session& own, const Array& x) {
             const Matrix rows = own.call<&LogPosterior::jacobian>(x);
             return Array{to_array(rows.values).attr("reshape")(rows.rows, rows.columns)};
           })
      .def("log_posterior", &Session::call<&LogPosterior::log_posterior>)
      .def("gradient",
           [](Session& own, const Array& x) {
             return to_array(own.call<&LogPosterior::gradient>(x));
           })
      .def("colour",
           [](Session& own, const Array& x) {
             return own.shown(own.posterior->prior().colour(own.padded(x)));
           })
      .def("colour_gradient", [](Session& own, const Array& x) {
        return own.shown(own.posterior->prior().colour_transposed(own.padded(x)));
      });
}

}  // namespace
}  // namespace thalweg

PYBIND11_MODULE(_core, module) { thalweg::define(module); }

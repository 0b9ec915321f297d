// Preloaded into the program, this stands in for what a cluster does to it:
//   FAULT_LOCKS     locks are granted, but hold against no one, as on another node
//   FAULT_CLOSE=S   closing a written file whose path has S reports a full quota
//   FAULT_THREADS   MPI grants no second thread
#include <dlfcn.h>
#include <fcntl.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

template <class Function>
Function* original(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

bool is_written_and_named(int descriptor, const char* part) {
  std::error_code ignored;
  const std::string path =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored);
  return path.find(part) != std::string::npos &&
         (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int fcntl(int descriptor, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  if (std::getenv("FAULT_LOCKS") != nullptr && (command == F_OFD_SETLK || command == F_OFD_GETLK)) {
    static_cast<flock*>(argument)->l_type = F_UNLCK;
    return 0;
  }
  return original<int(int, int, ...)>("fcntl")(descriptor, command, argument);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

extern "C" int close(int descriptor) {
  const char* part = std::getenv("FAULT_CLOSE");
  const bool fails = part != nullptr && is_written_and_named(descriptor, part);
  const int result = original<int(int)>("close")(descriptor);
  if (fails) errno = EDQUOT;
  return fails ? -1 : result;
}

extern "C" int MPI_Init_thread(int* count, char*** words, int required, int* provided) {
  constexpr int funneled = 1;
  return original<int(int*, char***, int, int*)>("MPI_Init_thread")(
      count, words, std::getenv("FAULT_THREADS") != nullptr ? funneled : required, provided);
}

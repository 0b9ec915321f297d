// Preloaded into the program, this stands in for what a cluster does to it:
//   FAULT_LOCKS     locks are granted, but hold against no one, as on another node
//   FAULT_CLOSE=S   closing a written file whose path has S reports a full quota
//   FAULT_THREADS   MPI grants no second thread
//   FAULT_BUFFERS   MPI buffers nothing: no send ends before its receive has begun
#include <dlfcn.h>
#include <fcntl.h>
#include <mpi.h>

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

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Init_thread(int* count, char*** words, int required, int* provided) {
  const bool refuses = std::getenv("FAULT_THREADS") != nullptr;
  return original<decltype(MPI_Init_thread)>("MPI_Init_thread")(
      count, words, refuses ? MPI_THREAD_FUNNELED : required, provided);
}

extern "C" int MPI_Send(const void* data, int count, MPI_Datatype type, int rank, int tag,
                        MPI_Comm ranks) {
  const char* name = std::getenv("FAULT_BUFFERS") != nullptr ? "MPI_Ssend" : "MPI_Send";
  return original<decltype(MPI_Send)>(name)(data, count, type, rank, tag, ranks);
}

extern "C" int MPI_Isend(const void* data, int count, MPI_Datatype type, int rank, int tag,
                         MPI_Comm ranks, MPI_Request* request) {
  const char* name = std::getenv("FAULT_BUFFERS") != nullptr ? "MPI_Issend" : "MPI_Isend";
  return original<decltype(MPI_Isend)>(name)(data, count, type, rank, tag, ranks, request);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

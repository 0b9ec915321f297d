#include "thalweg/flow/kernel.hpp"

#include "thalweg/river/model.hpp"

namespace thalweg {

namespace scalar {
extern const Kernel kernel;
}
namespace avx2 {
extern const Kernel kernel;
}
namespace avx512 {
extern const Kernel kernel;
}

std::vector<const Kernel*> usable_kernels() {
  std::vector<const Kernel*> kernels;
#ifdef THALWEG_AVX2_KERNEL
  // Highway's own library would answer too, but it spends milliseconds on a timer as it loads.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi2");
#ifdef THALWEG_AVX512_KERNEL
  if (has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw"))
    kernels.push_back(&avx512::kernel);
#endif
  if (has_avx2) kernels.push_back(&avx2::kernel);
#endif
  kernels.push_back(&scalar::kernel);
  return kernels;
}

const Kernel& find_kernel(const std::string& name) {
  for (const Kernel* kernel : usable_kernels()) {
    if (name == "auto" || name == kernel->name) return *kernel;
  }
  throw SolveError("this processor cannot run the " + name + " kernel");
}

}  // namespace thalweg

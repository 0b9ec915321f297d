#include "thalweg/flow/kernel.hpp"

#include <hwy/targets.h>

#include "thalweg/flow/model.hpp"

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
#ifdef THALWEG_X86_KERNELS
  static const auto supported = hwy::SupportedTargets();
  if ((supported & HWY_AVX3) != 0) kernels.push_back(&avx512::kernel);
  if ((supported & HWY_AVX2) != 0) kernels.push_back(&avx2::kernel);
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

// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/step.hpp"

namespace thalweg::THALWEG_ISA {

const StepKernel rectangle_kernel = Steps<false>::kernel;

}  // namespace thalweg::THALWEG_ISA

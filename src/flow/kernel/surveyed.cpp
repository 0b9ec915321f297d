// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/step.hpp"

namespace thalweg::THALWEG_ISA {

const StepKernel surveyed_kernel = Steps<true>::kernel;

}  // namespace thalweg::THALWEG_ISA

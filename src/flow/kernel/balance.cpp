// Compiled once per instruction set, into the namespace THALWEG_ISA.
#include "thalweg/flow/kernel/balance.hpp"

namespace thalweg::THALWEG_ISA {

void balance_faces(const BalanceTask& task) {
  const bool slopes = task.by != FaceVariables::none;
  if (task.step.channel.segments.first != nullptr)
    return slopes ? Balance<true, true>::run(task) : Balance<true, false>::run(task);
  slopes ? Balance<false, true>::run(task) : Balance<false, false>::run(task);
}

}  // namespace thalweg::THALWEG_ISA

// The choice of a limiter. The limiters themselves are in flow/limiter.hpp.
#pragma once

namespace thalweg {

enum class Limiter { smooth, superbee, first_order };

}  // namespace thalweg

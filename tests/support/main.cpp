#include <gtest/gtest.h>

#include "thalweg/ensemble/world.hpp"

int main(int count, char** words) {
  testing::InitGoogleTest(&count, words);
  const thalweg::World world{{}, false};
  return RUN_ALL_TESTS();
}

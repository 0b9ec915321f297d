#include "thalweg/predict/sampler.hpp"

#include "support/decks.hpp"
#include "thalweg/infer/experiment.hpp"

namespace thalweg {
namespace {

TEST(Sampler, IsExactForAFieldThatIsLinearInSpaceAndTime) {
  const Model model = basin({{"channel.cells", "10"},
                             {"channel.width", "2"},
                             {"channel.bed", "x"},
                             {"time.step", "0.25"}})
                          .model;
  const Observations places =
      Observations::on_grid(Vector{0, 0.1, 0.25, 0.99, 1}, std::array{Kind::level, Kind::discharge},
                            along({0, 0.05, 0.15, 0.25, 0.33, 1}));
  const Channel channel{model};
  const Sampler sampler{channel, places};
  const StateLayout layout{10};
  Vector values(places.size());
  AlignedVector state = layout.make();
  for (int step = 0; step <= 4; ++step) {
    for (int i = 0; i < 10; ++i) {
      layout.area(state.data())[i] = 2 * (1 + model.time.time(step));
      layout.discharge(state.data())[i] = 3 * model.mesh.place(i).x - model.time.time(step);
    }
    sampler.sample(step, state.data(), values);
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    EXPECT_NEAR(values[i],
                places.kind[i] == Kind::level ? places.x[i] + 1 + places.t[i]
                                              : 3 * places.x[i] - places.t[i],
                1e-14);
  }
}

TEST(Twin, NoiseHasTheStatedSizeAndFollowsTheSeed) {
  const auto observe = [](const char* noise, const char* seed) {
    const Problem problem = shipped("paper1", {{"twin.noise", noise}, {"twin.seed", seed}});
    return Experiment{problem}.fitted->value;
  };
  const Vector clean = observe("0", "1");
  EXPECT_NEAR(rms(plus(observe("0.05", "1"), -1, clean)) / rms(clean), 0.05, 0.001);
  EXPECT_EQ(observe("0.05", "1"), observe("0.05", "1"));
  EXPECT_NE(observe("0.05", "1"), observe("0.05", "2"));
}

}  // namespace
}  // namespace thalweg

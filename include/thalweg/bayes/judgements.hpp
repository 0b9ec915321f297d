// The numbers that decide what an inference assumes, tries and blames. docs/judgements.md has the
// same table. The priors are with their unknowns, and the thresholds of warnings with their texts.
#pragma once

namespace thalweg::judged {

// Evidence

/// In -2 log of the evidence, or odds of 90. It is the prior cost of a mistake, and ends a ridge.
inline constexpr double decisive_cost = 9;
/// The prior cost of anchored ends, or of a shift: odds of e.
inline constexpr double choice_cost = 2;
/// The evidence of rival minima is rough, so it counts for this share.
inline constexpr double trust_in_rivals = 1.0 / 3;
/// Of the logarithm of a scale: the widest posterior that two points of quadrature can follow.
inline constexpr double widest_spread = 0.75;

// Errors of the rows

/// In scatters. Gaussian noise loses under 1% of its information to Huber's loss.
inline constexpr double huber_bend = 2.5;
/// In scatters. It loses as little to Cauchy's.
inline constexpr double cauchy_bend = 4;
/// In scatters. Beyond it a residual is a blunder even in a rough fit.
inline constexpr double blunder = 30;
/// Of the signal: the error of a good instrument.
inline constexpr double usual_error = 0.01;
/// Of the signal. No model is trusted beyond it.
inline constexpr double least_scatter = 1e-5;
/// Of the signal. Residuals that are larger have left much of it unexplained.
inline constexpr double large_scatter = 0.1;
/// In stated errors. Noise seldom exceeds it, even in ten rows.
inline constexpr double poor_misfit = 1.6;
/// Fewer rows have no tail to measure.
inline constexpr int few_rows = 20;
/// Gives the scatter. The median would make outliers of a flood, after half a record of still
/// water.
inline constexpr double bulk_quantile = 0.85;
/// In scatters. Gaussian noise leaves one row in 2,000 beyond it.
inline constexpr double bulk_reach = 3.5;
/// Of the rms residual. A bulk that is smaller is still water, or an exact fit.
inline constexpr double still_share = 1e-3;
/// In stated errors. A bulk that is larger is noise, however large the rest is.
inline constexpr double least_stated_noise = 0.1;
/// Of the signal. Only blunders leave an rms residual as large as that.
inline constexpr double blundering_share = 0.9;
/// Of the rows. The count of the degrees of freedom that a fit leaves is no surer.
inline constexpr double least_share_left = 0.01;
/// Fewer degrees of freedom tell no scatter, and the last estimate makes up for them.
inline constexpr double fewest_left = 3;

// Correlation of the residuals

/// In Bartlett's variances: the square of a correlation that chance exceeds once in 40.
inline constexpr double beyond_chance = 5;
/// Times the last lag that stood out. A wave's correlation passes through zero before it.
inline constexpr int lag_horizon = 3;
/// The most by which errors that come in bursts raise the variance.
inline constexpr double most_burstiness = 2.5;
/// Where more rows count as one, the residuals have a pattern.
inline constexpr double systematic = 2;
/// A rough fit's rows count as at least so many, since their correlation is still signal.
inline constexpr double fewest_independent = 100;
/// Among more gauges, bars that are still to be fitted would pass for correlated error.
inline constexpr int many_gauges = 100;
/// Of the variance. Broad errors that hold less of it are not worth their solves.
inline constexpr double least_broad_share = 0.2;
/// Each way. Shorter waves of error are detail, which the weights allow for.
inline constexpr double most_waves = 4;

// The prior's envelope

/// Of the river: how far the liveliness of one place speaks for its neighbours.
inline constexpr double activity_reach = 0.05;
/// Of the mean variance: what the calmest stretch keeps, so that it can still move.
inline constexpr double calmest_share = 0.02;
/// Of the standard deviation: what it keeps in the bands of the rigid model.
inline constexpr double calmest_in_rigid_band = 0.5;
/// The same for a real river, which has bars where the gauges see none.
inline constexpr double calmest_in_band = 0.7;
/// Times the median. On a ridge, only bends that are sharper widen the prior.
inline constexpr double unusual_bend = 6;
/// Of the mean bend. It bounds the envelope where most of the bed is straight.
inline constexpr double least_usual_bend = 0.05;

// The course of a fit

/// Iterations under a broad prior, after which the fit counts as close.
inline constexpr int most_warm_ups = 30;
/// Iterations that bring the depth to where the data wants it. Later ones could slide on a ridge.
inline constexpr int free_warm_ups = 2;
/// Choices of the prior before the errors are final. More would make features of the noise.
inline constexpr int open_tunings = 3;
/// Choices of the prior in all, so that there is one function to converge on.
inline constexpr int most_tunings = 10;
/// The same for a prior with edges, which take longer to settle.
inline constexpr int most_tunings_of_edges = 30;
/// A misfit that has grown by this factor is on its way along a bent valley, and tells no error.
inline constexpr double passing_rise = 1.3;
/// Iterations that it is given to come back.
inline constexpr int most_waits = 4;
/// A misfit that has fallen to this share shows that its errors were taken too early.
inline constexpr double outgrown_share = 0.25;
/// Of the splines. Where the data resolves more, it may tell more than they can hold.
inline constexpr double full_basis = 0.6;
/// Iterations of a fit that starts close, or that only leads to another.
inline constexpr int few_iterations = 15;
/// Iterations of the whole model, which usually takes under ten.
inline constexpr int whole_iterations = 25;
/// Iterations of a further start, or of a fit without a suspected mistake.
inline constexpr int further_iterations = 50;

// Ridges

/// Of the logarithm of the depth. Over so much, a ridge is as good as straight.
inline constexpr double straight_ridge = 0.1;
/// Likewise. A fit that starts far off would slide along one that is wider.
inline constexpr double slippery_ridge = 0.03;
/// Likewise. Along a narrower one, not even many features can pull it.
inline constexpr double firm_ridge = 0.01;
/// Of its spread. If knowing the other unknowns leaves less, the bed trades against them.
inline constexpr double traded_share = 0.7;
/// Of the logarithm of the depth: how closely a fit is held at its place.
inline constexpr double held_within = 0.005;
/// Unknowns beyond which it is held tighter in proportion, since each feature pulls.
inline constexpr double many_unknowns = 300;
/// Of the pull of the bed's prior on the depth: the share that its count of features may miss.
inline constexpr double doubt_of_pull = 0.3;
/// In standard deviations of the depth. So soft a spring adds a tenth to what is known of it.
inline constexpr double softness_of_tilt = 3;
/// More features tell the depth no better, as no river has quite the prior's form.
inline constexpr double most_telling_features = 10;
/// Of its value. A datum that is known no better tells nothing that the levels do not.
inline constexpr double worthless_error = 0.3;
/// Of the logarithm of the depth from levels alone. It gives the published error of 29% in
/// discharge.
inline constexpr double error_of_ungauged_depth = 0.3;
/// The share by which a river's n usually changes with its stage.
inline constexpr double manning_with_stage = 0.15;
/// Of Student's distribution for those two, which are now and then far larger.
inline constexpr double degrees_of_law = 4;
/// Of the assumed variance. Where the model's error has less, the river obeys its law of friction.
inline constexpr double least_model_share = 0.1;

// Further starts

/// The Froude number above which a poor fit may be in a false minimum.
inline constexpr double swift_flow = 0.7;
/// The same for any fit of one survey, which then seems to fix an n that it leaves open.
inline constexpr double swift_survey = 0.5;
/// The same for any steady flow, as a jump in the wrong place can fit as well as noise.
inline constexpr double nearly_critical = 0.9;
/// In cells. A bed whose prior is shorter has grown bars to fit a false minimum.
inline constexpr double jagged_length = 3;
/// Of the river. Blunders do not lie so close together, as the rows on a missed crest do.
inline constexpr double short_stretch = 0.1;
/// In depths. The first deeper guess is so much lower, which clears most crests that choke it.
inline constexpr double first_lowering = 0.3;
/// In depths, for each further round.
inline constexpr double further_lowering = 0.5;
/// In depths. A guess that feels no bed is raised by so much.
inline constexpr double raising = 0.7;
/// Of the bed in the first round. They can hold a sill.
inline constexpr int first_splines = 24;
/// For each further round.
inline constexpr int further_splines = 8;
/// Of the depth. A fall of the surface that is smaller needs no sill.
inline constexpr double least_fall = 0.1;
/// Of the reach: the half width of a sill, which those splines can hold.
inline constexpr double sill_extent = 0.07;
/// In standard deviations. Minima that are nowhere farther apart are one.
inline constexpr double same_minimum = 2;
/// Starts that must find the best minimum again to end the search.
inline constexpr int confirmations = 2;

// Mistakes

/// In stated errors. Chance gives no correction and no misfit as large.
inline constexpr double gross_error = 5;
/// No river is smoother than glass.
inline constexpr double least_manning = 0.008;
/// Nor is one rougher than dense brush.
inline constexpr double most_manning = 0.25;
/// Beyond those, an n was meant unless it is off its first guess by this factor.
inline constexpr double unmeant_factor = 2.5;
/// An n that is off by this factor is a reason to look for a mistake.
inline constexpr double strange_factor = 3.3;
/// In depths. So is a bed that has sunk as far.
inline constexpr double strange_sinking = 5;
/// Of the errors that a linear test scores, so many at most are worth a fit.
inline constexpr int most_suspects = 5;
/// Of the misfit. Each must explain as much in that test.
inline constexpr double least_explained = 0.25;
/// Of the best score, which each must reach too.
inline constexpr double least_of_best = 0.4;
/// Of the misfit. A gauge's error that explains less with the unknowns held is not scored.
inline constexpr double least_explained_alone = 0.002;
/// Of an error's effect. The unknowns are not trusted to mimic all but less.
inline constexpr double least_unmimicked = 0.01;
/// Mirrored places are suspected if they are nearer to the first guess's flow by this factor.
inline constexpr double mirror_gain = 1.1;
/// In depths. Widths in feet raise the bed by more.
inline constexpr double rise_by_feet = 0.4;
/// In depths. A discharge in ft3/s lowers it by more.
inline constexpr double sinking_by_cubic_feet = 2;
/// Or it leaves n under this share of its first guess.
inline constexpr double smoothing_by_cubic_feet = 0.2;
/// Of a bound on n. On a ridge, a fit can stop so far short of one that spoils it.
inline constexpr double near_bound = 0.7;

}  // namespace thalweg::judged

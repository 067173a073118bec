// The models of link ratios: link, and paid-incurred.
// docs/methods/link.md and docs/methods/paid-incurred.md have the maths.
//
// A chain is one triangle's links. link has one. paid-incurred has paid, then incurred; less what
// the slopes explain, the two are independent. The last chain also has the origins' levels.
//
// Given the hyperparameters, the log factors, the calendar effects and the levels are
// linear-Gaussian, and are integrated out. The links enter through sums by column and by diagonal,
// so no matrix is larger than the triangle's side by its number of diagonals.
functions {
  // Close to x well below the limit, and never above it.
  vector capped(vector x, real limit) {
    return inv_sqrt(inv_square(x) + inv_square(limit));
  }

  // The same as diag_post_multiply, which the embedded engine runs six times as slowly.
  matrix by_column(matrix m, vector factor) {
    return m .* (rep_vector(1, rows(m)) * factor');
  }
}
data {
  int<lower=1, upper=2> chains;
  int<lower=1> steps;      // from one development to the next
  int<lower=1> past;       // diagonals up to the last with a usable link
  int<lower=1> diagonals;  // past and future
  int<lower=0> slopes;
  int<lower=1> knots;      // steps whose noise is free
  int<lower=0> shocks;     // past years; 0 for normal noise

  // The usable links, by step and diagonal.
  array[chains] matrix[steps, past] link;
  array[chains] matrix[steps * past, slopes] link_terms;  // what the slopes multiply
  array[chains] matrix<lower=0>[steps, past] weight;      // relative precision; 0 where no link
  array[chains] matrix[steps, past] lateness;             // what gamma multiplies

  // The calendar effects are calendar_basis times independent standard normals, which the links
  // inform independently.
  array[chains] matrix[diagonals, diagonals] calendar_basis;
  array[chains] vector[diagonals] calendar_weight;

  // Known sums of links that are not seen singly: one for each origin's level, one for each gap.
  int<lower=1> sums;
  matrix[sums, steps] coefficient;
  matrix[sums, steps] coefficient_slope;  // per unit of reversion
  matrix[sums, steps] span_slope;         // the same, for the links that are in a total
  array[sums * steps] int<lower=1, upper=diagonals> sum_diagonal;
  matrix[sums, 1 + slopes] total;         // the sums, then what the slopes multiply
  matrix[sums, 1 + slopes] total_slope;
  matrix[sums, steps] sum_lateness;
  array[sums * diagonals] int<lower=1, upper=sums * steps + 1> by_diagonal;  // the last is a 0
  matrix[sums, sums] same_origin;  // the relative variance of the origin that two sums share
  matrix[sums, sums] level_line;
  matrix[sums, sums] level_scatter;
  matrix[sums, sums] level_walk;

  array[chains] vector[steps] noise_centre;
  array[chains] matrix[steps, knots] from_knots;
  array[chains] matrix[knots, knots] noise_precision;
  real<lower=0> noise_floor;
  int<lower=0, upper=1> floor_is_own;  // the floor is then on the noise that a link does not share
  real<lower=0> noise_limit;
  array[chains] vector[steps] signal_centre;
  array[chains] matrix[steps, 2] signal_loading;
  real<lower=0> factor_limit;
  array[chains] matrix[steps, steps] factor_precision;
  // The SD of a selected log factor, and its centre over that SD. Both 0 where there is none.
  array[chains] vector<lower=0>[steps] selected_sd;
  array[chains] vector[steps] selected_score;
  real<lower=0> level_limit;
  real<lower=0> gamma_limit;
  // Before their transforms: each chain's gamma and calendar_share; reversion, level_sd and
  // level_step; the slopes.
  vector[2 * chains + 3 + slopes] scalar_centre;
  vector<lower=0>[2 * chains + 3 + slopes] scalar_sd;

  // A year's shock is its roughness, which is near 0 in most years, times a normal, less an offset.
  matrix[diagonals, shocks] shock_effect;
  real<lower=0> shock_scale;
  real<lower=0> shock_limit;
  real rough_start;
  real<lower=0> rough_slope;
  real shock_mean;
  real<lower=0> shock_sd;
  real shock_offset;
}
transformed data {
  int scalars = 2 * chains + 3 + slopes;
  int by_chain = knots + 2;
  vector[past] all_past = rep_vector(1, past);
  array[chains] matrix[past, diagonals] past_basis;
  array[chains] vector[steps] links;
  array[chains] vector[steps] unselected;
  array[chains] int has_selection;
  for (k in 1 : chains) {
    past_basis[k] = calendar_basis[k][1 : past];
    links[k] = rep_vector(0, steps);
    has_selection[k] = sum(selected_sd[k]) > 0;
    for (j in 1 : steps) {
      unselected[k][j] = selected_sd[k][j] == 0;
      for (d in 1 : past) links[k][j] += weight[k][j, d] > 0;
    }
  }
}
parameters {
  // The scalars in units of their prior SD; each chain's log noise at the knots, then its two
  // signal terms; each year's turn; and each year's size of shock.
  vector[scalars + chains * by_chain + 2 * shocks] free;
}
transformed parameters {
  vector[scalars] scalar = scalar_centre + scalar_sd .* head(free, scalars);
  vector[shocks] shock;
  vector[diagonals] felt = rep_vector(0, diagonals);
  real reversion = inv_logit(scalar[2 * chains + 1]);
  vector[2] level_spread = capped(exp(scalar[(2 * chains + 2) : (2 * chains + 3)]), level_limit);
  array[chains] real gammas;
  array[chains] real shares;
  array[chains] vector[steps] sigmas;
  array[chains] vector[steps] scales;
  // The posterior of the log factors over their own noise has precision root * root' and mean
  // root' \ score.
  array[chains] matrix[steps, steps] roots;
  array[chains] vector[steps] scores;
  real log_density = -0.5 * dot_self(head(free, scalars));
  if (shocks) {
    vector[shocks] turn = segment(free, scalars + chains * by_chain + 1, shocks);
    vector[shocks] size = tail(free, shocks);
    shock = inv_logit(rough_slope * (turn - rough_start)) .* (shock_mean + shock_sd * size)
            - shock_offset;
    felt = shock_effect * shock;
    log_density -= 0.5 * dot_self(tail(free, 2 * shocks));
  }
  for (k in 1 : chains) {
    vector[knots] noise_offset = segment(free, scalars + (k - 1) * by_chain + 1, knots);
    vector[2] signal_unit = segment(free, scalars + k * by_chain - 1, 2);
    real log_odds = scalar[2 * k];
    real trend = gamma_limit * tanh(scalar[2 * k - 1] / gamma_limit);
    real share = inv_logit(log_odds);
    vector[steps] noise = sqrt(
        square(capped(exp(noise_centre[k] + from_knots[k] * noise_offset), noise_limit))
        + square(noise_floor) / (1 - floor_is_own * share));
    vector[steps] shock_loading = shock_scale * capped(noise, shock_limit);
    vector[steps] scale = capped(
        noise .* exp(signal_centre[k] + signal_loading[k] * signal_unit), factor_limit);
    matrix[steps, past] y = link[k];
    if (has_selection[k]) scale = scale .* unselected[k] + selected_sd[k];
    if (slopes) y -= to_matrix(link_terms[k] * tail(scalar, slopes), steps, past);
    if (shocks) y -= shock_loading * head(felt, past)';
    log_density -= 0.5 * (dot_product(noise_offset, noise_precision[k] * noise_offset)
                          + dot_self(signal_unit));

    vector[steps] own_sd = noise * sqrt(1 - share);
    matrix[steps, past] speed = exp(-trend * lateness[k]);
    matrix[steps, past] weighted = weight[k] .* speed;
    vector[steps] inverse_sd = inv(own_sd);
    vector[steps] tightness = own_sd ./ scale;

    // The calendar effects, given the links and the log factors.
    vector[diagonals] calendar_sd = inv_sqrt(exp(-log_odds) + calendar_weight[k]);
    vector[diagonals] calendar_score = calendar_sd
                                       .* ((inverse_sd' * (weight[k] .* y)) * past_basis[k])';
    matrix[steps, diagonals] cross = by_column(weighted * past_basis[k], calendar_sd);

    matrix[steps, steps] precision = factor_precision[k] .* (tightness * tightness')
                                     - tcrossprod(cross);
    vector[steps] score = ((weighted .* y) * all_past) .* inverse_sd - cross * calendar_score;
    if (has_selection[k]) score += tightness .* selected_score[k];

    if (k == chains) {
      // The sums, given the links and the log factors.
      matrix[sums, steps] scaled = by_column(coefficient + reversion * coefficient_slope, own_sd);
      matrix[sums, diagonals] on_calendar = by_column(
          to_matrix(append_row(to_vector(scaled), 0)[by_diagonal], sums, diagonals)
          * calendar_basis[k], calendar_sd);
      matrix[sums, sums] sum_root = cholesky_decompose(
          tcrossprod(on_calendar) + tcrossprod(scaled) .* same_origin + level_line
          + square(level_spread[1]) * level_scatter + square(level_spread[2]) * level_walk);
      matrix[sums, steps] on_factor = mdivide_left_tri_low(
          sum_root, scaled .* exp(-trend * sum_lateness) - on_calendar * cross');
      vector[sums] seen = total[ : , 1] + reversion * total_slope[ : , 1];
      if (slopes) {
        seen -= (total[ : , 2 : (1 + slopes)] + reversion * total_slope[ : , 2 : (1 + slopes)])
                * tail(scalar, slopes);
      }
      if (shocks) {
        seen -= ((coefficient + reversion * span_slope)
                 .* to_matrix(felt[sum_diagonal], sums, steps)) * shock_loading;
      }
      vector[sums] surprise = mdivide_left_tri_low(sum_root, seen - on_calendar * calendar_score);
      precision += crossprod(on_factor);
      score += on_factor' * surprise;
      log_density -= 0.5 * dot_self(surprise) + sum(log(diagonal(sum_root)));
    }

    matrix[steps, steps] root = cholesky_decompose(add_diag(precision,
                                                            (weighted .* speed) * all_past));
    score = mdivide_left_tri_low(root, score);
    log_density += 0.5 * (dot_self(score) + dot_self(calendar_score) - diagonals * log_odds
                          - dot_product((weight[k] .* square(y)) * all_past, square(inverse_sd)))
                   + sum(log(tightness)) + sum(log(calendar_sd))
                   - dot_product(links[k], log(own_sd)) - sum(log(diagonal(root)));
    gammas[k] = trend;
    shares[k] = share;
    sigmas[k] = noise;
    scales[k] = scale;
    roots[k] = root;
    scores[k] = score;
  }
}
model {
  target += log_density;
}
generated quantities {
  array[chains] vector[steps] log_factors;
  for (k in 1 : chains) {
    log_factors[k] = sigmas[k] * sqrt(1 - shares[k])
                     .* mdivide_right_tri_low(to_row_vector(normal_rng(scores[k], 1)), roots[k])';
  }
  real level_sd = level_spread[1];
  real level_step = level_spread[2];
  vector[slopes] slope = tail(scalar, slopes);

  vector[steps] log_factor = log_factors[1];
  vector[steps] sigma = sigmas[1];
  vector[steps] factor_scale = scales[1];
  real gamma = gammas[1];
  real calendar_share = shares[1];
  // Kept by paid-incurred only.
  vector[steps] incurred_log_factor = log_factors[chains];
  vector[steps] incurred_sigma = sigmas[chains];
  vector[steps] incurred_factor_scale = scales[chains];
  real incurred_gamma = gammas[chains];
  real incurred_calendar_share = shares[chains];
}

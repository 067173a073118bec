// The link-ratio model. docs/link.md has the maths.
//
// Given the hyperparameters, the log factors, the calendar effects and the levels are
// linear-Gaussian, and are integrated out. The links enter through sums by column and by diagonal,
// so no matrix is larger than the triangle's side by its number of diagonals.
functions {
  // Close to x well below the limit, and never above it.
  vector capped(vector x, real limit) {
    return inv_sqrt(inv_square(x) + inv_square(limit));
  }
}
data {
  int<lower=1> steps;      // from one development to the next
  int<lower=1> past;       // diagonals up to the last with a usable link
  int<lower=1> diagonals;  // past and future

  // The usable links, by step and diagonal.
  matrix[steps, past] link;
  matrix<lower=0>[steps, past] weight;  // relative precision; 0 where there is no link
  matrix[steps, past] lateness;         // what gamma multiplies

  // The calendar effects are calendar_basis times independent standard normals, which the links
  // inform independently.
  matrix[diagonals, diagonals] calendar_basis;
  vector[diagonals] calendar_weight;

  // Known sums of links that are not seen singly: one for each origin's level, one for each gap.
  int<lower=1> sums;
  matrix[sums, steps] coefficient;
  matrix[sums, steps] coefficient_slope;  // per unit of reversion
  vector[sums] total;
  vector[sums] total_slope;
  matrix[sums, steps] sum_lateness;
  array[sums * diagonals] int<lower=1, upper=sums * steps + 1> by_diagonal;  // the last is a 0
  matrix[sums, sums] same_origin;  // the relative variance of the origin that two sums share
  matrix[sums, sums] level_line;
  matrix[sums, sums] level_scatter;
  matrix[sums, sums] level_walk;

  vector[steps] noise_centre;
  matrix[steps, steps] noise_precision;
  real<lower=0> noise_floor;
  real<lower=0> noise_limit;
  vector[steps] signal_centre;
  matrix[steps, 2] signal_loading;
  real<lower=0> factor_limit;
  matrix[steps, steps] factor_precision;
  real<lower=0> level_limit;
  real<lower=0> gamma_limit;
  // For gamma, calendar_share, reversion, level_sd and level_step, before their transforms.
  vector[5] scalar_centre;
  vector<lower=0>[5] scalar_sd;
}
transformed data {
  vector[past] all_past = rep_vector(1, past);
  matrix[past, diagonals] past_basis = calendar_basis[1 : past];
  vector[steps] squares = (weight .* square(link)) * all_past;
  matrix[diagonals, steps] calendar_links = ((weight .* link) * past_basis)';
  vector[steps] links = rep_vector(0, steps);
  for (j in 1 : steps) {
    for (d in 1 : past) links[j] += weight[j, d] > 0;
  }
}
parameters {
  vector[steps] noise_offset;
  vector[2] signal_unit;
  vector[5] scalar_unit;
}
transformed parameters {
  vector[steps] sigma = sqrt(square(capped(exp(noise_centre + noise_offset), noise_limit))
                             + square(noise_floor));
  vector[steps] factor_scale = capped(sigma .* exp(signal_centre + signal_loading * signal_unit),
                                      factor_limit);
  vector[5] scalar = scalar_centre + scalar_sd .* scalar_unit;
  real gamma = gamma_limit * tanh(scalar[1] / gamma_limit);
  real calendar_share = inv_logit(scalar[2]);
  real reversion = inv_logit(scalar[3]);
  vector[2] level_spread = capped(exp(scalar[4 : 5]), level_limit);
  real level_sd = level_spread[1];
  real level_step = level_spread[2];

  // The posterior of log_factor ./ own_sd has precision root * root' and mean root' \ score.
  vector[steps] own_sd = sigma * sqrt(1 - calendar_share);
  matrix[steps, steps] root;
  vector[steps] score;
  real log_density;
  {
    matrix[steps, past] speed = exp(-gamma * lateness);
    matrix[steps, past] weighted = weight .* speed;
    vector[steps] inverse_sd = inv(own_sd);
    vector[steps] tightness = own_sd ./ factor_scale;

    // The calendar effects, given the links and the log factors.
    vector[diagonals] calendar_sd = inv_sqrt(exp(-scalar[2]) + calendar_weight);
    vector[diagonals] calendar_score = calendar_sd .* (calendar_links * inverse_sd);
    matrix[steps, diagonals] cross = diag_post_multiply(weighted * past_basis, calendar_sd);

    // The sums, given the links and the log factors.
    matrix[sums, steps] scaled = diag_post_multiply(coefficient + reversion * coefficient_slope,
                                                    own_sd);
    matrix[sums, diagonals] on_calendar = diag_post_multiply(
        to_matrix(append_row(to_vector(scaled), 0)[by_diagonal], sums, diagonals) * calendar_basis,
        calendar_sd);
    matrix[sums, sums] sum_root = cholesky_decompose(
        tcrossprod(on_calendar) + tcrossprod(scaled) .* same_origin + level_line
        + square(level_sd) * level_scatter + square(level_step) * level_walk);
    matrix[sums, steps] on_factor = mdivide_left_tri_low(
        sum_root, scaled .* exp(-gamma * sum_lateness) - on_calendar * cross');
    vector[sums] surprise = mdivide_left_tri_low(
        sum_root, total + reversion * total_slope - on_calendar * calendar_score);

    root = cholesky_decompose(add_diag(
        factor_precision .* (tightness * tightness') - tcrossprod(cross) + crossprod(on_factor),
        (weighted .* speed) * all_past));
    score = mdivide_left_tri_low(root, ((weighted .* link) * all_past) .* inverse_sd
                                       - cross * calendar_score + on_factor' * surprise);
    log_density = 0.5 * (dot_self(score) + dot_self(calendar_score) - dot_self(surprise)
                         - dot_product(squares, square(inverse_sd)) - diagonals * scalar[2])
                  + sum(log(tightness)) + sum(log(calendar_sd)) - dot_product(links, log(own_sd))
                  - sum(log(diagonal(root))) - sum(log(diagonal(sum_root)));
  }
}
model {
  target += log_density - 0.5 * dot_product(noise_offset, noise_precision * noise_offset);
  signal_unit ~ std_normal();
  scalar_unit ~ std_normal();
}
generated quantities {
  vector[steps] log_factor = own_sd .* mdivide_right_tri_low(to_row_vector(normal_rng(score, 1)),
                                                             root)';
}

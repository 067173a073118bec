// Included by ccl.stan: the weighted least squares for the terms and the betas, given sigma, rho
// and gamma. Each prior enters as the normal of the same variance.
vector[origins] speed = exp(years * log1m(gamma));
vector[developments] precision = inv_square(sigma);
matrix[origins, origins] moving_average = identity + rho * lag;
matrix[terms, terms] term_weight = rep_matrix(0, terms, terms);
vector[terms] term_score = rep_vector(0, terms);
matrix[terms, betas] cross = rep_matrix(0, terms, betas);
vector[betas] beta_weight = beta_precision;
vector[betas] beta_score = rep_vector(0, betas);
real squares = 0;
real log_determinant_holes = 0;
for (g in 1 : groups) {
  matrix[origins, origins] factor = moving_average;
  if (has_holes[g]) {
    factor = cholesky_decompose(tcrossprod(diag_pre_multiply(present[g], moving_average))
                                + diag_matrix(1 - present[g]));
    log_determinant_holes += dot_product(log(diagonal(factor)), observed[g] * all_developments);
  }
  matrix[origins, origins] whiten = mdivide_left_tri_low(factor, identity);
  matrix[origins, terms] white_loading = whiten * loading;
  vector[origins] white_speed = whiten * speed;
  matrix[origins, developments] white = whiten * centred - white_speed * beta_centre';
  matrix[origins, developments] weight = diag_post_multiply(observed[g], precision);
  matrix[origins, developments] weighted = weight .* white;
  matrix[origins, betas] beta_columns = diag_pre_multiply(white_speed, weight * beta_loading);
  term_weight += white_loading' * diag_pre_multiply(observed[g] * precision, white_loading);
  term_score += white_loading' * (weighted * all_developments);
  cross += white_loading' * beta_columns;
  beta_weight += (white_speed' * beta_columns)';
  beta_score += (white_speed' * weighted * beta_loading)';
  squares += sum(weighted .* white);
}
// With the betas integrated out, the terms have precision root * root' and mean root' \ score.
matrix[terms, betas] scaled_cross = diag_post_multiply(cross, inv(beta_weight));
matrix[terms, terms] reduced = term_weight - scaled_cross * cross' + diag_matrix(term_precision);
matrix[terms, terms] root = cholesky_decompose(0.5 * (reduced + reduced'));
vector[terms] score = mdivide_left_tri_low(root, term_score - scaled_cross * beta_score);

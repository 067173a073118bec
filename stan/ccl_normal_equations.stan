// Included by ccl.stan: the weighted least squares for the terms and the betas, given sigma, rho
// and gamma. Each prior enters as the normal of the same variance. With `white_terms`, the terms
// are the whitened levels.
vector[origins] speed = has_gamma ? exp(years * log1m(gamma)) : all_origins;
vector[developments] precision = inv_square(sigma);
matrix[terms, terms] term_weight = rep_matrix(0, terms, terms);
vector[terms] term_score = rep_vector(0, terms);
matrix[terms, betas] cross = rep_matrix(0, terms, betas);
vector[betas] beta_weight = beta_precision;
vector[betas] beta_score = rep_vector(0, betas);
real squares = 0;
real log_determinant_holes = 0;
for (g in 1 : groups) {
  matrix[origins, terms] white_loading = loading;
  vector[origins] white_speed = speed;
  matrix[origins, developments] white = centred;
  if (has_correlation) {
    matrix[origins, origins] whiten;
    if (has_holes[g]) {
      matrix[origins, origins] factor = cholesky_decompose(
          tcrossprod(diag_pre_multiply(present[g], identity + rho * lag))
          + diag_matrix(1 - present[g]));
      log_determinant_holes += dot_product(log(diagonal(factor)), observed[g] * all_developments);
      whiten = mdivide_left_tri_low(factor, identity);
    } else {
      // The inverse of identity + rho * lag holds the powers of -rho.
      whiten = to_matrix(append_row(pow(-rho, lags), [1, 0]')[lag_place], origins, origins);
    }
    if (!white_terms) white_loading = whiten * loading;
    white_speed = whiten * speed;
    white = whiten * centred;
  }
  if (has_beta_centre) white -= white_speed * beta_centre';
  matrix[origins, developments] weight = observed[g] .* rep_matrix(precision', origins);
  matrix[origins, developments] weighted = weight .* white;
  matrix[origins, betas] beta_columns = rep_matrix(white_speed, betas) .* weight[ : , free_column];
  if (white_terms) {
    term_weight = diag_matrix(observed[g] * precision);
    term_score = weighted * all_developments;
    cross = beta_columns;
  } else {
    matrix[terms, origins] across = white_loading';
    term_weight += across * (rep_matrix(observed[g] * precision, terms) .* white_loading);
    term_score += across * (weighted * all_developments);
    cross += across * beta_columns;
  }
  beta_weight += (white_speed' * beta_columns)';
  beta_score += (white_speed' * weighted)[free_column]';
  squares += dot_product(to_vector(weighted), to_vector(white));
}
// With the betas integrated out, the terms have precision root * root' and mean root' \ score.
vector[betas] beta_spread = inv_sqrt(beta_weight);
matrix[terms, terms] reduced = term_weight - tcrossprod(cross .* rep_matrix(beta_spread', terms));
if (white_terms) {
  reduced += to_matrix(white_prior * [1, rho, square(rho)]', terms, terms);
} else {
  reduced = 0.5 * (reduced + reduced') + diag_matrix(term_precision);
}
matrix[terms, terms] root = cholesky_decompose(reduced);
vector[terms] score = mdivide_left_tri_low(root, term_score - cross * (beta_score ./ beta_weight));

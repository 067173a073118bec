// The Correlated Chain Ladder family: ccl, lcl, csr and ccl-csr.
// docs/methods/models.md has the maths.
//
// Given (tau, rho, gamma), the log amounts are linear in the level terms and the betas. Each of
// those has a prior centred on 0: a normal, a uniform, or their sum. If all are normal they are
// integrated out. If not, NUTS samples unit-scale coordinates whose map follows sigma.
functions {
  // Maps w to (a, b) so that, far from both, the result is w. With F the logistic function, F of
  // the result runs from F(a) to F(b) as F(w) runs from 0 to 1.
  // Returns the values, and then the log Jacobian.
  vector squeeze(vector w, vector a, vector b) {
    vector[rows(w)] x = w + log1p_exp(a) - log1p_exp(-b);
    vector[rows(w)] lift = log1p_exp(a - x);
    vector[rows(w)] drop = log1p_exp(x - b);
    return append_row(x + lift - drop, sum(log1m_exp(a - b) - lift - drop));
  }

  // The log density of a normal plus a uniform, up to a constant.
  real blurred_uniform(real x, real half_width, real spread) {
    real far = abs(x);
    real scale = spread * sqrt2();
    return log(erfc((far - half_width) / scale) - erfc((far + half_width) / scale));
  }
}
data {
  int<lower=1> origins;
  int<lower=1> developments;
  matrix[origins, developments] y;  // log amount over exposure; 0 where not observed
  vector[origins] years;            // since the first origin

  // Columns with the same holes share one covariance, and form a group.
  int<lower=1> groups;
  array[groups] vector[origins] present;
  array[groups] matrix[origins, developments] observed;
  array[groups] int<lower=0, upper=1> has_holes;

  int<lower=1> terms;  // level = level_centre + loading * term
  vector[origins] level_centre;
  matrix[origins, terms] loading;
  vector<lower=0>[terms] term_sd;
  vector<lower=0>[terms] term_half_width;
  int<lower=0, upper=1> has_common;  // the last term is then the common log loss ratio

  int<lower=0> betas;  // beta is beta_centre, plus a shift in the free columns
  vector[developments] beta_centre;
  array[betas] int<lower=1, upper=developments> free_column;
  real<lower=0> beta_sd;
  vector<lower=0>[betas] beta_half_width;

  real<lower=0> tau_floor;
  vector<lower=0>[2] tau_shape;
  real rho_lower;
  real rho_upper;
  vector<lower=0>[2] rho_shape;
  real<lower=0> gamma_sd;

  int<lower=0, upper=1> integrated;
  int<lower=0> edges;  // bounded terms whose normal part is sampled from its prior
  array[terms] int<lower=0, upper=1> bounded;
  array[terms] int<lower=0, upper=edges> edge;
}
transformed data {
  int has_rho = rho_upper > rho_lower;
  int has_gamma = gamma_sd > 0;
  int bounds = developments + has_rho;
  int sampled_terms = integrated ? 0 : terms;
  int sampled_betas = integrated ? 0 : betas;
  int has_correlation = has_rho || rho_lower != 0;
  int has_beta_centre = dot_self(beta_centre) > 0;
  vector[terms] term_precision = inv(square(term_sd) + square(term_half_width) / 3);
  vector[betas] beta_precision = inv(square(beta_sd) + square(beta_half_width) / 3);
  matrix[origins, developments] centred = y - rep_matrix(level_centre, developments);
  matrix[origins, origins] identity = identity_matrix(origins);
  matrix[origins, origins] lag = rep_matrix(0, origins, origins);
  matrix[developments, developments] onward = rep_matrix(0, developments, developments);
  vector[origins] all_origins = rep_vector(1, origins);
  vector[developments] all_developments = rep_vector(1, developments);
  vector[developments] cells = rep_vector(0, developments);
  vector[origins - 1] lags;
  array[origins * origins] int lag_place;
  for (i in 2 : origins) {
    lag[i, i - 1] = 1;
    lags[i - 1] = i - 1;
  }
  for (k in 1 : origins) {
    for (i in 1 : origins) lag_place[(k - 1) * origins + i] = i > k ? i - k : origins + (i < k);
  }
  for (j in 1 : developments) {
    for (k in j : developments) onward[j, k] = 1;
  }
  for (g in 1 : groups) cells += observed[g]' * all_origins;

  // Where the terms map one to one onto the levels, the whitened levels can be integrated out in
  // their place, which spares three products of matrices. Their prior precision is quadratic in rho.
  int can_whiten_terms = integrated && groups == 1 && !has_holes[1] && terms == origins;
  matrix[origins * origins, 3] white_prior = rep_matrix(0, origins * origins, 3);
  if (can_whiten_terms) can_whiten_terms = min(loading * rep_vector(1, terms)) > 0;
  if (can_whiten_terms) {
    matrix[origins, origins] now = diag_pre_multiply(sqrt(term_precision), inverse(loading));
    matrix[origins, origins] before = now * lag;
    white_prior[ : , 1] = to_vector(crossprod(now));
    white_prior[ : , 2] = to_vector(now' * before + before' * now);
    white_prior[ : , 3] = to_vector(crossprod(before));
  }
}
parameters {
  // The log odds of tau and of rho, each within its bounds; gamma in units of its prior SD; and
  // the coordinates of the terms, the betas and the edges, where they are sampled.
  vector[bounds + has_gamma + sampled_terms + sampled_betas + edges] free;
}
transformed parameters {
  vector[developments] tau = tau_floor + (1 - tau_floor) * inv_logit(head(free, developments));
  vector[developments] sigma = sqrt(onward * tau);
  real rho = has_rho ? rho_lower + (rho_upper - rho_lower) * inv_logit(free[bounds]) : rho_lower;
  real gamma = has_gamma ? gamma_sd * free[bounds + 1] : 0;
  vector[sampled_terms] term;
  vector[sampled_betas] shift;
  real log_density;
  {
    int white_terms = can_whiten_terms;
    #include ccl_normal_equations.stan
    log_density = sum(log(beta_spread)) - sum(log(diagonal(root))) - dot_product(cells, log(sigma))
                  - log_determinant_holes - 0.5 * squares;
    if (integrated) {
      log_density += 0.5 * (dot_self(score) + dot_self(beta_score .* beta_spread));
    } else {
      // Youngest first, each given those already placed. All is in units of its SD given them.
      vector[terms] term_unit = segment(free, bounds + has_gamma + 1, terms);
      vector[betas + edges] rest = tail(free, betas + edges);
      vector[betas] beta_unit = head(rest, betas);
      vector[edges] edge_unit = tail(rest, edges);
      vector[terms] tightness = diagonal(root);
      vector[terms] reach = term_half_width .* tightness;
      for (k in 1 : terms) {
        int i = terms + 1 - k;
        real m = score[i];
        if (i < terms) m -= dot_product(root[(i + 1) : terms, i], term[(i + 1) : terms]);
        if (bounded[i]) {
          real middle = -m;
          vector[2] placed;
          if (edge[i] > 0) middle += term_sd[i] * edge_unit[edge[i]] * tightness[i];
          placed = squeeze(term_unit[i : i], middle - reach[i : i], middle + reach[i : i]);
          term[i] = (m + placed[1]) / tightness[i];
          log_density += placed[2];
        } else {
          term[i] = (m + term_unit[i]) / tightness[i];
          if (term_half_width[i] > 0) {
            log_density += blurred_uniform(term[i], term_half_width[i], term_sd[i]);
          } else {
            log_density -= 0.5 * square(term[i] / term_sd[i]);
          }
        }
      }
      vector[betas] left = beta_score - cross' * term;
      vector[betas] middles = left .* beta_spread;
      if (beta_sd > 0) {
        shift = (middles + beta_unit) .* beta_spread;
        log_density -= 0.5 * dot_self(shift / beta_sd);
      } else if (betas > 0) {
        vector[betas] reaches = beta_half_width ./ beta_spread;
        vector[betas + 1] placed = squeeze(beta_unit, -reaches - middles, reaches - middles);
        shift = (middles + placed[1 : betas]) .* beta_spread;
        log_density += placed[betas + 1];
      }
      log_density += dot_product(term, term_score - 0.5 * (term_weight * term))
                     + dot_product(shift, left - 0.5 * (beta_weight - beta_precision) .* shift);
    }
  }
}
model {
  target += log_density;
  tau ~ beta(tau_shape[1], tau_shape[2]);
  if (has_rho) inv_logit(free[bounds]) ~ beta(rho_shape[1], rho_shape[2]);
  // The logistic density is the Jacobian of the log odds.
  head(free, bounds) ~ logistic(0, 1);
  if (has_gamma) free[bounds + 1] ~ std_normal();
  if (edges) tail(free, edges) ~ std_normal();
}
generated quantities {
  vector[origins] level;
  vector[developments] beta;
  real common = 0;
  {
    vector[terms] drawn_term;
    vector[betas] drawn_shift;
    if (integrated) {
      int white_terms = 0;
      #include ccl_normal_equations.stan
      drawn_term = mdivide_right_tri_low(to_row_vector(normal_rng(score, 1)), root)';
      drawn_shift = to_vector(normal_rng((beta_score - cross' * drawn_term) ./ beta_weight,
                                         beta_spread));
    } else {
      drawn_term = term;
      drawn_shift = shift;
    }
    level = level_centre + loading * drawn_term;
    beta = beta_centre;
    beta[free_column] = beta_centre[free_column] + drawn_shift;
    if (has_common) common = drawn_term[terms];
  }
}

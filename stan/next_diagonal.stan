// The one-year extension, for every model. Each iteration simulates next year's log amounts once
// from each posterior draw's normal law. It has no parameters: the draws come in as data.
data {
  int<lower=1> draws;
  int<lower=1> cells;
  array[cells] vector[draws] location;
  // The rows of each draw's lower Cholesky factor, end to end.
  array[(cells * (cells + 1)) %/% 2] vector[draws] factor;
}
transformed data {
  vector[draws] zeros = rep_vector(0, draws);
}
generated quantities {
  array[cells] vector[draws] log_amount = location;
  for (source in 1 : cells) {
    vector[draws] noise = to_vector(normal_rng(zeros, 1));
    for (cell in source : cells) {
      log_amount[cell] += factor[(cell * (cell - 1)) %/% 2 + source] .* noise;
    }
  }
}

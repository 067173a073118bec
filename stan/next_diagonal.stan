// The one-year extension, for every model. It has no parameters: the posterior comes in as data,
// in blocks of draws. Each iteration picks a block, and simulates next year's log amounts once
// from each of its draws.
data {
  int<lower=1> blocks;
  int<lower=1> draws;  // in a block
  int<lower=1> cells;
  // Matrices with a row for each draw, flattened by column. A row of `factor` holds the columns
  // of a lower Cholesky factor, each from the diagonal down.
  array[blocks] vector[draws * cells] location;
  array[blocks] vector[draws * ((cells * (cells + 1)) %/% 2)] factor;
}
transformed data {
  int entries = (cells * (cells + 1)) %/% 2;
  vector[blocks] even = rep_vector(1.0 / blocks, blocks);
  vector[draws] zeros = rep_vector(0, draws);
}
generated quantities {
  int chosen = categorical_rng(even);
  matrix[draws, cells] log_amount = to_matrix(location[chosen], draws, cells);
  {
    matrix[draws, entries] root = to_matrix(factor[chosen], draws, entries);
    for (cell in 1 : cells) {
      int start = (cell - 1) * cells - ((cell - 1) * (cell - 2)) %/% 2;
      log_amount[ : , cell : cells] += diag_pre_multiply(
          to_vector(normal_rng(zeros, 1)), root[ : , (start + 1) : (start + 1 + cells - cell)]);
    }
  }
}

// The one-year extension, for every model. It has no parameters: the posterior comes in as data,
// in blocks of draws. Each iteration picks a block, and simulates next year's log amounts once
// from each of its draws.
data {
  int<lower=1> blocks;
  int<lower=1> draws;  // in a block
  int<lower=1> cells;
  // Matrices with a row for each draw, flattened by column. A row of `factor` holds the rows of a
  // lower Cholesky factor, each as far as the diagonal.
  array[blocks] vector[draws * cells] location;
  array[blocks] vector[draws * ((cells * (cells + 1)) %/% 2)] factor;
}
transformed data {
  vector[blocks] even = rep_vector(1.0 / blocks, blocks);
  vector[draws * cells] zeros = rep_vector(0, draws * cells);
}
generated quantities {
  int chosen = categorical_rng(even);
  matrix[draws, cells] log_amount = to_matrix(location[chosen], draws, cells);
  {
    // Segments of vectors, since the embedded engine is five times as slow with blocks of matrices.
    vector[draws * ((cells * (cells + 1)) %/% 2)] root = factor[chosen];
    vector[draws * cells] noise = to_vector(normal_rng(zeros, 1));
    for (cell in 1 : cells) {
      int before = draws * ((cell * (cell - 1)) %/% 2);
      log_amount[ : , cell] += to_matrix(
          segment(root, before + 1, draws * cell) .* head(noise, draws * cell), draws, cell)
          * rep_vector(1, cell);
    }
  }
}

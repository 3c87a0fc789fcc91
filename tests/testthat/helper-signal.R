# Regions at random places, each joined to its four nearest.
random_map <- function(size) {
  places <- withr::with_seed(1, matrix(stats::runif(2 * size), size))
  nearest <- t(apply(as.matrix(stats::dist(places)), 1, order))[, 2:5]
  list(
    truth = 0.6 * (places[, 1] > 0.5) + 0.4 * (places[, 2] > 0.6),
    graph = edge_graph(rep(seq_len(size), 4), as.vector(nearest), size = size)
  )
}

# Each has a `truth` from 0 to 1 on a `graph`.
signal_shapes <- function() {
  inside <- abs(seq_len(36) - 18.5) < 9
  list(
    chain = list(truth = rep(c(0, 1, 0.25, 0), each = 400), graph = chain_graph(1600)),
    image = list(truth = as.vector(outer(inside, inside)), graph = grid_graph(c(36, 36))),
    map = random_map(500)
  )
}

# Each draws `y` about a `mean` that follows the truth.
signal_noises <- function() {
  about <- function(low, high, draw, family = NULL) {
    function(truth) {
      mean <- low + (high - low) * truth
      list(mean = mean, y = draw(length(mean), mean), family = family)
    }
  }
  flip <- function(size, mean) stats::rbinom(size, 1, mean)
  list(
    continuous = about(0, 2, stats::rnorm),
    rounded = about(0, 3, function(size, mean) round(stats::rnorm(size, mean, 0.4))),
    binary = about(0.1, 0.5, flip, "binomial"),
    `nearly certain binary` = about(0.02, 0.98, flip, "binomial"),
    counts = about(0.8, 4, stats::rpois, "poisson"),
    `sparse counts` = about(0.05, 0.5, stats::rpois, "poisson"),
    `uneven counts` = about(0.2, 30, stats::rpois, "poisson")
  )
}

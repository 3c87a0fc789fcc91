# Changes to the data that must change a whole automatic fit in a known way, or not at all.

# A random problem on a random graph. Its last column is free.
random_arguments <- function(family, seed) {
  withr::local_seed(seed)
  n <- sample(c(30, 90), 1)
  p <- sample(c(8, 40), 1)
  data <- small_data(family, n, p + 1, seed)
  parent <- vapply(seq_len(p - 1), sample.int, 1L, size = 1)
  ends <- matrix(colnames(data$x)[c(parent, 1:(p - 1), 2:p, 2:p)], ncol = 2)
  ends <- unique(ends)
  list(
    x = data$x, y = data$y, graph = edge_graph(ends[, 1], ends[, 2], runif(nrow(ends), 0.5, 2)),
    weights = runif(n, 0.5, 2), penalty.factor = setNames(runif(p, 0.5, 2), colnames(data$x)[1:p]),
    unpenalized = colnames(data$x)[p + 1], standardize = runif(1) < 0.3, nlambda1 = 10, nlambda2 = 3
  )
}

# What a user reads off a fit, with the lambdas and the slopes in the given units.
reading <- function(family, arguments, changes = list(), lambda = 1, slope = 1) {
  names <- names(arguments$penalty.factor)
  arguments[names(changes)] <- changes
  fit <- do.call(fitter_of(family), arguments)
  list(
    lambdas = fit$path[c("lambda1", "lambda2")] / lambda, counts = fit$path[c("nonzero", "df")],
    ends = fit$ends$reason, slopes = as.matrix(coef(fit))[names, ] / slope
  )
}

for (family in families) {
  test_that(paste("a", family, "grid ignores shifts, units and order"), {
    for (seed in 1:4) {
      given <- random_arguments(family, seed)
      expected <- reading(family, given)
      check <- function(changes, ...) {
        label <- paste("seed", seed, "with", deparse1(substitute(changes)))
        actual <- reading(family, given, changes, ...)
        expect_equal(actual, expected, tolerance = 1e-6, label = label)
      }
      withr::local_seed(seed)
      x <- given$x
      rows <- sample(nrow(x))
      edges <- as.data.frame(given$graph)
      edges <- edges[sample(nrow(edges)), ]
      check(list(x = x[rows, ], y = given$y[rows], weights = given$weights[rows]))
      check(list(x = x[, sample(ncol(x))]))
      check(list(graph = edge_graph(edges$to, edges$from, edges$weight)))
      check(list(x = as_sparse(x)))
      check(list(x = x + rep(rnorm(ncol(x), sd = 100), each = nrow(x))))
      check(list(x = 1e4 * x), lambda = if (given$standardize) 1 else 1e4, slope = 1e-4)
      check(list(x = x * rep(c(rep(1, ncol(x) - 1), 1e5), each = nrow(x))))
      check(list(weights = given$weights / 64), lambda = 1 / 64)
      check(list(offset = rep(3, nrow(x))))
      if (family == "gaussian") {
        check(list(y = given$y + 1e4))
        check(list(y = given$y + 500 * x[, ncol(x)]))
        check(list(y = -1e-5 * given$y), lambda = 1e-5, slope = -1e-5)
      }
    }
  })
}

test_that("with no intercept, a large mean does not end the paths", {
  level <- as.numeric(LakeHuron)
  fit <- fusedlasso(diag(98), level, intercept = FALSE, nlambda2 = 3)
  expect_lt(min(deviance(fit)), sum((level - mean(level))^2))
})

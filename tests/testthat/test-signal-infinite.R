test_that("an infinite edge ties its ends, and an infinite factor holds a zero, at any lambda", {
  fit <- fusedlasso.signal(c(0, 4, 9, 9), chain_graph(4, c(Inf, 1, 1)), lambda2 = 0)
  expect_equal(fitted(fit), c(2, 2, 9, 9))
  expect_equal(fit$path[c("df", "objective")], data.frame(df = 3, objective = 4))
  fit <- fusedlasso.signal(c(5, 4, 9), lambda2 = 1, penalty.factor = c(1, Inf, 1))
  expect_equal(fitted(fit), c(4, 0, 8))
  expect_equal(as_penalty_graph(rbind(c(0, Inf), c(Inf, 0)))$weight, Inf)
  expect_refused(as_penalty_graph(rbind(c(0, Inf), c(1, 0))), "symmetric")
  expect_refused(edge_graph(1, 2, NaN), "no missing values")
})

test_that("infinite weights agree with the general solver", {
  withr::local_seed(1)
  some_infinite <- function(count) replace(runif(count), sample(count, count / 6), Inf)
  for (shape in list(chain_graph(36), grid_graph(c(6, 6)))) {
    for (factor in list(NULL, some_infinite(36))) {
      graph <- edge_graph(shape$from, shape$to, some_infinite(length(shape$from)))
      y <- rnorm(36, 1)
      fit <- fusedlasso.signal(y, graph, c(0, 0.3), c(0, 0.5), penalty.factor = factor)
      general <- fusedlasso(diag(36), y, graph, c(0, 0.3), c(0, 0.5),
        penalty.factor = factor, intercept = FALSE
      )
      expect_equal(fitted(fit), fitted(general), tolerance = 1e-8)
      expect_equal(fit$path[c("df", "objective")], general$path[c("df", "objective")])
      expect_lt(max(certify(fit), certify(update(fit, lambda2 = NULL))), 1e-12)
      fit$groups$value <- fit$groups$value * 1.01
      expect_gt(min(certify(fit)), 1e-4)
    }
  }
})

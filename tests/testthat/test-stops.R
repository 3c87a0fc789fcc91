test_that("a free column's share of y does not end the paths", {
  data <- small_data(n = 30, p = 60)
  fit <- function(y, ...) fusedlasso(data$x, y, nlambda2 = 3, ...)
  for (free in list(list(unpenalized = 1), list(unpenalized = 1, intercept = FALSE))) {
    plain <- do.call(fit, c(list(data$y), free))
    strong <- do.call(fit, c(list(data$y + 500 * data$x[, 1]), free))
    expect_equal(strong$path[1:5], plain$path[1:5], tolerance = 1e-6)
    expect_equal(strong$ends, plain$ends)
    expect_true("saturated" %in% strong$ends$reason)
  }
})

test_that("saturation is judged against the free columns and a constant", {
  data <- small_data(n = 30, p = 60)
  y <- data$y + 500 * data$x[, 1]
  fit <- fusedlasso(data$x, y, lambda2 = 0, penalty.factor = c(0, rep(1, 59)))
  saturated <- fit$path$deviance < 1e-3 * deviance(lm(y ~ data$x[, 1]))
  expect_equal(which(saturated), nrow(fit$path))
  expect_equal(fit$null.deviance, deviance(lm(y ~ 1)))
})

test_that("a large mean with no intercept does not end the paths", {
  level <- as.numeric(LakeHuron)
  fit <- fusedlasso(diag(98), level, intercept = FALSE, nlambda2 = 3)
  expect_equal(sum(fit$path$lambda2 == max(fit$path$lambda2)), 50)
  expect_equal(fit$null.deviance, sum(level^2))
})

test_that("a path down lambda2 has the solutions of separate fits", {
  for (family in c("gaussian", "logistic", "cox")) {
    lambda2 <- c(30, 5, 1, 0.1, 0)
    each <- sapply(lambda2, function(one) dense_coef(fit_small(family, lambda1 = 1, lambda2 = one)))
    fit <- fit_small(family, lambda1 = 1, lambda2 = lambda2, max.nonzero = 1)
    expect_equal(dense_coef(fit), each, tolerance = 1e-7)
    expect_equal(fit$ends$reason, rep("complete", 5))
  }
})

test_that("`max.groups` ends each path, and a path down lambda2", {
  whole <- fit_small(nlambda2 = 4)$path
  fit <- fit_small(nlambda2 = 4, max.groups = 3)
  before <- ave(whole$df > 3, whole$lambda2, FUN = function(past) cumsum(past) - past)
  expect_equal(fit$path$objective, whole$objective[before == 0])
  expect_equal(fit$ends$reason, c("complete", rep("max.groups", 3)))
  fit <- fit_small(lambda1 = 0, max.groups = 3)
  expect_equal(which(fit$path$df > 3), nrow(fit$path))
  expect_equal(tail(fit$ends$reason, 2), c("complete", "max.groups"))
})

# Tall data, repeated rows and thousands of regions take their own routes through the solver.
# certify() takes none of them.

expect_certified <- function(fit) {
  expect_true(all(fit$path$converged))
  expect_lt(max(certify(fit)), 1e-9)
}

dummies <- function(factors) {
  do.call(cbind, lapply(factors, function(levels) Matrix::t(Matrix::fac2sparse(levels))))
}

test_that("tall Gaussian fits have the deviance and certificate of the rows themselves", {
  set.seed(1)
  x <- matrix(rnorm(4000 * 12, mean = 50), 4000)
  x[, 2] <- x[, 1] + 1e-4 * rnorm(4000)
  for (noise in c(1, 1e-6)) {
    y <- drop(x %*% rep(0:2, each = 4)) + noise * rnorm(4000)
    fit <- fusedlasso(x, y, lambda1 = c(1000, 1, 0), lambda2 = c(1000, 1, 0))
    expect_certified(fit)
    expect_equal(fit$path$deviance / colSums(residuals(fit)^2), rep(1, 9), tolerance = 1e-6)
    expect_equal(fit$path$deviance[9] / deviance(lm(y ~ x)), 1, tolerance = 1e-6)
  }
})

test_that("the held-out error of tall data is that of its predictions", {
  set.seed(1)
  x <- matrix(rnorm(1500 * 8, sd = 3), 1500)
  y <- x[, 1] + rnorm(1500) + 10
  weights <- runif(1500)
  cv <- cv.fusedlasso(x, y,
    lambda1 = c(1e4, 100, 10, 0), lambda2 = c(1e4, 10, 0), weights = weights, offset = x[, 2] / 9,
    standardize = TRUE, nfolds = 3, keep = TRUE
  ) |> suppressWarnings()
  expect_equal(cv$path$cvm, unname(colSums(weights * (y - cv$predictions)^2)) / sum(weights))
})

test_that("many rows of aliased dummies converge, and agree with glm()", {
  set.seed(1)
  for (levels in list(c(4, 3), c(20, 12, 10, 8, 7))) {
    factors <- lapply(levels, function(count) factor(sample(count, 30000, TRUE)))
    exposure <- runif(30000)
    y <- rpois(30000, exposure * exp(as.integer(factors[[1]]) %/% 4 / 5))
    graph <- chain_graph(sum(levels), groups = rep(seq_along(levels), levels))
    fit <- fusedlasso.poisson(dummies(factors), y, graph,
      lambda1 = 0, lambda2 = c(1000, 30, 0), offset = log(exposure)
    )
    expect_certified(fit)
    frame <- stats::setNames(list2DF(factors), seq_along(levels))
    known <- glm(y ~ ., poisson, frame, offset = log(exposure))
    expect_equal(fit$path$deviance[3], deviance(known))
    expect_equal(as.numeric(logLik(fit))[3], as.numeric(logLik(known)))
  }
})

test_that("a tall Cox fit does not drift far along the constant of a term, which nothing sees", {
  skip_if_not_installed("survival")
  people <- subset(survival::flchain, futime > 0)
  model <- survival::Surv(futime, death) ~ fuse(age) + fuse(kappa) + fuse(lambda) + fuse(sex)
  fit <- fusedreg(model, people, "cox", foldid = rep_len(1:3, nrow(people)))
  values <- as.matrix(coef(fit$cv$fit))
  nearest_to_zero <- function(term) apply(abs(values[term$columns, ]), 2, min)
  expect_lt(max(sapply(fit$layout$terms, nearest_to_zero)), 1)
})

test_that("thousands of regions with covariates are exact", {
  set.seed(1)
  graph <- grid_graph(c(70, 70))
  z <- matrix(rnorm(4900 * 2), 4900)
  x <- cbind(Matrix::Diagonal(4900), z)
  eta <- rep(0:1, each = 2450) + z[, 1] / 2
  y <- eta + rnorm(4900)
  fit <- fusedlasso(x, y, graph, lambda1 = 0, lambda2 = 0.05, unpenalized = 4901:4902)
  expect_gt(fit$path$df, 4000)
  expect_certified(fit)
  rest <- y - drop(z %*% tail(as.numeric(coef(fit)), 2))
  signal <- fusedlasso.signal(rest, graph, lambda2 = 0.05)
  expect_equal(as.numeric(residuals(fit)), rest - as.numeric(fitted(signal)))

  expect_certified(fusedlasso.poisson(x, rpois(4900, exp(eta)), graph,
    lambda1 = c(0.1, 0), lambda2 = 0.5, unpenalized = 4901:4902
  ))
  times <- survival::Surv(rexp(4900, exp(eta)), rbinom(4900, 1, 0.8))
  expect_certified(
    fusedlasso.cox(x, times, graph, lambda1 = 0, lambda2 = 0.5, unpenalized = 4901:4902)
  )
})

test_that("no shape's result depends on the number of threads", {
  set.seed(1)
  for (x in list(matrix(rnorm(6000), 600), Matrix::Diagonal(600))) {
    y <- rpois(600, rep(c(2, 5), each = 300))
    fit <- function(threads) {
      fusedlasso.poisson(x, y, nlambda1 = 6, nlambda2 = 4, control = list(threads = threads))$groups
    }
    expect_identical(fit(1), fit(2))
  }
})

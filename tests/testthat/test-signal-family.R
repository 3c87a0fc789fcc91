# Three parts, which fuse whole at a large lambda2, and are then a glm with a factor.
part <- gl(3, 8)
parts <- chain_graph(24, groups = part)
size <- withr::with_seed(1, sample(5:40, 24))
cases <- withr::with_seed(1, rbinom(24, size, c(0.1, 0.5, 0.3)[part]))

expect_like_glm <- function(fit, model) {
  same <- function(ours, theirs) {
    testthat::expect_equal(as.vector(ours), as.vector(theirs), tolerance = 1e-7)
  }
  same(coef(fit), stats::coef(model)[1] + c(0, stats::coef(model)[-1])[part])
  same(fused_groups(fit)$value, unique(as.vector(coef(fit))))
  for (method in list(fitted, residuals, predict, deviance, logLik, AIC, BIC, nobs)) {
    same(method(fit), method(model))
  }
  same(predict(fit, type = "response"), fitted(model))
  for (type in c("response", "pearson", "deviance")) {
    same(residuals(fit, type = type), residuals(model, type))
  }
  testthat::expect_lt(certify(fit), 1e-12)
}

test_that("the methods agree with glm()", {
  prior <- rep(1:3, 8)
  fit <- fusedlasso.signal(cases, parts, 0, 1e4,
    family = "poisson", offset = log(size), weights = prior
  )
  model <- glm(cases ~ part, poisson, offset = log(size), weights = prior)
  expect_like_glm(fit, model)
  expect_equal(fit$null.deviance, model$null.deviance)
  relaxed <- coef(fit, lambda2 = 6, gamma = 0)
  group <- factor(as.vector(coef(fit, lambda2 = 6)))
  refit <- glm(cases ~ 0 + group, poisson, offset = log(size), weights = prior)
  expect_equal(exp(as.vector(relaxed)), unname(exp(coef(refit))[group]), tolerance = 1e-7)

  fit <- fusedlasso.signal(cases / size, parts, 0, 1e4, family = binomial(), weights = size)
  model <- glm(cases / size ~ part, binomial, weights = size)
  expect_like_glm(fit, model)
  expect_equal(fit$null.deviance, model$null.deviance)
  expect_like_glm(
    fusedlasso.signal(cases, parts, 0, 1e4, offset = size),
    glm(cases ~ part, offset = size)
  )
})

test_that("fits agree with the general solver on an identity matrix", {
  for (graph in list(NULL, grid_graph(c(4, 6)))) {
    fits <- list(
      fusedlasso.signal(cases, graph, 0, c(0.3, 2), family = "poisson", offset = log(size)),
      fusedlasso.signal(cases / size, graph, 0, c(0.3, 2), family = "binomial", weights = size)
    )
    general <- list(
      fusedlasso.poisson(diag(24), cases, graph, 0, c(0.3, 2),
        offset = log(size), intercept = FALSE
      ),
      fusedlasso.logistic(diag(24), cases / size, graph, 0, c(0.3, 2),
        weights = size, intercept = FALSE
      )
    )
    for (index in 1:2) {
      same <- c("deviance", "loss", "objective")
      expect_equal(fits[[index]]$path[same], general[[index]]$path[same], tolerance = 1e-7)
      expect_equal(fitted(fits[[index]]), fitted(general[[index]]), tolerance = 1e-6)
    }
    direct <- update(fits[[1]], lambda2 = 1)
    expect_identical(glance(fits[[1]], lambda2 = 1), glance(direct))
  }
})

test_that("means of exactly 0 and 1 are estimates like any other", {
  y <- c(0, 0, 1, 1, 0, 1)
  fit <- fusedlasso.signal(y, chain_graph(6, groups = gl(3, 2)), 0, 9, family = "binomial")
  expect_equal(fitted(fit), c(0, 0, 1, 1, 0.5, 0.5))
  expect_equal(as.vector(coef(fit)), c(-Inf, -Inf, Inf, Inf, 0, 0))
  expect_equal(AIC(fit), 4 * log(2) + 2 * 3)
  expect_equal(residuals(fit, type = "pearson"), c(0, 0, 0, 0, -1, 1))
  expect_equal(drop(predict(fit, c(0, 0, 0, 0, 1, 1))), 0)
  fit <- fusedlasso.signal(matrix(c(0, 2, 0, 5), 2), lambda2 = 0, family = "poisson")
  expect_equal(AIC(fit), -2 * sum(dpois(c(2, 5), c(2, 5), log = TRUE)) + 2 * 4)
  expect_equal(fitted(fusedlasso.signal(numeric(5), family = "poisson")), numeric(5))
})

test_that("a node with no count or no exposure is filled in", {
  fit <- fusedlasso.signal(c(2, NA, 0, 6), NULL, 0, 9,
    family = "poisson", offset = log(c(1, 5, 0, 3))
  )
  expect_equal(fitted(fit), c(2, 10, 0, 6))
  expect_equal(as.numeric(logLik(fit)), sum(dpois(c(2, 6), c(2, 6), log = TRUE)))
  expect_output(print(fit), "Poisson.*2 missing")
})

test_that("bad counts are refused with their cause", {
  counts <- function(y = 1:3, ...) fusedlasso.signal(y, ..., family = "poisson")
  expect_refused(counts(c(1, -1)), "element 2 is -1")
  expect_refused(counts(c(1, Inf)), "element 2 is Inf")
  expect_refused(counts(lambda1 = 1), "need `lambda1 = 0`")
  expect_refused(coef(counts(), lambda1 = 1), "need `lambda1 = 0`")
  expect_refused(counts(offset = log(0:2)), "`offset` must be finite")
  expect_refused(counts(offset = c(1, 1, 5000)), "log of an exposure")
  expect_refused(counts(offset = 1:2), "`offset` has length 2")
  expect_refused(counts(penalty.factor = c(1, Inf, 1)), "Gaussian family only")
  expect_refused(fusedlasso.signal(0:2, family = "binomial"), "element 3 is 2")
  expect_refused(fusedlasso.signal(0:1, family = "binomial", offset = 1:2), "no `offset`")
  expect_refused(fusedlasso.signal(1:3, family = Gamma("log")), "must be one of")
  expect_warning(fusedlasso.signal(c(0.3, 0.5), family = "binomial"), class = "fusedpath_warning")
})
